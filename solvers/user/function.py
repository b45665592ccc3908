"""Calling a user's function and checking each answer."""

import copy
import sys
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import FrameType
from typing import Any

from solvers.algorithms.online import requests_of
from solvers.algorithms.randomised import ReadsEarlierChoices, Weights
from solvers.errors import AlgorithmError, RandomisedAlgorithmError
from solvers.model.epsilon import CannotUseEpsilon
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Space
from solvers.model.state import State, initial_state
from solvers.user.answers import InvalidAnswer, checked_server, checked_weights
from solvers.user.epsilon_rules import user_rules
from solvers.user.faults import (
    describe_exception,
    is_about_types,
    place_of_exception,
    place_of_function,
    with_sequence,
)
from solvers.user.floats import Exact, exact_isclose
from solvers.user.hidden_history import HiddenChoices, HistoryWasRead
from solvers.user.reachable import Reachable
from solvers.user.settings import with_settings
from solvers.user.source import FileFunction
from solvers.user.source_lookup import remember_source
from solvers.user.watchdog import Hung, call_watched

UserCode = FileFunction | Callable[..., Any]
_SPARE_BITS = 32


class WrongNumbers(AlgorithmError):
    """The function failed in a way that another type of number might avoid."""

    place = ""


class _TimedOut(AlgorithmError):
    """The function did not return within the time limit."""


def load_function(code: UserCode, seconds: float | None = None) -> Callable[..., Any]:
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
    """A user's function as an algorithm's `choose`. Each fault names the user's line."""

    code: UserCode
    # Set for a function that cannot take fractions: it is shown this problem, and floats.
    float_problem: Problem | None = None
    # False only to replay a record that was made without the rule for floats.
    as_meant: bool = True
    # Hides parts of the state, just before the function is called.
    hider: Callable[[State], State] | None = None
    _memo: dict[object, Any] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def function(self) -> Callable[..., Any]:
        return load_function(self.code)

    @cached_property
    def reachable(self) -> Reachable:
        return Reachable(self.function)

    @cached_property
    def _meets_floats(self) -> bool:
        """Code that prints is given `Exact` numbers too, since they take a float's format."""
        prints = any(syntax.prints for syntax in self.reachable.functions.values())
        return self.as_meant and (self.reachable.may_make_floats or prints)

    @property
    def uses_seeded_draws(self) -> bool:
        """Whether its answers are those of one seed of a random generator."""
        from_file = isinstance(self.code, FileFunction) and self.code.file.drew_at_loading
        return from_file or self.reachable.uses_generator

    @property
    def place(self) -> str:
        return place_of_function(self.function)

    def __reduce__(self) -> tuple[Any, ...]:
        """A notebook's source goes along, so that a worker reads the code as this process does."""
        functions = () if isinstance(self.code, FileFunction) else self.reachable.functions.values()
        sources = {syntax.source.text for syntax in functions if syntax.source}
        return _unpickle, (sorted(sources), self.code, self.float_problem, self.as_meant)

    def carried_over_variable(self, problem: Problem) -> str | None:
        """A variable that keeps something from one sequence to the next, if there is one.

        A first request must always leave the variables as it did the first time.
        """
        self(initial_state(problem), problem.servers[0])
        now = Reachable(self.function)
        return now.changed_since(self._memo.setdefault("first request", now))

    def watch_epsilon(self) -> AbstractContextManager[None]:
        """To be entered while the function is given numbers in ε."""
        if self.float_problem is not None:
            raise CannotUseEpsilon("code that needs floats")
        return user_rules(self.reachable, self._meets_floats)

    def __call__(self, state: State, request: Point) -> int:
        answer = self._answer(state, request)
        if isinstance(answer, int):
            return answer
        if len(answer) > 1:
            raise RandomisedAlgorithmError(self.place)
        return next(iter(answer))

    def weights(self, state: State, request: Point, merged: bool) -> Weights:
        """The weight of each server.

        A `merged` state stands for several runs, which made different choices. So those are
        hidden, and `ReadsEarlierChoices` is raised if the function looks at them.
        """
        if not (merged and state.history):
            answer = self._answer(state, request)
            return {answer: 1} if isinstance(answer, int) else answer
        without_choices, hider = self._without_choices
        hider.was_read = False
        try:
            weights = without_choices.weights(state, request, False)
            if state.memory:
                copy.deepcopy(state.memory)  # touches a choice that it has put away for later
        except (HistoryWasRead, AlgorithmError) as error:
            if isinstance(error, _TimedOut):
                raise
            raise ReadsEarlierChoices from None
        if hider.was_read:
            raise ReadsEarlierChoices
        return weights

    @cached_property
    def _without_choices(self) -> tuple["CheckedFunction", HiddenChoices]:
        hider = HiddenChoices()
        return replace(self, hider=hider), hider

    def _answer(self, state: State, request: Point) -> int | Weights:
        function, shown = (
            self._call_with_parts_hidden if self.hider else self.function,
            (state, request),
        )
        try:
            if self.float_problem is not None:
                answer = call_watched(function, *(shown := self._as_floats(state, request)))
            elif type(request) is float or not self._meets_floats:
                answer = call_watched(function, state, request)
            else:
                with exact_isclose(self.reachable.isclose_names):
                    answer = call_watched(function, *(shown := self._as_exact(state, request)))
        except (Exception, SystemExit, Hung) as error:
            message = describe_exception(error, self.place, "the algorithm")
            message = with_sequence(message, [*requests_of(state), request])
            if isinstance(error, Hung):
                raise _TimedOut(message) from None
            if not is_about_types(error):
                raise AlgorithmError(message) from None
            wrong_numbers = WrongNumbers(message)
            wrong_numbers.place = place_of_exception(error, self.place)
            raise wrong_numbers from None
        if type(answer) is int and 0 <= answer < len(state.remaining) and state.remaining[answer]:
            return answer
        try:
            if isinstance(answer, Mapping):
                return checked_weights(answer, state, exact=type(request) is not float)
            return checked_server(answer, state)
        except InvalidAnswer as fault:
            message = (
                f"{self._place_of_return(*shown)}: the algorithm returned {fault}. Return one of "
                f"state.free, here {list(state.free[:20])}, or a dict of weights for them."
            )
        raise AlgorithmError(with_sequence(message, [*requests_of(state), request]))

    def _call_with_parts_hidden(self, state: State, request: Point) -> Any:
        assert self.hider
        return self.function(self.hider(state), request)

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


def _unpickle(sources: list[str], *fields: Any) -> CheckedFunction:
    for text in sources:
        remember_source(text)
    return CheckedFunction(*fields)


def _exact(point: Point) -> Point:
    return Exact(point) if type(point) is Fraction else point
