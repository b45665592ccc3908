"""Shrinking a sequence: fewest requests, then smallest denominators, then the plainest order."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from adversary.clock import Clock
from adversary.witness.sequence import Witness, exact_ratio, least_ratio_close_to
from solvers.algorithms.online import Algorithm, play
from solvers.errors import TooManyStates
from solvers.model.numbers import Ratio
from solvers.model.problem import Point, Problem

Requests = tuple[Point, ...]
# Requests that may be replayed exactly. A count, not a time, so that the result is repeatable.
_REPLAY_BUDGET = 150_000
_SHORT = 14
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
    """A witness that exceeds the claim `above` need only go on doing so, unless `keep_ratio`.

    `estimate` is a fast guess at the ratio, which saves hopeless replays.
    """
    above = above if above is not None and witness.ratio > above else None
    loosely = above is not None and not keep_ratio
    if algorithm.rule:
        algorithm = replace(algorithm, choose=algorithm.rule)
    budget = _REPLAY_BUDGET

    def accepts(requests: Requests) -> bool:
        nonlocal witness, budget
        least: Ratio = witness.ratio
        if above is not None and loosely:
            least = above
        elif witness.ratio < witness.limit:
            least = min(least, least_ratio_close_to(witness.limit, above))
        if not requests or budget < 0 or clock.expired:
            return False
        if estimate and len(requests) > _SHORT and estimate(requests) < min(least, 1e6) * 0.999:
            return False
        budget -= len(requests)
        try:
            ratio = exact_ratio(algorithm, problem, requests)
        except TooManyStates:
            return False
        if ratio < least or ratio == above:
            return False
        witness = Witness(requests, ratio, ratio if loosely else max(ratio, witness.limit))
        return True

    before = None
    while before != witness.requests:
        before = witness.requests
        size = max(len(before) // 2, 1)
        while size:
            for start in reversed(range(0, len(witness.requests), size)):
                if start < len(witness.requests):
                    accepts(witness.requests[:start] + witness.requests[start + size :])
            size //= 2
        while any(map(accepts, _regrouped(witness.requests))):
            pass
        for at in range(len(witness.requests)) if problem.on_line else ():
            any(map(accepts, _simplified(problem, witness.requests, at)))
    if problem.on_line:
        any(map(accepts, _reordered(algorithm, problem, witness.requests)))
    return witness


def _reordered(algorithm: Algorithm, problem: Problem, requests: Requests) -> Iterator[Requests]:
    """Orders that are easier to follow: along the line, or with what costs nothing first."""
    yield tuple(sorted(requests))
    yield tuple(sorted(requests, reverse=True))
    if algorithm.randomised:
        return
    history = play(algorithm, problem, requests).history
    idle = sorted(request for request, j in history if request == problem.servers[j])
    yield (*idle, *(request for request, j in history if request != problem.servers[j]))


def _regrouped(requests: Requests) -> Iterator[Requests]:
    """Shorter sequences that deleting one run at a time cannot reach."""
    last_of = {request: at for at, request in enumerate(requests)}
    if len(last_of) < len(requests):  # one round fewer
        repeats = {at for request, at in last_of.items() if requests.index(request) < at}
        yield tuple(request for at, request in enumerate(requests) if at not in repeats)
    if len(requests) <= _SHORT:
        yield from combinations(requests, max(len(requests) - 2, 0))


def _simplified(problem: Problem, requests: Requests, at: int) -> Iterator[Requests]:
    """Simpler values for one request, alone or together with the others that equal it."""
    value, servers = requests[at], problem.servers
    place = bisect_left(servers, value)
    if value in servers[place : place + 1]:
        return
    left, unit = servers[max(place - 1, 0)], problem.smallest_gap
    nearby = {*servers[max(place - 1, 0) : place + 1]}
    for most in _DENOMINATORS:
        nearby |= {
            value.limit_denominator(most),
            left + unit * ((value - left) / unit).limit_denominator(most),
        }
        if most < 100:
            nearby |= {Fraction(value * most // 1 + up, most) for up in (0, 1)}
    for simpler in sorted(nearby, key=lambda it: (it.denominator, abs(it - value), it)):
        if simpler.denominator < value.denominator:
            if requests.count(value) > 1:
                yield tuple(simpler if request == value else request for request in requests)
            yield (*requests[:at], simpler, *requests[at + 1 :])
