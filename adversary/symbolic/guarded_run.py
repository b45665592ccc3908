"""Running a user's code for a proof, and refusing it if the proof might not be about real runs.

The answers must depend on the requests alone, and be the same on linear expressions as on numbers.
Hidden inputs are found by reading the code (`Reachable`) and by tracing it (tracing.py). State is
compared between sequences, and each path is replayed on fractions and on floats.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from adversary.symbolic.concolic import ConcolicOracle
from adversary.symbolic.linear import INTO_TEXT, BranchOracle, CannotFollow, Linear
from adversary.symbolic.requests import unknown_requests, variables_at
from adversary.symbolic.tracing import noting_calls_of_print, tracing
from adversary.symbolic.unknown_spaces import UnknownSpace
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
from solvers.user.algorithm import with_float_inputs
from solvers.user.cached_results import CachedResults
from solvers.user.faults import place_of_exception, with_sequence
from solvers.user.function import CheckedFunction, WrongNumbers, fits_floats, in_floats
from solvers.user.libraries import CLOCK, RANDOMNESS
from solvers.user.output_flow import is_printing
from solvers.user.reachable import Reachable

_FOLLOWS = (
    "It follows sums, differences, constant factors, abs, min, max, sorted, comparisons and "
    "rounding."
)


_NO_SOURCE = "Its source cannot be read, so only print(request) is recognised: put it in a file."
_NEED_FLOATS = {"scipy": "SciPy", "numba": "numba", "ortools": "OR-Tools", "numpy": "numpy"}
_WEIGHTS = "To choose at random, return weights, as in {0: 1, 2: 3}, and use `search`."


def cannot_follow(place: str, what: object, advice: str = _FOLLOWS) -> InputError:
    if what == RANDOMNESS:
        advice = _WEIGHTS
    elif what == CLOCK:
        advice = "An answer must depend on the requests alone."
    else:
        advice = f"{advice} `search` takes this code."
    return InputError(f"{place}: `prove` cannot follow {what}. {advice}")


class GuardedRunner:
    """Serves requests for a proof. A built-in algorithm is trusted, and a user's is watched."""

    def __init__(
        self,
        algorithm: Algorithm,
        problem: Problem,
        oracle: BranchOracle | None = None,
        space: UnknownSpace | None = None,
    ) -> None:
        """If the `space` is unknown too, `problem` is its symbolic problem."""
        self.algorithm, self._problem, self._oracle = algorithm, problem, oracle
        self._space, self._concrete_problem = space, space.example() if space else problem
        choose = algorithm.choose
        self._user = choose if isinstance(choose, CheckedFunction) else None
        if self._user:
            try:
                self._require_reset()
            except WrongNumbers as error:
                raise self._cause_of(error, self._concrete_problem.servers[:1]) from None
            self._reachable = Reachable(self._user.function)
            for place, what in self._reachable.hidden_inputs:
                raise cannot_follow(place or self._user.place, what)
            functions = self._reachable.functions.values()
            self._immutable = self._reachable.is_immutable
            catches = any(syntax.may_catch for syntax in functions)
            self._traced = catches or not self._reachable.is_pure or bool(self._reachable.caches)
            self._own_files = {syntax.code.co_filename for syntax in functions}
            self._sourceless = [syntax for syntax in functions if not syntax.source]
            self._profiled = any(syntax.prints for syntax in self._sourceless)
            self._cached_results = CachedResults(self._reachable.caches)
            if oracle:
                oracle.is_printing = partial(is_printing, self._reachable.output_flow)

    def serve(self, state: State, request: Point) -> State:
        """The next state. The given one stays as it is."""
        if not self._user:
            return serve(
                self.algorithm, forked_state(self.algorithm, self._problem, state), request
            )
        try:
            with self._watched():
                after = serve(
                    self.algorithm, forked_state(self.algorithm, self._problem, state), request
                )
        except WrongNumbers as error:
            raise self._cause_of(error, (*requests_of(state), request)) from None
        if cache := self._cached_results.changed():
            what = f"a change to a result that `{cache}` has cached"
            raise cannot_follow(self._user.place, what, "Keep state in state.memory.")
        if assignment_of(after)[:-1] != assignment_of(state):
            raise self._differs("on a replay", requests_of(after))
        watching = self.algorithm.resumable and not self._immutable
        if watching and Reachable(self._user.function).changed_since(self._reachable):
            self.algorithm = replace(self.algorithm, resumable=False)
        if self._oracle and self._oracle.type_asked_at:
            self._require_same_for_floats(after)
        if not self.algorithm.resumable:
            with self._watched():
                self._require_reset()
        return after

    def replay(
        self,
        followed: State,
        requests: Sequence[Point],
        off_ties: bool,
        problem: Problem | None = None,
    ) -> None:
        """The path that was followed must be what happens on real numbers.

        If the space is unknown, `problem` is the one that the requests are on.
        """
        problem, expected = problem or self._problem, assignment_of(followed)
        try:
            on_fractions = assignment_of(play(self.algorithm, problem, requests))
        except WrongNumbers as error:
            raise self._cause_of(error, requests) from None
        if on_fractions != expected:
            raise self._differs("on fractions than when it is followed", requests)
        if not (off_ties and problem.on_line and fits_floats(problem)):
            return
        floats = in_floats(problem)
        shown = floats if floats.servers == problem.servers else problem
        with suppress(AlgorithmError):  # it need not take floats at all
            if assignment_of(play(self.algorithm, shown, map(float, requests))) == expected:
                return
            oracle = ConcolicOracle(variables_at(problem, tuple(requests)))
            play(self.algorithm, problem, unknown_requests(problem, len(requests), oracle))
            if not oracle.saw_tie:
                raise self._differs("on floats than on fractions", requests)

    def _cause_of(self, error: WrongNumbers, requests: Sequence[Point]) -> InputError:
        """A TypeError is the code's own fault only if real numbers cause it too."""
        if not self._oracle:
            return error
        assert self._user
        point = self._oracle.current_point()
        problem, numbers = (
            self._problem,
            tuple(
                request.at(point) if type(request) is Linear else request for request in requests
            ),
        )
        if self._space:
            problem, numbers = self._space.instance_at(point, len(requests))
        used = self._user.reachable.libraries
        libraries = (name for package, name in _NEED_FLOATS.items() if package in used)
        try:
            play(self.algorithm, problem, numbers)
            needs = "a real number"
        except AlgorithmError as on_fractions:
            try:
                play(with_float_inputs(self.algorithm, problem), problem, numbers)
            except AlgorithmError:
                return on_fractions
            needs = "floats"
        who = next(libraries, "the code")
        return cannot_follow(error.place, f"this line, where {who} needs {needs}, not an unknown")

    def _differs(self, when: str, requests: Sequence[Point]) -> InputError:
        assert self._user
        message = (
            f"{self._user.place}: the algorithm answers differently {when}, so nothing is proved."
        )
        return InputError(with_sequence(message, requests))

    def _require_same_for_floats(self, after: State) -> None:
        """The code tested a request's type. It must answer alike if that seems to be float."""
        assert self._oracle
        self._oracle.apparent_type = float
        try:
            with self._watched():
                again = play(self.algorithm, self._problem, requests_of(after))
        finally:
            self._oracle.apparent_type = Fraction
        if assignment_of(again) != assignment_of(after):
            what = "a test of type that tells floats from fractions"
            raise cannot_follow(self._oracle.type_asked_at, what)

    def _require_reset(self) -> None:
        assert self._user
        if (variable := self._user.carried_over_variable(self._concrete_problem)) is not None:
            raise InputError(
                f"{self._user.place}: `{variable}` carries over from one sequence to the next, so "
                "nothing is proved. Keep state in state.memory or in a class, or reset all of it "
                "at the first request. For a cache, use functools.cache."
            )

    @contextmanager
    def _watched(self) -> Iterator[None]:
        assert self._user
        hidden_inputs: list[tuple[str, str]] = []
        try:
            with (
                tracing(
                    hidden_inputs,
                    self._user.place,
                    self._own_files,
                    self._cached_results.note_return,
                )
                if self._traced
                else nullcontext(),
                noting_calls_of_print(self._reachable.output_flow)
                if self._profiled
                else nullcontext(),
            ):
                yield
            if self._oracle and self._oracle.refusal:  # the user's code caught it
                raise self._oracle.refusal
        except CannotFollow as refusal:
            place = place_of_exception(refusal, self._user.place)
            unread = self._sourceless and refusal.args == (INTO_TEXT,)
            raise cannot_follow(place, refusal, _NO_SOURCE if unread else _FOLLOWS) from None
        for place, what in hidden_inputs:
            raise cannot_follow(place, what)
