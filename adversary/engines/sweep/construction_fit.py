"""A construction that attains a formula: guessed from one find, and replayed at the other k."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, islice, takewhile
from typing import NamedTuple

from adversary.clock import Clock, Progress
from adversary.engines.sweep.generalisation import guess_runs, shape_of
from adversary.engines.sweep.progressions import Blocks, complexity_of_blocks, split_into_blocks
from adversary.records.construction import (
    Construction,
    Runs,
    equidistant_problem,
    ratio_of_runs,
    replay_steps,
    requests_of_runs,
)
from adversary.records.kinds.family import MOST_REPLAY_STEPS, value_of_formula
from adversary.records.kinds.sequence import Result
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, LimitError
from solvers.model.epsilon import EPSILON, Number, limit_of
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem

_SPLITS_OF_A_SEQUENCE, _GUESSES_FOR_A_SPLIT, _MOST_BLOCKS = 3, 12, 8
# For each parity: the most guesses, and the most after one that fails only at the smallest k.
_MOST_GUESSES, _FURTHER_GUESSES = 500, 40
# A construction may fail below this k, where its runs are too short to show their pattern.
_LATEST_START = 5
# The k that no search has reached, at which it is then replayed, and the steps allowed for that.
_REPLAYS_OF_BUILT_IN_RULES = (*range(65), 1000), 250_000
# A user's rule is first tabulated for every pair of servers.
_REPLAYS_OF_USERS_RULES = (*range(33), 63, 64), 250_000
_REPLAYS_OF_OTHERS = (*range(17), 23, 32), 80_000


class FormulaExceeded(Exception):
    """A replay has a higher ratio than the formula gives, so the formula is false."""

    def __init__(self, k: int, requests: Sequence[Number]) -> None:
        self.k, self.requests = k, requests


class FittedConstruction(NamedTuple):
    construction: Construction
    # A k beyond the searches at which it no longer reaches the formula, which casts doubt on both.
    falls_short_at: int | None


class _Split(NamedTuple):
    k: int
    blocks: Blocks


@dataclass
class ConstructionFitter:
    formula: str
    first_k: int
    # Sequences that attain the formula. There may be several at one k.
    finds: Sequence[Result]
    algorithm_at: Callable[[int], Algorithm]
    clock: Clock
    progress: Progress
    # 0 where the runs make no sequence. None where they could not be replayed.
    _ratios: dict[tuple[Runs, int], Ratio | None] = field(default_factory=dict)

    def fit(self) -> FittedConstruction | None:
        """The simplest that is found. Raises FormulaExceeded if any replay refutes the formula."""
        self.progress("looking for a construction")
        splits, largest = self._splits(), max(find.problem.k for find in self.finds)
        sizes = [k for k in range(self.first_k, largest + 1) if k <= 16 or self._has_find(k)]
        by_parity: dict[int, Runs] = {}
        for parity in (0, 1):
            own_splits = [split for split in splits if split.k % 2 == parity]
            if runs := self._fit_runs(own_splits, [k for k in sizes if k % 2 == parity]):
                by_parity[parity] = runs
                if self._first_k_of(runs, sizes) == self.first_k:
                    return self._replay_further(runs, runs, sizes)
        for runs in by_parity.values():
            if self._first_k_of(runs, sizes):
                return self._replay_further(runs, runs, sizes)
        if len(by_parity) < 2:
            return None
        return self._replay_further(by_parity[0], by_parity[1], sizes)

    def _has_find(self, k: int) -> bool:
        return any(find.problem.k == k for find in self.finds)

    def _splits(self) -> list[_Split]:
        """Of every find and its variants, the simplest first. Patterns show best at large k."""
        splits: dict[_Split, None] = {}
        for find in self.finds:
            for requests in _variants(find) if not self.clock.expired else ():
                for blocks in split_into_blocks(requests, _SPLITS_OF_A_SEQUENCE):
                    if len(blocks) <= _MOST_BLOCKS and find.problem.k >= self.first_k + 2:
                        splits[_Split(find.problem.k, blocks)] = None
        return sorted(splits, key=_preference)

    def _fit_runs(self, splits: Sequence[_Split], sizes: Sequence[int]) -> Runs | None:
        """Runs that attain the formula at these k, or failing that at all but the smallest."""
        fallback, last = None, _MOST_GUESSES
        for number, runs in enumerate(self._guesses(splits)):
            if number >= last or self.clock.expired:
                break
            first_k = self._first_k_of(runs, sizes)
            if first_k == sizes[0]:
                return runs
            if first_k and not fallback:
                fallback, last = runs, number + _FURTHER_GUESSES
        return fallback

    def _guesses(self, splits: Sequence[_Split]) -> Iterator[Runs]:
        """Each guess once. A split is given up if it misses the ratio even at its own k."""
        by_shape: dict[Hashable, dict[int, Blocks]] = defaultdict(dict)
        for k, blocks in splits:
            by_shape[shape_of(blocks)].setdefault(k, blocks)
        seen = set()
        for k, blocks in splits:
            for runs in islice(
                guess_runs(blocks, k, by_shape[shape_of(blocks)]), _GUESSES_FOR_A_SPLIT
            ):
                if runs not in seen:
                    seen.add(runs)
                    yield runs
                if not self._attains(runs, k):
                    break

    def _first_k_of(self, runs: Runs, sizes: Sequence[int]) -> int | None:
        """The k from which the runs attain the formula at all these sizes, if that is early."""
        latest = max(_LATEST_START, self.first_k)
        if not all(self._attains(runs, k) for k in sizes if k >= latest):
            return None
        return min(takewhile(lambda k: self._attains(runs, k), reversed(sizes)), default=None)

    def _replay_further(
        self, even: Runs, odd: Runs, sizes: Sequence[int]
    ) -> FittedConstruction | None:
        def runs_at(k: int) -> Runs:
            return odd if k % 2 else even

        first_k = min(takewhile(lambda k: self._attains(runs_at(k), k), reversed(sizes)), default=0)
        algorithm = self.algorithm_at(sizes[-1])
        is_rule = algorithm.rule is not None
        far, steps_left = _REPLAYS_OF_OTHERS
        if is_rule:
            is_own = "source_digest" in algorithm.identity
            far, steps_left = _REPLAYS_OF_USERS_RULES if is_own else _REPLAYS_OF_BUILT_IN_RULES
        replayed, short, steps = list[int](), None, 0
        for k in sorted(k for k in {*sizes, *far} if k >= first_k > 0):
            try:
                steps += replay_steps(runs_at(k), k, is_rule) + k
            except InputError:
                steps += k
            if steps > (MOST_REPLAY_STEPS if k in sizes else steps_left):
                break
            if k not in sizes and self.clock.expired:
                break
            self.progress(f"replaying the construction at k={k}")
            if not self._attains(runs_at(k), k):
                short = None if self._ratios.get((runs_at(k), k)) is None else k
                break
            replayed.append(k)
        if not replayed:
            return None
        return FittedConstruction(Construction(even, odd, first_k, tuple(replayed)), short)

    def _attains(self, runs: Runs, k: int) -> bool:
        """Runs that make no sequence at this k, or that the algorithm fails on, do not."""
        problem = equidistant_problem(k, self.finds[0].problem.capacities[0])
        if (runs, k) not in self._ratios:
            if self.clock.expired:
                return False
            try:
                self._ratios[runs, k] = ratio_of_runs(runs, self.algorithm_at(k), problem)
            except InputError:
                self._ratios[runs, k] = Fraction(0) if _is_no_sequence(runs, problem) else None
        ratio, value = self._ratios[runs, k], value_of_formula(self.formula, k)
        if ratio is not None and ratio > value:
            raise FormulaExceeded(k, requests_of_runs(runs, problem))
        return ratio == value


def _is_no_sequence(runs: Runs, problem: Problem) -> bool:
    """Whether the runs themselves are at fault, and not the algorithm or a limit on size."""
    try:
        requests_of_runs(runs, problem)
    except InputError as error:
        return not isinstance(error, LimitError)
    return False


def _preference(split: _Split) -> tuple[int, int, Fraction]:
    """Simple, from a large k, and beginning on the left."""
    opening = split.blocks[0].progressions[0].point(1)[0]
    return complexity_of_blocks(split.blocks), -split.k, opening


def _variants(find: Result) -> list[tuple[Number, ...]]:
    """The find's requests, and tidier ones that may have the same ratio: with plain ±ε, with the
    requests on servers sorted, and mirrored."""
    requests: tuple[Number, ...] = find.limit.requests if find.limit else find.requests
    variants = [requests, tuple(map(_with_plain_epsilon, requests))]
    variants += [_sorted_on_servers(each, down) for each in variants for down in (False, True)]
    variants += [tuple(find.problem.k - 1 - request for request in each) for each in variants]
    return list(dict.fromkeys(variants))


def _with_plain_epsilon(request: Number) -> Number:
    anchor = Fraction(limit_of(request))
    plain: Number = anchor + EPSILON * ((request > anchor) - (request < anchor))
    return plain


def _sorted_on_servers(requests: Sequence[Number], descending: bool) -> tuple[Number, ...]:
    """Each stretch of requests that lie on servers is put in order."""
    stretches = groupby(requests, lambda request: request == round(request))
    return tuple(
        request
        for on_servers, stretch in stretches
        for request in (sorted(stretch, reverse=descending) if on_servers else stretch)
    )
