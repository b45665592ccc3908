"""An online algorithm, and playing it on a sequence."""

import copy
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from solvers.algorithms.automaton import States
from solvers.algorithms.threshold import ThresholdRule
from solvers.errors import InputError
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after


class Lookback(NamedTuple):
    """Selects the compiled form of an algorithm that is neither a rule nor an automaton.

    `weight` is 1/gamma for the work function (0 for Permutation), and t for Robust-Matching.
    """

    form: Literal["work-function", "robust-matching", "harmonic"]
    weight: Fraction


def _no_guard(seconds: float | None) -> AbstractContextManager[None]:
    return nullcontext()


@dataclass(frozen=True)
class Algorithm:
    """An algorithm set up for one problem. `choose` defines it; other fields allow shortcuts."""

    name: str
    choose: Callable[[State, Point], int]
    # Equivalent forms, if there are any, which can be compiled or solved exactly.
    rule: ThresholdRule | None = None
    lookback: Lookback | None = None
    # Sets up the same algorithm for another problem.
    set_up_for: "Callable[[Problem], Algorithm] | None" = None
    # A user's code, of which nothing can be assumed.
    black_box: bool = False
    # False if it keeps state outside `memory`, so that only whole runs can be trusted.
    resumable: bool = True
    # Entered around any work that calls `choose`, with the seconds that one call may take.
    guard: Callable[[float | None], AbstractContextManager[None]] = _no_guard
    # What a record must hold, beside the name, to say which algorithm this was.
    identity: Mapping[str, Any] = field(default_factory=dict)
    # True if floats may take part in its decisions.
    uses_floats: bool = False
    # True if its answer is known to depend on the room left and the request alone.
    memoryless: bool = False
    # An equivalent automaton, if one is known.
    automaton: States | None = None
    # True if it decides by the work function and the distance alone. The order of the earlier
    # requests then makes no difference, nor does how far one lies beyond an end server.
    uses_work_function: bool = False
    # True once it is known to give weights to several servers. `choose` then has `weights`.
    randomised: bool = False
    # False once it is known to read which servers the earlier requests went to. Until then, a
    # randomised algorithm's runs are merged when their room and memory are equal.
    ignores_past_servers: bool = True
    # A user's threshold rule as a black box, which computes each boundary when it needs it.
    as_function: "Callable[[], Algorithm] | None" = None


def on_symbolic_space(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The algorithm for a problem whose positions or distances are unknowns, or depend on ε.

    A user's code is not set up again, which takes fractions. It reads the servers from the state.
    """
    if algorithm.as_function:
        return algorithm.as_function()
    if algorithm.black_box:
        return replace(algorithm, rule=None, automaton=None)
    if algorithm.set_up_for is None:
        raise InputError(f"{algorithm.name} is defined for its own servers only.")
    return algorithm.set_up_for(problem)


def play(algorithm: Algorithm, problem: Problem, requests: Iterable[Point]) -> State:
    """The state after the algorithm has served all the requests."""
    state = initial_state(problem)
    for request in requests:
        state = serve(algorithm, state, request)
    return state


def serve(algorithm: Algorithm, state: State, request: Point) -> State:
    """Serve one request. This may change the old state's `memory`, which the new one shares."""
    return state_after(state, request, algorithm.choose(state, request))


def forked_state(algorithm: Algorithm, problem: Problem, state: State) -> State:
    """An independent copy of the state, so that several next requests can be tried from it."""
    if not algorithm.resumable:
        return play(algorithm, problem, (request for request, _ in state.history))
    memory = copy.deepcopy(state.memory) if state.memory else {}
    return State(*state[:5], memory, state.space)


def assignment_of(state: State) -> tuple[int, ...]:
    return tuple(j for _, j in state.history)


def requests_of(state: State) -> tuple[Point, ...]:
    return tuple(request for request, _ in state.history)
