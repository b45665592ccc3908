"""Lets the compiled refiner question an algorithm in Python, reusing shared prefixes."""

import ctypes
from dataclasses import replace
from typing import Any, NamedTuple

from adversary.clock import Clock
from solvers.algorithms.online import Algorithm, forked_state, play
from solvers.algorithms.randomised import (
    Branch,
    ReadsEarlierChoices,
    advance_branches,
    probabilities_of,
)
from solvers.compiled.compiled_algorithm import COSTS, HISTORY, CompiledForm
from solvers.compiled.frame import Frame
from solvers.compiled.harmonic_states import NEGLIGIBLE, TOO_MANY_STATES
from solvers.errors import InputError, TooManyStates
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Problem
from solvers.model.state import State, initial_state, state_after
from solvers.user.algorithm import trial_sequences
from solvers.user.function import fits_floats, in_floats

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_double, ctypes.c_double)
# Remembered answers, times the length of a sequence: this bounds the memory.
_MOST_REMEMBERED = 1_000_000


def stand_in(algorithm: Algorithm, problem: Problem, exact: bool) -> Problem:
    """The problem in the fastest numbers that the algorithm answers alike on."""
    if isinstance(problem.space, FiniteMetric):
        return problem if algorithm.black_box else replace(problem, space=problem.space.in_integers)
    if exact or not fits_floats(problem):
        return problem
    try:
        fast = in_floats(problem)
        for requests in trial_sequences(problem):
            if algorithm.randomised:
                probabilities_of(algorithm, fast, list(map(float, requests[:3])))
            else:
                play(algorithm, fast, map(float, requests))
    except InputError:
        return problem
    return fast


class _Node:
    """A prefix. Most are probes that nothing follows, so the state is built when first needed."""

    __slots__ = ("answer", "before", "children", "request", "state")

    def __init__(self, before: State, request: Any, answer: int) -> None:
        self.before, self.request, self.answer = before, request, answer
        self.state: State | None = None
        self.children: dict[float, _Node] = {}


class BlackBox:
    def __init__(self, algorithm: Algorithm, frame: Frame, shown: Problem, clock: Clock) -> None:
        self._algorithm, self._frame, self._shown, self._clock = algorithm, frame, shown, clock
        self._in_floats = isinstance(shown.servers[0], float)
        self._origin, self._unit = float(frame.origin), float(frame.unit)
        self._server_at = dict(zip(frame.servers.tolist(), shown.servers, strict=True))
        self._path: list[_Node] = []
        self._remembered = 0
        self._error: BaseException | None = None
        self._stopped = False
        self._forget()
        self._callback = _SIGNATURE(self._answer)
        self.address = int(ctypes.cast(self._callback, ctypes.c_void_p).value or 0)

    def close(self) -> None:
        """Free the prefixes, and raise what could not be raised through compiled code."""
        del self._callback, self._path
        if self._error:
            raise self._error

    def _forget(self) -> None:
        root = _Node(initial_state(self._shown), None, -1)
        root.state = root.before
        self._path = [root] * (self._shown.total_capacity + 1)
        self._remembered = 0

    def _answer(self, step: int, previous: float, coordinate: float) -> int:
        if self._stopped:
            return -1
        try:
            path = self._path
            if step:
                node = path[step] = path[step - 1].children[previous]
            else:
                node = path[0]
            known = node.children.get(coordinate)
            if known is None:
                known = node.children[coordinate] = self._question(node, coordinate)
            elif step == 0 and self._remembered * len(path) > _MOST_REMEMBERED:
                self._forget()
                return self._answer(step, previous, coordinate)
            return known.answer
        except BaseException as error:
            self._error, self._stopped = error, True
            return -1

    def _question(self, node: _Node, coordinate: float) -> _Node:
        self._remembered += 1
        self._stopped = self._clock.expired
        if node.state is None:
            node.state = state_after(node.before, node.request, node.answer)
        request, state = (
            self._request(coordinate),
            forked_state(self._algorithm, self._shown, node.state),
        )
        return _Node(state, request, self._algorithm.choose(state, request))

    def _request(self, coordinate: float) -> Any:
        if coordinate in self._server_at:
            return self._server_at[coordinate]
        if self._in_floats:
            return self._origin + coordinate * self._unit
        return self._frame.to_point(coordinate)


class _Prefix(NamedTuple):
    branches: list[Branch]
    cost: float
    children: "dict[float, _Prefix]"


class RandomisedBox(BlackBox):
    """Is asked for the expected cost of a whole sequence, which it finds in the compiled form."""

    def __init__(
        self, algorithm: Algorithm, frame: Frame, shown: Problem, clock: Clock, form: CompiledForm
    ) -> None:
        super().__init__(algorithm, frame, shown, clock)
        self._reals, self._most = form.reals, int(form.weight)

    def _forget(self) -> None:
        super()._forget()
        self._root = _Prefix([Branch(initial_state(self._shown), 1.0)], 0.0, {})

    def _answer(self, step: int, previous: float, coordinate: float) -> int:
        if self._stopped:
            return -1
        try:
            self._reals[COSTS, 0] = self._expected(self._reals[HISTORY, :step].tolist())
        except TooManyStates:
            self._reals[COSTS, 0] = TOO_MANY_STATES
        except BaseException as error:
            self._error, self._stopped = error, True
            return -1
        return 0

    def _expected(self, coordinates: list[float]) -> float:
        if self._remembered * len(coordinates) > _MOST_REMEMBERED:
            self._forget()
        prefix = self._root
        try:
            for coordinate in coordinates:
                if coordinate not in prefix.children:
                    prefix.children[coordinate] = self._extended(prefix, self._request(coordinate))
                prefix = prefix.children[coordinate]
        except ReadsEarlierChoices:
            self._algorithm = replace(self._algorithm, merges=False)
            self._forget()
            return self._expected(coordinates)
        return prefix.cost / self._unit

    def _extended(self, prefix: _Prefix, request: Any) -> _Prefix:
        self._stopped, shown = self._clock.expired, self._shown
        branches, chances = advance_branches(
            self._algorithm, shown, prefix.branches, request, self._most
        )
        self._remembered += len(branches)
        cost = sum(chance * shown.distance(request, j) for j, chance in chances.items())
        likely = [it for it in branches if it.probability > NEGLIGIBLE]
        return _Prefix(likely, prefix.cost + cost, {})
