"""Shrinking a sequence: fewest requests, then smallest denominators, then the plainest order."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from adversary.clock import Clock
from adversary.witness.witness import Witness, least_ratio_close_to, sequence_ratio
from solvers.algorithms.online import Algorithm, play
from solvers.errors import TooManyStates
from solvers.model.numbers import Ratio
from solvers.model.problem import Point, Problem

Requests = tuple[Point, ...]
# Requests that may be replayed exactly. A count, not a time, so that the result is repeatable.
_REPLAY_BUDGET = 150_000
# Up to this length, every candidate is replayed exactly, and every pair is tried for deletion.
_SHORT_SEQUENCE = 14
_DENOMINATORS = (1, 2, 3, 4, 6, 8, 12, 24, 100, 1000, 10**4, 10**6)


def shrink(
    algorithm: Algorithm,
    problem: Problem,
    witness: Witness,
    clock: Clock,
    above: Fraction | None = None,
    estimate: Callable[[Sequence[Point]], float] | None = None,
    keep_ratio: bool = False,
) -> Witness:
    """A simpler witness that is as good, by greedy deletion and rounding (delta debugging).

    If the witness exceeds the claimed ratio `above`, the result need only exceed that too, unless
    `keep_ratio` is set. `estimate` is a fast guess at a ratio, which saves hopeless exact replays.
    """
    above = above if above is not None and witness.ratio > above else None
    if algorithm.rule:
        algorithm = replace(algorithm, choose=algorithm.rule)
    shrinker = _Shrinker(algorithm, problem, witness, clock, above, estimate, keep_ratio)
    previous = None
    while previous != shrinker.requests:
        previous = shrinker.requests
        shrinker.delete_blocks()
        while shrinker.accept_first(_scattered_deletions(shrinker.requests)):
            pass
        if problem.on_line:
            for index in range(len(shrinker.requests)):
                shrinker.accept_first(_roundings(problem, shrinker.requests, index))
    if problem.on_line:
        shrinker.accept_first(_reorderings(algorithm, problem, shrinker.requests))
    return shrinker.witness


@dataclass
class _Shrinker:
    """The simplest witness so far, and the test that a candidate must pass to replace it."""

    algorithm: Algorithm
    problem: Problem
    witness: Witness
    clock: Clock
    # The claimed ratio that the witness exceeds, if there is one.
    above: Fraction | None
    estimate: Callable[[Sequence[Point]], float] | None
    keep_ratio: bool
    replays_left: int = _REPLAY_BUDGET

    @property
    def requests(self) -> Requests:
        return self.witness.requests

    def delete_blocks(self) -> None:
        """Try deleting consecutive requests: halves, then quarters, down to single ones."""
        size = max(len(self.requests) // 2, 1)
        while size:
            for start in reversed(range(0, len(self.requests), size)):
                if start < len(self.requests):
                    self.accept(self.requests[:start] + self.requests[start + size :])
            size //= 2

    def accept_first(self, candidates: Iterable[Requests]) -> bool:
        return any(map(self.accept, candidates))

    def accept(self, requests: Requests) -> bool:
        """Make the candidate the witness if its exact ratio is high enough."""
        if not requests or self.replays_left < 0 or self.clock.expired:
            return False
        required = self._required_ratio()
        if self._is_hopeless(requests, required):
            return False
        self.replays_left -= len(requests)
        try:
            ratio = sequence_ratio(self.algorithm, self.problem, requests)
        except TooManyStates:
            return False
        if ratio < required or ratio == self.above:
            return False
        keeps_limit = self.above is None or self.keep_ratio
        limit = max(ratio, self.witness.limit) if keeps_limit else ratio
        self.witness = Witness(requests, ratio, limit)
        return True

    def _required_ratio(self) -> Ratio:
        if self.above is not None and not self.keep_ratio:
            return self.above
        if self.witness.ratio < self.witness.limit:
            return min(self.witness.ratio, least_ratio_close_to(self.witness.limit, self.above))
        return self.witness.ratio

    def _is_hopeless(self, requests: Requests, required: Ratio) -> bool:
        if self.estimate is None or len(requests) <= _SHORT_SEQUENCE:
            return False
        # Floats are not trusted beyond a ratio of a million, nor to more than three digits.
        return self.estimate(requests) < min(required, 1e6) * 0.999


def _reorderings(algorithm: Algorithm, problem: Problem, requests: Requests) -> Iterator[Requests]:
    """Orders that are easier to follow: along the line, or with the requests of cost 0 first."""
    yield tuple(sorted(requests))
    yield tuple(sorted(requests, reverse=True))
    if algorithm.randomised:
        return
    history = play(algorithm, problem, requests).history
    on_servers = sorted(request for request, j in history if request == problem.servers[j])
    yield (*on_servers, *(request for request, j in history if request != problem.servers[j]))


def _scattered_deletions(requests: Requests) -> Iterator[Requests]:
    """Shorter sequences that deleting one block at a time cannot reach."""
    last_of = {request: index for index, request in enumerate(requests)}
    if len(last_of) < len(requests):  # drop the last copy of each request that is repeated
        repeats = {index for request, index in last_of.items() if requests.index(request) < index}
        yield tuple(request for index, request in enumerate(requests) if index not in repeats)
    if len(requests) <= _SHORT_SEQUENCE:
        yield from combinations(requests, max(len(requests) - 2, 0))


def _roundings(problem: Problem, requests: Requests, index: int) -> Iterator[Requests]:
    """The sequence with one request made simpler, alone or together with those that equal it."""
    value, servers = requests[index], problem.servers
    place = bisect_left(servers, value)
    if value in servers[place : place + 1]:
        return
    left, unit = servers[max(place - 1, 0)], problem.smallest_gap
    nearby = {*servers[max(place - 1, 0) : place + 1]}
    for denominator in _DENOMINATORS:
        nearby |= {
            value.limit_denominator(denominator),
            left + unit * ((value - left) / unit).limit_denominator(denominator),
        }
        if denominator < 100:
            nearby |= {Fraction(value * denominator // 1 + up, denominator) for up in (0, 1)}
    for simpler in sorted(nearby, key=lambda point: (point.denominator, abs(point - value), point)):
        if simpler.denominator < value.denominator:
            if requests.count(value) > 1:
                yield tuple(simpler if request == value else request for request in requests)
            yield (*requests[:index], simpler, *requests[index + 1 :])
