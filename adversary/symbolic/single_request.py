"""All that a user's function does in one state, by concolic runs on one unknown request.

Each run covers an interval of the line on which the code takes one path. The next run starts in
what is still uncovered.
"""

import copy
import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from adversary.clock import Clock
from adversary.symbolic.concolic import ConcolicOracle
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.linear import NEGATIVE, POSITIVE, ZERO, Linear, Terms
from solvers.algorithms.automaton import Region
from solvers.algorithms.online import Algorithm
from solvers.errors import AlgorithmError
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Rooms
from solvers.model.state import State, state_with_room
from solvers.user.function import CheckedFunction, fits_floats, in_floats
from solvers.user.hidden_history import HiddenHistory
from solvers.user.reachable import Reachable

NO_MEMORY: Hashable = ()
# Where in an interval a run starts: not the middle, since ties tend to be there.
_SHARE = Fraction(7, 17)
_MOST_RUNS_PER_SERVER = 60
_LARGEST_FLOAT = Fraction(10**300)


class NotFinite(Exception):
    """The function was not shown to have finitely many states, within the effort allowed."""


class _Cut(NamedTuple):
    """A place between the points of the line: just before or just after a position."""

    # The position as a float, which settles most comparisons quickly.
    roughly: float
    position: Any
    after: bool


_FAR_LEFT, _FAR_RIGHT = _Cut(-math.inf, None, True), _Cut(math.inf, None, False)
# The server, and a key of the memory that is left.
Answer = tuple[int, Hashable]


@lru_cache(maxsize=2**14)
def _range_of(terms: Terms, signs: int) -> tuple[_Cut, _Cut]:
    """The interval on which a condition in normal form holds."""
    root = Fraction(-terms[0], terms[1])
    roughly = float(max(-_LARGEST_FLOAT, min(root, _LARGEST_FLOAT)))
    return (
        _FAR_LEFT if signs & NEGATIVE else _Cut(roughly, root, not signs & ZERO),
        _FAR_RIGHT if signs & POSITIVE else _Cut(roughly, root, bool(signs & ZERO)),
    )


@lru_cache(maxsize=2**14)
def _point_between(low: Fraction | None, high: Fraction | None) -> Fraction:
    if low is None:
        return _SHARE if high is None else high - _SHARE
    return low + _SHARE * (1 if high is None else high - low)


class StateExplorer:
    """Each path is run on an unknown, and replayed on a fraction and, off ties, on a float."""

    def __init__(
        self, algorithm: Algorithm, problem: Problem, hides_load: bool, runs: float, clock: Clock
    ) -> None:
        assert isinstance(algorithm.choose, CheckedFunction)
        self._hider, self._problem, self._runs_left, self._clock = (
            HiddenHistory(hides_load),
            problem,
            runs,
            clock,
        )
        self._choose = replace(algorithm.choose, hider=self._hider)
        if (
            not algorithm.resumable
            or self._choose.float_problem
            or not _has_no_hidden_state(self._choose.reachable)
        ):
            raise NotFinite
        self.oracle = ConcolicOracle(())
        self._runner = GuardedRunner(replace(algorithm, choose=self._choose), problem, self.oracle)
        self._memories: dict[Hashable, dict[Any, Any]] = {NO_MEMORY: {}}
        floats = in_floats(problem) if problem.on_line and fits_floats(problem) else None
        self._floats = floats and (floats if floats.servers == problem.servers else problem).servers

    def regions(self, room: Rooms, memory: Hashable) -> list[tuple[Region, Hashable]]:
        """Each region with the memory that it leaves."""
        state = state_with_room(self._problem, room)._replace(memory=self._memories[memory])
        if isinstance(space := self._problem.space, FiniteMetric):
            answers = [self._answer(state, point) for point in space.names]
            found = [
                (Region("=", point, j), key)
                for point, (j, key) in zip(space.names, answers, strict=True)
            ]
        else:
            ends = sorted(self._intervals(state))
            found = [
                (Region("<=" if cut.after else "<", cut.position, answer[0]), answer[1])
                for (cut, answer), following in zip(ends, [*ends[1:], None], strict=True)
                if not following or following[1] != answer
            ]
        if self._key(state.memory) != memory:  # a copy shared something with it
            raise NotFinite
        return [*found[:-1], (Region("else", None, found[-1][0].server), found[-1][1])]

    def _intervals(self, state: State) -> Iterator[tuple[_Cut, Answer]]:
        """The right end of each interval on which the code takes one path."""
        uncovered, unknown = [(_FAR_LEFT, _FAR_RIGHT)], Linear((0, 1), 1, self.oracle)
        for _ in range(_MOST_RUNS_PER_SERVER * self._problem.k):
            if not uncovered:
                return
            low, high = start, end = uncovered.pop()
            self.oracle.move_to((point := _point_between(low.position, high.position),))
            answer = self._answer(state, unknown)
            for condition in self.oracle.conditions.items():
                since, until = _range_of(*condition)
                start, end = max(start, since), min(end, until)
            self._replay(state, point, answer)
            yield end, answer
            uncovered += [(a, b) for a, b in ((low, start), (end, high)) if a < b]
        raise NotFinite

    def _answer(self, state: State, request: Point) -> Answer:
        self._runs_left -= 1
        after = self._runner.serve(state, request)
        followed = self._runner.algorithm.resumable and not self.oracle.type_asked_at
        if self._hider.was_read or not followed or self._runs_left < 0 or self._clock.expired:
            raise NotFinite
        # The memory of a run on an unknown is kept only if it holds no trace of one.
        self._memories.setdefault(key := self._key(after.memory), after.memory)
        return after.history[-1][1], key

    def _replay(self, state: State, request: Fraction, answer: Answer) -> None:
        def run(shown: State, number: Point) -> Answer:
            memory = copy.deepcopy(state.memory) if state.memory else {}
            return self._choose(shown._replace(memory=memory), number), self._key(memory)

        agrees = run(state, request) == answer
        if self._floats and not self.oracle.saw_tie:
            with suppress(AlgorithmError):  # it need not take floats at all
                agrees &= run(state._replace(servers=self._floats), float(request))[0] == answer[0]
        if self._hider.was_read or not agrees:
            raise NotFinite

    def _key(self, memory: dict[Any, Any]) -> Hashable:
        if not memory:
            return NO_MEMORY
        reachable = Reachable(memory)
        if reachable.holds_unknown or not _has_no_hidden_state(reachable):
            raise NotFinite
        parts: list[Any] = [(name, type(value), value) for name, value in reachable.values]
        return tuple(parts)


def _has_no_hidden_state(reachable: Reachable) -> bool:
    """A cache may hand out a list to keep state in, which would be no part of a state's key."""
    return reachable.is_pure and not reachable.caches
