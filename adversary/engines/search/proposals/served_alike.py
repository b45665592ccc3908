"""Scoring a proposed sequence by the worst one that the algorithm serves alike.

A sequence's own ratio says little, since the ratio is high only at the algorithm's decision
boundaries. So each request is first moved as near to its server in the optimum as it can go
without changing any of the algorithm's choices. On a line that takes as much from the optimum's
cost as from the algorithm's, or more, and so the ratio rises.

Requests are given by their coordinates in the annealer's frame.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.callbacks import PythonAlgorithm, problem_in_fast_numbers
from adversary.engines.search.exact_sequences import witness_of_plan
from adversary.engines.search.plans import ScoredPlan, zero_cost_plan
from solvers.algorithms.online import assignment_of, forked_state, serve
from solvers.compiled.jit import Floats
from solvers.model.line import sorted_matching
from solvers.model.optimum import optimal_assignment
from solvers.model.state import State, initial_state

# Halvings in a bisection: for every proposal, and again for one that is the best so far.
_ROUGH_HALVINGS, _FINE_HALVINGS = 10, 30


def proposal_scorer(annealer: Annealer, clock: Clock) -> Callable[[Sequence[float]], ScoredPlan]:
    """The function that scores proposals, by the best method that the algorithm allows."""
    algorithm = annealer.algorithm
    if algorithm.randomised:
        return partial(_score_randomised, annealer, clock)
    if annealer.problem.on_line and (algorithm.rule or algorithm.automaton):
        return partial(_score_with_known_boundaries, annealer, clock)
    return _ProbingScorer(annealer, clock).score


def _score_with_known_boundaries(
    annealer: Annealer, clock: Clock, proposal: Sequence[float]
) -> ScoredPlan:
    """`witness_of_plan` moves the requests to their boundaries, so the plan can stay as it is."""
    plan = _play(annealer, proposal, clock).plan
    return ScoredPlan(float(min(witness_of_plan(annealer, plan, clock).ratio, 10**100)), plan)


def _score_randomised(annealer: Annealer, clock: Clock, proposal: Sequence[float]) -> ScoredPlan:
    """Probabilities change with every move, so try each request on its server in the optimum."""
    requests, best = list(proposal), _play(annealer, proposal, clock)
    for step, slot in enumerate(_optimal_slots(annealer, proposal)):
        if clock.expired:
            break
        moved = [*requests[:step], annealer.slots[slot], *requests[step + 1 :]]
        if (find := _play(annealer, moved, clock)).score >= best.score:
            requests, best = moved, find
    return best


class _ProbingScorer:
    """For a deterministic algorithm whose boundaries can be found only by asking it."""

    def __init__(self, annealer: Annealer, clock: Clock) -> None:
        self._annealer, self._clock = annealer, clock
        problem = problem_in_fast_numbers(annealer.algorithm, annealer.problem, exact=False)
        self._target = PythonAlgorithm(annealer.algorithm, problem, annealer.frame)
        self._best_rough_score = 0.0
        # How many later choices a move is checked against: none, until a move has changed one.
        self._lookahead = 0

    def score(self, proposal: Sequence[float]) -> ScoredPlan:
        """The proposal counts too, since in a finite metric a move may lower the ratio."""
        sequences = [proposal, self._move_requests(proposal, _ROUGH_HALVINGS)]
        finds = [_play(self._annealer, requests, self._clock) for requests in sequences]
        if self._annealer.problem.on_line and finds[-1].score > self._best_rough_score:
            self._best_rough_score = finds[-1].score
            moved = self._move_requests(proposal, _FINE_HALVINGS)
            finds.append(_play(self._annealer, moved, self._clock))
        return max(finds, key=lambda find: find.score)

    def _move_requests(self, proposal: Sequence[float], halvings: int) -> list[float]:
        """Move the last request first, so that the state before each is still the proposal's."""
        annealer, requests = self._annealer, list(proposal)
        states = list(
            accumulate(requests, self._serve, initial=initial_state(self._target.problem))
        )
        choices, slots = assignment_of(states[-1]), _optimal_slots(annealer, proposal)

        def is_served_alike(step: int, request: float) -> bool:
            later = requests[step + 1 : step + 1 + self._lookahead]
            return self._makes_choices(states[step], [request, *later], choices[step:])

        for step in reversed(range(len(requests))):
            if self._clock.expired:
                return requests
            allows, goal = partial(is_served_alike, step), float(annealer.slots[slots[step]])
            requests[step] = (
                _bisect_towards(allows, requests[step], goal, halvings)
                if annealer.problem.on_line
                else _nearest_point(allows, requests[step], annealer.frame.distances[int(goal)])
            )
        if self._lookahead or self._makes_choices(states[0], requests, choices):
            return requests
        self._lookahead = len(requests)
        return self._move_requests(proposal, halvings)

    def _makes_choices(
        self, state: State, requests: Sequence[float], choices: Sequence[int]
    ) -> bool:
        for request, choice in zip(requests, choices, strict=False):
            state = self._serve(state, request)
            if state.history[-1][1] != choice:
                return False
        return True

    def _serve(self, state: State, coordinate: float) -> State:
        algorithm, problem = self._target.algorithm, self._target.problem
        request = self._target.request_at(coordinate)
        return serve(algorithm, forked_state(algorithm, problem, state), request)


def _bisect_towards(
    allows: Callable[[float], bool], start: float, goal: float, halvings: int
) -> float:
    """The goal if it is allowed, and else an allowed point just short of a boundary on the way."""
    if allows(goal):
        return goal
    for _ in range(halvings):
        middle = (start + goal) / 2
        start, goal = (middle, goal) if allows(middle) else (start, middle)
    return start


def _nearest_point(
    allows: Callable[[float], bool], start: float, distances_to_goal: Floats
) -> float:
    """The allowed point of a finite metric that is nearest to the goal."""
    by_distance = np.argsort(distances_to_goal, kind="stable").tolist()
    return float(next(filter(allows, by_distance), start))


def _optimal_slots(annealer: Annealer, requests: Sequence[float]) -> list[int]:
    """Each request's slot in an optimal assignment."""
    slots = range(len(requests))
    if annealer.problem.on_line:
        return sorted_matching(requests, slots)
    points = [annealer.frame.to_point(request) for request in requests]
    return sorted_matching(optimal_assignment(annealer.problem, points), slots)


def _play(annealer: Annealer, requests: Sequence[float], clock: Clock) -> ScoredPlan:
    """Play the requests as they stand, in their order."""
    plan = zero_cost_plan(annealer.slots)
    plan["anchor"], plan["slot"] = requests, _optimal_slots(annealer, requests)
    return annealer.best_of([plan], clock)
