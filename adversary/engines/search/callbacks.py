"""Callbacks through which the compiled annealer runs an algorithm that is written in Python.

Successive plans share most of their requests, so answers are remembered in a prefix tree.
"""

import ctypes
from abc import ABC, abstractmethod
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
from solvers.compiled.compiled_algorithm import CompiledAlgorithm
from solvers.compiled.frame import Frame
from solvers.compiled.harmonic_states import NEGLIGIBLE, TOO_MANY_STATES
from solvers.compiled.serving import NO_ANSWER
from solvers.errors import InputError, TooManyStates
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Problem
from solvers.model.state import State, initial_state, state_after
from solvers.user.algorithm import trial_sequences
from solvers.user.function import fits_floats, in_floats

_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_double, ctypes.c_double)
# A prefix tree is emptied when its states, times the length of a sequence, exceed this.
_MOST_REMEMBERED = 1_000_000


def problem_in_fast_numbers(algorithm: Algorithm, problem: Problem, exact: bool) -> Problem:
    """The problem in floats or integers if the algorithm accepts those, and else as it is."""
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


class PythonAlgorithm:
    """An algorithm, with the problem in the numbers that it is to be shown."""

    def __init__(self, algorithm: Algorithm, problem: Problem, frame: Frame) -> None:
        self.algorithm, self.problem, self._frame = algorithm, problem, frame
        self._origin, self.unit = float(frame.origin), float(frame.unit)
        self._in_floats = isinstance(problem.servers[0], float)
        self._server_at = dict(zip(frame.servers.tolist(), problem.servers, strict=True))

    def request_at(self, coordinate: float) -> Any:
        """The point that the algorithm is shown for a coordinate of the frame."""
        if coordinate in self._server_at:
            return self._server_at[coordinate]
        if self._in_floats:
            return self._origin + coordinate * self.unit
        return self._frame.to_point(coordinate)


class _Callback(ABC):
    """Offers `_answer` to kernels as a C function at `address`, until it is closed.

    An exception cannot pass through a kernel. So `_answer` keeps it in `_error` and gives
    NO_ANSWER from then on, as it does once the time is up.
    """

    def __init__(self, target: PythonAlgorithm, clock: Clock) -> None:
        self._target, self._clock = target, clock
        self._error: BaseException | None = None
        self._stopped = False
        self._empty_tree()
        self._c_function = _C_FUNCTION(self._answer)
        self.address = int(ctypes.cast(self._c_function, ctypes.c_void_p).value or 0)

    def close(self) -> None:
        """Free the prefix tree, and raise the exception that was kept, if any."""
        del self._c_function
        self._empty_tree()
        if self._error:
            raise self._error

    @abstractmethod
    def _empty_tree(self) -> None: ...

    @abstractmethod
    def _answer(self, step: int, previous: float, coordinate: float) -> int: ...


class _ChoiceNode:
    """A prefix of requests, with the algorithm's choice for the last of them."""

    __slots__ = ("children", "choice", "request", "state_after", "state_before")

    def __init__(self, state_before: State, request: Any, choice: int) -> None:
        self.state_before, self.request, self.choice = state_before, request, choice
        # Built when first needed, since most nodes are probes of a bisection and get no child.
        self.state_after: State | None = None
        self.children: dict[float, _ChoiceNode] = {}


class ChoiceCallback(_Callback):
    """Gives a deterministic algorithm's server for each request."""

    def _empty_tree(self) -> None:
        problem = self._target.problem
        root = _ChoiceNode(initial_state(problem), None, -1)
        root.state_after = root.state_before
        # _path[n] is the node for the first n requests of the sequence that is being played.
        self._path = [root] * (problem.total_capacity + 1)
        self._remembered = 0

    def _answer(self, step: int, previous: float, coordinate: float) -> int:
        """The server for `coordinate`, after `step` requests of which the last was `previous`."""
        if self._stopped:
            return NO_ANSWER
        try:
            path = self._path
            if step:
                node = path[step] = path[step - 1].children[previous]
            else:
                node = path[0]
            child = node.children.get(coordinate)
            if child is None:
                child = node.children[coordinate] = self._new_child(node, coordinate)
            elif step == 0 and self._remembered * len(path) > _MOST_REMEMBERED:
                self._empty_tree()
                return self._answer(step, previous, coordinate)
            return child.choice
        except BaseException as error:
            self._error, self._stopped = error, True
            return NO_ANSWER

    def _new_child(self, node: _ChoiceNode, coordinate: float) -> _ChoiceNode:
        self._remembered += 1
        self._stopped, target = self._clock.expired, self._target
        if node.state_after is None:
            node.state_after = state_after(node.state_before, node.request, node.choice)
        request = target.request_at(coordinate)
        state = forked_state(target.algorithm, target.problem, node.state_after)
        return _ChoiceNode(state, request, target.algorithm.choose(state, request))


class _DistributionNode(NamedTuple):
    """A prefix of requests, with the states that a randomised algorithm may be in after it."""

    branches: list[Branch]
    expected_cost: float
    children: "dict[float, _DistributionNode]"


class ExpectedCostCallback(_Callback):
    """Gives a randomised algorithm's expected cost for the sequence in `compiled.requests`."""

    def __init__(
        self, target: PythonAlgorithm, clock: Clock, compiled: CompiledAlgorithm, most_states: int
    ) -> None:
        super().__init__(target, clock)
        self._requests, self._result = compiled.requests, compiled.callback.expected_cost
        self._algorithm, self._most_states = target.algorithm, most_states

    def _empty_tree(self) -> None:
        self._root = _DistributionNode([Branch(initial_state(self._target.problem), 1.0)], 0.0, {})
        self._remembered = 0

    def _answer(self, step: int, previous: float, coordinate: float) -> int:
        """Store the expected cost of the first `step` requests. The other arguments are unused."""
        if self._stopped:
            return NO_ANSWER
        try:
            self._result[0] = self._expected_cost(self._requests[:step].tolist())
        except TooManyStates:
            self._result[0] = TOO_MANY_STATES
        except BaseException as error:
            self._error, self._stopped = error, True
            return NO_ANSWER
        return 0

    def _expected_cost(self, coordinates: list[float]) -> float:
        if self._remembered * len(coordinates) > _MOST_REMEMBERED:
            self._empty_tree()
        node = self._root
        try:
            for coordinate in coordinates:
                if coordinate not in node.children:
                    node.children[coordinate] = self._new_child(node, coordinate)
                node = node.children[coordinate]
        except ReadsEarlierChoices:  # so states with different histories must not be merged
            self._algorithm = replace(self._algorithm, ignores_past_servers=False)
            self._empty_tree()
            return self._expected_cost(coordinates)
        return node.expected_cost / self._target.unit

    def _new_child(self, node: _DistributionNode, coordinate: float) -> _DistributionNode:
        self._stopped = self._clock.expired
        problem, request = self._target.problem, self._target.request_at(coordinate)
        branches, chances = advance_branches(
            self._algorithm, problem, node.branches, request, self._most_states
        )
        self._remembered += len(branches)
        cost = sum(chance * problem.distance(request, server) for server, chance in chances.items())
        likely = [branch for branch in branches if branch.probability > NEGLIGIBLE]
        return _DistributionNode(likely, node.expected_cost + cost, {})
