"""A randomised algorithm's exact expected cost, by carrying all its states forward."""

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
from solvers.errors import Randomises, TooManyStates
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after, surrounding

# Positive, and of any sum.
Weights = Mapping[int, Any]
# For each request, the probability of each server.
Probabilities = tuple[Mapping[int, Fraction], ...]
_Value = TypeVar("_Value")


class ReadsEarlierChoices(Exception):
    """The algorithm read its earlier choices, so states that differ in them must stay apart."""


@dataclass(frozen=True)
class Weighted:
    """The `choose` of a built-in algorithm that sees only the room that is left."""

    name: str
    function: Callable[[State, Point], Weights]

    def __call__(self, state: State, request: Point) -> int:
        raise Randomises(self.name)

    def weights(self, state: State, request: Point, merged: bool) -> Weights:
        return self.function(state, request)


def harmonic(state: State, request: Point) -> Weights:
    """Each free neighbour in inverse proportion to its distance."""
    around = surrounding(state, request)
    if len(around) == 1:
        return {around[0]: 1}
    left, right = around
    return {left: state.distance(request, right), right: state.distance(request, left)}


class Branch(NamedTuple):
    """Its history is that of the likeliest of the runs that were merged into it."""

    state: State
    probability: Any


def advance_branches(
    algorithm: Algorithm, problem: Problem, branches: Sequence[Branch], request: Point, most: int
) -> tuple[list[Branch], Counter[int]]:
    """The branches after one more request, and the probability of each server."""
    merged = algorithm.merges and algorithm.resumable
    following: dict[Hashable, tuple[State, int, Any, Any]] = {}
    chances: Counter[int] = Counter()
    for state, probability in branches:
        state = _resumed(algorithm, problem, state)
        weights = _weights(algorithm, state, request, merged)
        memory = _fingerprint(state.memory) if merged else object()
        share = probability / sum(weights.values())
        for j, weight in weights.items():
            chances[j] += (chance := share * weight)
            room = state.remaining
            key = (*room[:j], room[j] - 1, *room[j + 1 :], memory)
            known = following.get(key)
            likeliest = known[:3] if known and known[2] >= chance else (state, j, chance)
            following[key] = (*likeliest, chance + known[3] if known else chance)
        if len(following) > most:
            raise TooManyStates(
                f"{algorithm.name} can be in more than {most:,} states after request "
                f"{len(state.history) + 1}, which is the limit. States are merged only if their "
                "room and memory are equal, and the servers in state.history are never read."
            )
    after = [Branch(state_after(it, request, j), sum_) for it, j, _, sum_ in following.values()]
    return after, chances


def _weights(algorithm: Algorithm, state: State, request: Point, merged: bool) -> Weights:
    weights = getattr(algorithm.choose, "weights", None)
    return weights(state, request, merged) if weights else {algorithm.choose(state, request): 1}


def _resumed(algorithm: Algorithm, problem: Problem, state: State) -> State:
    if algorithm.resumable:
        return State(*state[:5], copy.deepcopy(state.memory) if state.memory else {}, state.space)
    again = initial_state(problem)
    for request, j in state.history:
        _weights(algorithm, again, request, False)
        again = state_after(again, request, j)
    return again


class _Fingerprinter(pickle.Pickler):
    def persistent_id(self, value: object) -> int | None:
        return id(value) if isinstance(value, type | FunctionType) else None


def _fingerprint(memory: dict[Any, Any]) -> Hashable:
    """Equal only for equal memories."""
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
    """The probabilities, and the assignment of a likely run."""
    branches, chances = [Branch(initial_state(problem), Fraction(1))], []
    try:
        for request in requests:
            branches, step = advance_branches(
                algorithm, problem, branches, request, limits.OUTCOMES
            )
            chances.append({j: Fraction(step[j]) for j in sorted(step)})
    except ReadsEarlierChoices:
        return probabilities_of(replace(algorithm, merges=False), problem, requests)
    return tuple(chances), assignment_of(max(branches, key=lambda it: it.probability).state)


def expected_cost(problem: Problem, requests: Sequence[Point], chances: Probabilities) -> Fraction:
    steps = zip(requests, chances, strict=True)
    costs = (p * problem.distance(at, j) for at, step in steps for j, p in step.items())
    return sum(costs, Fraction(0))


def retry_if_randomised(algorithm: Algorithm, work: Callable[[Algorithm], _Value]) -> _Value:
    """A function may show only late that it is randomised. The work then starts again."""
    try:
        return work(algorithm)
    except Randomises:
        if algorithm.randomised:
            raise
        return work(replace(algorithm, randomised=True))


def online_cost(algorithm: Algorithm, problem: Problem, requests: Sequence[Point]) -> Fraction:
    """In expectation, if the algorithm is randomised."""
    if algorithm.randomised:
        return expected_cost(problem, requests, probabilities_of(algorithm, problem, requests)[0])
    return problem.cost(requests, assignment_of(play(algorithm, problem, requests)))
