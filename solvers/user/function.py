"""Calling a user's function and checking each answer."""

import copy
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import FrameType
from typing import Any

from solvers.algorithms.online import requests_of
from solvers.algorithms.randomised import ReadsEarlierChoices, Weights
from solvers.errors import AlgorithmError, Randomises
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Space
from solvers.model.state import State, initial_state
from solvers.user.answers import BadAnswer, checked_server, checked_weights
from solvers.user.faults import describe_exception, is_about_types, place_of_function, with_sequence
from solvers.user.floats import Exact, exact_isclose
from solvers.user.hidden_history import ChoiceVeil, HistoryWasRead
from solvers.user.reachable import Reach
from solvers.user.settings import with_settings
from solvers.user.source import FileFunction
from solvers.user.watchdog import Hung, call_watched

UserCode = FileFunction | Callable[..., Any]
_SPARE_BITS = 32


class WrongNumbers(AlgorithmError):
    """The function failed in a way that another type of number might mend."""


def loaded(code: UserCode, seconds: float | None = None) -> Callable[..., Any]:
    return code.load(seconds) if isinstance(code, FileFunction) else with_settings(code, {})


def fits_floats(problem: Problem) -> bool:
    """Whether floats leave enough bits below the smallest gap."""
    return bool(max(map(abs, problem.servers)) <= problem.smallest_gap * 2 ** (53 - _SPARE_BITS))


def in_floats(problem: Problem) -> Problem:
    if isinstance(problem.space, FiniteMetric):
        rows = tuple(tuple(map(float, row)) for row in problem.space.distances)
        return Problem(problem.servers, problem.capacities, FiniteMetric(problem.space.names, rows))
    return Problem(tuple(map(float, problem.servers)), problem.capacities)


@dataclass(frozen=True)
class CheckedFunction:
    code: UserCode
    # Set for a function that cannot take fractions: it is shown this problem, and floats.
    float_problem: Problem | None = None
    # False only to replay a record that was made without the rule for floats.
    as_meant: bool = True
    # Hides parts of the state, last of all before the function sees it.
    veil: Callable[[State], State] | None = None
    _memo: dict[object, Any] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def function(self) -> Callable[..., Any]:
        return loaded(self.code)

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.function)

    @cached_property
    def _meets_floats(self) -> bool:
        formats = any(reading.prints for reading in self.reach.readings.values())
        return self.as_meant and (self.reach.makes_floats or formats)

    @property
    def place(self) -> str:
        return place_of_function(self.function)

    def __reduce__(self) -> tuple[Any, ...]:
        return CheckedFunction, (self.code, self.float_problem, self.as_meant)

    def left_over(self, problem: Problem) -> str | None:
        """A variable that a first request does not leave as it did when this was first asked."""
        self(initial_state(problem), problem.servers[0])
        now = Reach(self.function)
        return now.changed_since(self._memo.setdefault("first request", now))

    def __call__(self, state: State, request: Point) -> int:
        answer = self._answer(state, request)
        if isinstance(answer, int):
            return answer
        if len(answer) > 1:
            raise Randomises(self.place)
        return next(iter(answer))

    def weights(self, state: State, request: Point, merged: bool) -> Weights:
        """If states are `merged`, the function must do without its earlier choices."""
        if not (merged and state.history):
            answer = self._answer(state, request)
            return {answer: 1} if isinstance(answer, int) else answer
        blind, veil = self._blind
        veil.lifted = False
        try:
            weights = blind.weights(state, request, False)
            if state.memory:
                copy.deepcopy(state.memory)  # touches a choice that it has put away for later
        except (HistoryWasRead, AlgorithmError) as error:
            if "within the time limit" in str(error):
                raise
            raise ReadsEarlierChoices from None
        if veil.lifted:
            raise ReadsEarlierChoices
        return weights

    @cached_property
    def _blind(self) -> tuple["CheckedFunction", ChoiceVeil]:
        veil = ChoiceVeil()
        return replace(self, veil=veil), veil

    def _answer(self, state: State, request: Point) -> int | Weights:
        function, shown = self._veiled if self.veil else self.function, (state, request)
        try:
            if self.float_problem is not None:
                answer = call_watched(function, *(shown := self._as_floats(state, request)))
            elif type(request) is float or not self._meets_floats:
                answer = call_watched(function, state, request)
            else:
                with exact_isclose(self.reach.isclose_names):
                    answer = call_watched(function, *(shown := self._as_exact(state, request)))
        except (Exception, SystemExit, Hung) as error:
            message = describe_exception(error, self.place, "the algorithm")
            kind = WrongNumbers if is_about_types(error) else AlgorithmError
            raise kind(with_sequence(message, [*requests_of(state), request])) from None
        if type(answer) is int and 0 <= answer < len(state.remaining) and state.remaining[answer]:
            return answer
        try:
            if isinstance(answer, Mapping):
                return checked_weights(answer, state, exact=type(request) is not float)
            return checked_server(answer, state)
        except BadAnswer as fault:
            message = (
                f"{self._place_of_return(*shown)}: the algorithm returned {fault}. Return one of "
                f"state.free, here {list(state.free[:20])}, or a dict of weights for them."
            )
        raise AlgorithmError(with_sequence(message, [*requests_of(state), request]))

    def _veiled(self, state: State, request: Point) -> Any:
        assert self.veil
        return self.function(self.veil(state), request)

    def _as_floats(self, state: State, request: Point) -> tuple[State, Point]:
        assert self.float_problem is not None
        if not self.float_problem.on_line:
            return state._replace(space=self.float_problem.space), request
        history = tuple((float(earlier), j) for earlier, j in state.history)
        return state._replace(servers=self.float_problem.servers, history=history), float(request)

    def _as_exact(self, state: State, request: Point) -> tuple[State, Point]:
        known = self._memo.get("exact")
        if known is None or known[0] is not state.servers or known[1] is not state.space:
            space: Space = state.space
            if isinstance(space, FiniteMetric):
                rows = tuple(tuple(map(_exact, row)) for row in space.distances)
                space = FiniteMetric(space.names, rows)
            known = state.servers, state.space, tuple(map(_exact, state.servers)), space
            self._memo["exact"] = known
        history = tuple((_exact(earlier), j) for earlier, j in state.history)
        return state._replace(servers=known[2], space=known[3], history=history), _exact(request)

    def _place_of_return(self, state: State, request: Point) -> str:
        """Call once more under a profiler, to name the `return` and not just the `def`."""
        code = getattr(self.function, "__code__", None)
        places = [place_of_function(self.function)]

        def note(frame: FrameType, event: str, _: object) -> None:
            if event == "return" and frame.f_code is code:
                places.append(f"{frame.f_code.co_filename}, line {frame.f_lineno}")

        previous = sys.getprofile()
        sys.setprofile(note)
        try:
            call_watched(self.function, state, request)
        except (Exception, SystemExit, Hung):
            return places[0]
        finally:
            sys.setprofile(previous)
        return places[-1]


def _exact(point: Point) -> Point:
    return Exact(point) if type(point) is Fraction else point
