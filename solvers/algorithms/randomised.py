"""A randomised algorithm's exact expected cost, from the distribution over its states."""

import copy
import io
import pickle
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from types import FunctionType
from typing import Any, NamedTuple, TypeVar

from solvers import limits
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.errors import RandomisedAlgorithmError, TooManyStates
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after, surrounding_servers

# A positive weight for each server that may be chosen. They need not sum to 1.
Weights = Mapping[int, Any]
# For each request, the probability of each server.
Probabilities = tuple[Mapping[int, Fraction], ...]
_Value = TypeVar("_Value")


class ReadsEarlierChoices(Exception):
    """The algorithm read its earlier choices, so states that differ in them must stay apart."""


@dataclass(frozen=True)
class RandomisedChoice:
    """The `choose` of a built-in randomised algorithm: it has weights, but no single answer."""

    name: str
    function: Callable[[State, Point], Weights]

    def __call__(self, state: State, request: Point) -> int:
        raise RandomisedAlgorithmError(self.name)

    def weights(self, state: State, request: Point, merged: bool) -> Weights:
        return self.function(state, request)


def harmonic(state: State, request: Point) -> Weights:
    """Each free neighbour in inverse proportion to its distance."""
    around = surrounding_servers(state, request)
    if len(around) == 1:
        return {around[0]: 1}
    left, right = around
    return {left: state.distance(request, right), right: state.distance(request, left)}


class Branch(NamedTuple):
    """A state with its probability. Its history is that of the likeliest run merged into it."""

    state: State
    probability: Any


def advance_branches(
    algorithm: Algorithm,
    problem: Problem,
    branches: Sequence[Branch],
    request: Point,
    max_states: int,
) -> tuple[list[Branch], Counter[int]]:
    """The branches after one more request, and the probability of each server."""
    merged = algorithm.ignores_past_servers and algorithm.resumable
    # For each next state: the state, server and probability of the likeliest step that leads to
    # it, and the probability of all such steps together.
    following: dict[Hashable, tuple[State, int, Any, Any]] = {}
    probabilities: Counter[int] = Counter()
    for state, probability in branches:
        state = _independent_copy(algorithm, problem, state)
        weights = _weights(algorithm, state, request, merged)
        memory = _fingerprint(state.memory) if merged else object()
        share = probability / sum(weights.values())
        for j, weight in weights.items():
            probabilities[j] += (chance := share * weight)
            room = state.remaining
            key = (*room[:j], room[j] - 1, *room[j + 1 :], memory)
            known = following.get(key)
            likeliest = known[:3] if known and known[2] >= chance else (state, j, chance)
            following[key] = (*likeliest, chance + known[3] if known else chance)
        if len(following) > max_states:
            raise TooManyStates(
                f"{algorithm.name} can be in more than {max_states:,} states after request "
                f"{len(state.history) + 1}, which is the limit. States are merged only if their "
                "room and memory are equal, and the servers in state.history are never read."
            )
    after = [
        Branch(state_after(state, request, j), total) for state, j, _, total in following.values()
    ]
    return after, probabilities


def _weights(algorithm: Algorithm, state: State, request: Point, merged: bool) -> Weights:
    weights = getattr(algorithm.choose, "weights", None)
    return weights(state, request, merged) if weights else {algorithm.choose(state, request): 1}


def _independent_copy(algorithm: Algorithm, problem: Problem, state: State) -> State:
    """A copy of the state with its own memory, by replaying the run if it cannot be copied."""
    if algorithm.resumable:
        return State(*state[:5], copy.deepcopy(state.memory) if state.memory else {}, state.space)
    replayed = initial_state(problem)
    for request, j in state.history:
        _weights(algorithm, replayed, request, False)
        replayed = state_after(replayed, request, j)
    return replayed


class _Fingerprinter(pickle.Pickler):
    def persistent_id(self, value: object) -> int | None:
        return id(value) if isinstance(value, type | FunctionType) else None


def _fingerprint(memory: dict[Any, Any]) -> Hashable:
    """A key that two memories share only if they are equal. Equal ones may get different keys."""
    if not memory:
        return None
    try:
        _Fingerprinter(buffer := io.BytesIO()).dump(memory)
    except Exception:
        return object()
    return buffer.getvalue()


def probabilities_of(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point]
) -> tuple[Probabilities, tuple[int, ...]]:
    """For each request the probability of each server, and the assignment of one likely run."""
    branches, probabilities = [Branch(initial_state(problem), Fraction(1))], []
    try:
        for request in requests:
            branches, step = advance_branches(
                algorithm, problem, branches, request, limits.OUTCOMES
            )
            probabilities.append({j: Fraction(0) + step[j] for j in sorted(step)})
    except ReadsEarlierChoices:
        return probabilities_of(replace(algorithm, ignores_past_servers=False), problem, requests)
    likeliest = max(branches, key=lambda branch: branch.probability)
    return tuple(probabilities), assignment_of(likeliest.state)


def choices_of(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point]
) -> tuple[Probabilities, tuple[int, ...]]:
    """As `probabilities_of`, but quicker if the algorithm is deterministic."""
    if algorithm.randomised:
        return probabilities_of(algorithm, problem, requests)
    assignment = assignment_of(play(algorithm, problem, requests))
    return as_probabilities(assignment), assignment


def as_probabilities(assignment: Sequence[int]) -> Probabilities:
    """Each request goes to its server with probability 1."""
    return tuple({j: Fraction(1)} for j in assignment)


def expected_cost(
    problem: Problem, requests: Sequence[Point], probabilities: Probabilities
) -> Fraction:
    steps = zip(requests, probabilities, strict=True)
    costs = (
        chance * problem.distance(request, j)
        for request, step in steps
        for j, chance in step.items()
    )
    return sum(costs, Fraction(0))


def retry_if_randomised(algorithm: Algorithm, work: Callable[[Algorithm], _Value]) -> _Value:
    """Run `work`, and run it again as for a randomised algorithm if it turns out to be one.

    A user's function may return weights on some inputs only, so this cannot be known beforehand.
    """
    try:
        return work(algorithm)
    except RandomisedAlgorithmError:
        if algorithm.randomised:
            raise
        return work(replace(algorithm, randomised=True))


def online_cost(algorithm: Algorithm, problem: Problem, requests: Sequence[Point]) -> Fraction:
    """The algorithm's exact cost: the expected cost, if it is randomised."""
    if algorithm.randomised:
        return expected_cost(problem, requests, probabilities_of(algorithm, problem, requests)[0])
    return problem.cost(requests, assignment_of(play(algorithm, problem, requests)))
