"""An online algorithm, and playing it on a sequence."""

import copy
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from solvers.algorithms.automaton import States
from solvers.algorithms.threshold import ThresholdRule
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after


class Lookback(NamedTuple):
    """Which compiled form fits an algorithm that is no rule or automaton, and with what weight."""

    form: Literal["work-function", "robust-matching", "harmonic"]
    weight: Fraction


def _unguarded(seconds: float | None) -> AbstractContextManager[None]:
    return nullcontext()


@dataclass(frozen=True)
class Algorithm:
    """An algorithm set up for one problem. `choose` is the truth; the rest are faster views."""

    name: str
    choose: Callable[[State, Point], int]
    rule: ThresholdRule | None = None
    lookback: Lookback | None = None
    # The same algorithm on another problem.
    set_up_for: "Callable[[Problem], Algorithm] | None" = None
    # A user's code, of which nothing can be assumed.
    black_box: bool = False
    # False if it keeps state outside `memory`, so that only whole runs can be trusted.
    resumable: bool = True
    # Entered around any work that calls `choose`, with the seconds that one call may take.
    guard: Callable[[float | None], AbstractContextManager[None]] = _unguarded
    # What a record must hold, beside the name, to say which algorithm this was.
    identity: Mapping[str, Any] = field(default_factory=dict)
    # True if floats may take part in its decisions.
    uses_floats: bool = False
    # True if its answer is known to depend on the room left and the request alone.
    memoryless: bool = False
    automaton: States | None = None
    # True if it only weighs matchings of all the requests so far, and the distance. Their order
    # then makes no difference, nor does how far one of them lies beyond an end server.
    by_work: bool = False
    # True once it is known to give weights to several servers. `choose` then has `weights`.
    randomised: bool = False
    # False once it is known to look at which servers the earlier requests went to.
    merges: bool = True


def play(algorithm: Algorithm, problem: Problem, requests: Iterable[Point]) -> State:
    """The state after the algorithm has served all the requests."""
    state = initial_state(problem)
    for request in requests:
        state = serve(algorithm, state, request)
    return state


def serve(algorithm: Algorithm, state: State, request: Point) -> State:
    """One step of a run. The old state's memory is used up."""
    return state_after(state, request, algorithm.choose(state, request))


def forked_state(algorithm: Algorithm, problem: Problem, state: State) -> State:
    """A twin of the state to try a request on, leaving the original for other tries."""
    if not algorithm.resumable:
        return play(algorithm, problem, (request for request, _ in state.history))
    memory = copy.deepcopy(state.memory) if state.memory else {}
    return State(*state[:5], memory, state.space)


def assignment_of(state: State) -> tuple[int, ...]:
    return tuple(j for _, j in state.history)


def requests_of(state: State) -> tuple[Point, ...]:
    return tuple(request for request, _ in state.history)
