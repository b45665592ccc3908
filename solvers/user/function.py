"""Calling a user's function and checking each answer."""

import operator
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from types import FrameType
from typing import Any

from solvers.errors import AlgorithmError, excerpt
from solvers.metric import FiniteMetric
from solvers.online import requests_of
from solvers.problem import Point, Problem
from solvers.state import State
from solvers.user.faults import describe_exception, place_of_function, with_sequence
from solvers.user.source import FileFunction
from solvers.user.watchdog import Hung, call_watched

UserCode = FileFunction | Callable[..., Any]


class WrongNumbers(AlgorithmError):
    """The function failed in a way that another type of number might mend."""


def loaded(code: UserCode, seconds: float | None = None) -> Callable[..., Any]:
    return code.load(seconds) if isinstance(code, FileFunction) else code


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

    @cached_property
    def function(self) -> Callable[..., Any]:
        return loaded(self.code)

    def __reduce__(self) -> tuple[Any, ...]:
        return CheckedFunction, (self.code, self.float_problem)

    def __call__(self, state: State, request: Point) -> int:
        function = self.function
        shown = (state, request) if self.float_problem is None else self._as_floats(state, request)
        try:
            answer = call_watched(function, *shown)
        except (Exception, SystemExit, Hung) as error:
            message = describe_exception(error, place_of_function(function), "the algorithm")
            kind = WrongNumbers if isinstance(error, TypeError | AttributeError) else AlgorithmError
            raise kind(with_sequence(message, [*requests_of(state), request])) from None
        if type(answer) is int and 0 <= answer < len(state.remaining) and state.remaining[answer]:
            return answer
        index = _as_index(answer)
        if index is not None and index in state.free:
            return index
        if index is not None and 0 <= index < len(state.servers):
            fault = f"server {index}, which is full"
        else:
            fault = f"{excerpt(answer)}, which is not a server index"
        message = (
            f"{self._place_of_return(*shown)}: the algorithm returned {fault}. "
            f"Return one of state.free, here {list(state.free[:20])}."
        )
        raise AlgorithmError(with_sequence(message, [*requests_of(state), request]))

    def _as_floats(self, state: State, request: Point) -> tuple[State, Point]:
        assert self.float_problem is not None
        if not self.float_problem.on_line:
            return state._replace(space=self.float_problem.space), request
        history = tuple((float(earlier), j) for earlier, j in state.history)
        return state._replace(servers=self.float_problem.servers, history=history), float(request)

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


def _as_index(answer: Any) -> int | None:
    """numpy's integers count; True and 1.0 do not."""
    try:
        return None if isinstance(answer, bool) else operator.index(answer)
    except TypeError:
        return None
