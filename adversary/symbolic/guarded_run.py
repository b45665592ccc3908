"""Keeping a proof about the code that really runs. Whatever cannot be told is refused."""

import random
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from types import FrameType
from typing import Any

from adversary.symbolic.linear import (
    BranchOracle,
    CannotFollow,
    Linear,
    unknown_requests,
    variables_at,
)
from adversary.symbolic.path_condition import ConcolicOracle
from solvers.algorithms.online import (
    Algorithm,
    assignment_of,
    forked_state,
    play,
    requests_of,
    serve,
)
from solvers.errors import AlgorithmError, InputError
from solvers.model.problem import Point, Problem
from solvers.model.state import State
from solvers.user.faults import is_library, place_of_exception, with_sequence
from solvers.user.function import CheckedFunction, fits_floats, in_floats
from solvers.user.reachable import CHANCE, Reach, shared_generators

_FOLLOWS = (
    "It follows sums, differences, constant factors, abs, min, max, sorted, comparisons and "
    "rounding. `search` takes any deterministic code."
)


_WEIGHTS = "To choose at random, return weights, as in {0: 1, 2: 3}, and use `search`."


def cannot_follow(place: str, what: object) -> InputError:
    advice = _WEIGHTS if what == CHANCE else _FOLLOWS
    return InputError(f"{place}: `prove` cannot follow {what}. {advice}")


class GuardedRunner:
    """Serves requests for a proof. A built-in algorithm is trusted, and a user's is watched."""

    def __init__(
        self, algorithm: Algorithm, problem: Problem, judge: BranchOracle | None = None
    ) -> None:
        self.algorithm, self._problem, self._judge = algorithm, problem, judge
        choose = algorithm.choose
        self._user = choose if isinstance(choose, CheckedFunction) else None
        if self._user:
            self._require_reset()
            self._reach = Reach(self._user.function)
            for place, what in self._reach.escapes:
                raise cannot_follow(place or self._user.place, what)
            self._inert = self._reach.inert
            readings = self._reach.readings.values()
            self._traced = not self._reach.pure or any(it.catches for it in readings)
            self._kept_text = next((it.keeps_text for it in readings if it.keeps_text), "")
            if judge:
                judge.text_is_printed = any(it.prints for it in readings) and not self._kept_text

    def serve(self, state: State, request: Point) -> State:
        """The next state. The given one stays as it is."""
        if not self._user:
            return serve(
                self.algorithm, forked_state(self.algorithm, self._problem, state), request
            )
        with self._watched(state, request):
            after = serve(
                self.algorithm, forked_state(self.algorithm, self._problem, state), request
            )
        if assignment_of(after)[:-1] != assignment_of(state):
            raise self._differs("on a replay", requests_of(after))
        watching = self.algorithm.resumable and not self._inert
        if watching and Reach(self._user.function).changed_since(self._reach):
            self.algorithm = replace(self.algorithm, resumable=False)
        if self._judge and self._judge.type_asked_at:
            self._require_blind_to_type(after)
        if not self.algorithm.resumable:
            self._require_reset()
        return after

    def replay(self, followed: State, requests: Sequence[Fraction], off_ties: bool) -> None:
        """The path that was followed must be what happens on real numbers."""
        problem, expected = self._problem, assignment_of(followed)
        if assignment_of(play(self.algorithm, problem, requests)) != expected:
            raise self._differs("on fractions than when it is followed", requests)
        if not (off_ties and fits_floats(problem)):
            return
        floats = in_floats(problem)
        shown = floats if floats.servers == problem.servers else problem
        with suppress(AlgorithmError):  # it need not take floats at all
            if assignment_of(play(self.algorithm, shown, map(float, requests))) == expected:
                return
            judge = ConcolicOracle(variables_at(problem, tuple(requests)))
            play(self.algorithm, problem, unknown_requests(problem, len(requests), judge))
            if not judge.saw_tie:
                raise self._differs("on floats than on fractions", requests)

    def _differs(self, when: str, requests: Sequence[Point]) -> InputError:
        assert self._user
        message = (
            f"{self._user.place}: the algorithm answers differently {when}, so nothing is proved."
        )
        return InputError(with_sequence(message, requests))

    def _require_blind_to_type(self, after: State) -> None:
        """To `isinstance` the requests were fractions. Now they are floats."""
        assert self._judge
        self._judge.poses_as = float
        try:
            with self._watched(after, None):
                again = play(self.algorithm, self._problem, requests_of(after))
        finally:
            self._judge.poses_as = Fraction
        if assignment_of(again) != assignment_of(after):
            what = "a test of type that tells floats from fractions"
            raise cannot_follow(self._judge.type_asked_at, what)

    def _require_reset(self) -> None:
        assert self._user
        if (variable := self._user.left_over(self._problem)) is not None:
            raise InputError(
                f"{self._user.place}: `{variable}` carries over from one sequence to the next, so "
                "nothing is proved. Keep state in state.memory or in a class, or reset all of it "
                "at the first request. For a cache, use functools.cache."
            )

    @contextmanager
    def _watched(self, state: State, request: Point) -> Iterator[None]:
        assert self._user
        escapes: list[tuple[str, str]] = []
        try:
            with _tracing(escapes, self._user.place) if self._traced else nullcontext():
                yield
            if self._judge and self._judge.refusal:  # the user's code caught it
                raise self._judge.refusal
        except CannotFollow as refusal:
            place = place_of_exception(refusal, self._user.place)
            raise cannot_follow(place, refusal) from None
        for place, what in escapes:
            raise cannot_follow(place, what)


@contextmanager
def _tracing(escapes: list[tuple[str, str]], place: str) -> Iterator[None]:
    """Note what the bytecode cannot show: caught errors, and generators without a seed."""

    def on_exception(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and _depends_on_type(error := argument[1]):
            here = f"{frame.f_code.co_filename}, line {frame.f_lineno}"
            escapes.append((here, f"a {type(error).__name__} that the code catches"))
        return on_exception

    def on_call(frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        if not is_library(code.co_filename):
            frame.f_trace_lines = False
            return on_exception
        if code.co_filename == random.__file__:
            unseeded = code.co_name == "seed" and frame.f_locals.get("a") is None
            copying = frame.f_back and frame.f_back.f_back
            copied = copying and copying.f_code.co_name == "_reconstruct"
            if (unseeded and not copied) or code.co_qualname.startswith("SystemRandom"):
                escapes.append((place, "random numbers"))
        return None

    before, tracer = shared_generators(), sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(tracer)
    if shared_generators() != before:
        escapes.append((place, "random numbers"))


def _depends_on_type(error: BaseException) -> bool:
    """A missing key is missing for any kind of number. A TypeError may be ours alone."""
    if isinstance(error, AttributeError):
        return type(error.obj) is Linear or issubclass(type(error.obj), Fraction | int)
    if isinstance(error, LookupError | StopIteration | GeneratorExit | ZeroDivisionError):
        return False
    raised_by_the_user = error.__traceback__ is None or not is_library(_origin(error))
    return isinstance(error, TypeError) or not raised_by_the_user


def _origin(error: BaseException) -> str:
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return trace.tb_frame.f_code.co_filename if trace else ""
