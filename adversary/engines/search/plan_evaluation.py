"""Playing a plan against a compiled algorithm, to get its requests and estimate their ratio."""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.search.boundaries import FINE, Bisection, new_bisection, nudged_request
from adversary.engines.search.plans import ACROSS, IF_NEEDED, SHORT, Plan, Slots
from solvers.compiled.compiled_algorithm import CompiledAlgorithm, Kind
from solvers.compiled.harmonic_states import TOO_MANY_STATES
from solvers.compiled.jit import Floats, Ints, inlined, private_copy
from solvers.compiled.serving import (
    NO_ANSWER,
    choose_server,
    expected_cost,
    serve_request,
    start_sequence,
    store_request,
)
from solvers.compiled.threshold_table import threshold_choice
from solvers.compiled.work_function_sweep import insert_sorted

# The score of a plan that was not played to its end, because a callback gave no answer.
ABANDONED = -1.0
# The least nudge against a randomised algorithm, as a share of the gap. An expected cost may be
# as small as this, and must keep its digits.
_SMALL_NUDGE = 2.0**-22
# Costs are rounded up to this, so that 0/0 scores 1 and an unbounded ratio stays finite.
_LEAST_COST = 1e-11
# The share of its score that a plan loses for each costly request, so that the simpler of two
# equal plans wins. Rounding in an expected cost is larger, and must not outweigh the penalty.
_PENALTY, _RANDOMISED_PENALTY_FACTOR = 1e-12, 10**6


class Evaluator(NamedTuple):
    """All that one thread needs to play plans. Each play overwrites the last three arrays."""

    algorithm: CompiledAlgorithm
    slots: Slots
    bisection: Bisection
    # For each slot, the index of its row in the plan.
    row_of_slot: Ints
    # For each row, 1 once it has been played.
    is_played: Ints
    # For each slot, its row's request. On a line, computing the optimum then sorts them.
    request_of_slot: Floats


def new_evaluator(algorithm: CompiledAlgorithm, slots: Slots) -> Evaluator:
    zeros = np.zeros(len(slots.positions), dtype=np.int64)
    return Evaluator(
        algorithm.copy_for_thread(),
        slots,
        new_bisection(FINE),
        row_of_slot=private_copy(zeros),
        is_played=private_copy(zeros),
        request_of_slot=private_copy(slots.positions),
    )


@inlined
def _distance(distances: Floats, start: float, end: float) -> float:
    """Between two coordinates. `distances` is a finite metric's matrix, or empty on a line."""
    return float(distances[int(start), int(end)]) if len(distances) else abs(start - end)


@inlined
def _offline_cost(slots: Slots, request_of_slot: Floats) -> float:
    """On a line the optimum. Elsewhere the cost of the plan's own slots, which is never less."""
    if len(slots.distances) == 0:
        # Insertion sort, because in the order of their slots the requests are nearly sorted.
        for rank in range(1, len(request_of_slot)):
            insert_sorted(request_of_slot, rank, request_of_slot[rank])
    cost = 0.0
    for slot in range(len(request_of_slot)):
        cost += _distance(slots.distances, request_of_slot[slot], slots.positions[slot])
    return cost


@inlined
def _score(online: float, offline: float, penalties: int) -> float:
    """The ratio of the two costs, less so many penalties."""
    return max(online, _LEAST_COST) / max(offline, _LEAST_COST) * (1 - _PENALTY * penalties)


@inlined
def _oblivious_request(slots: Slots, row: Any) -> float:
    """A row's request against a randomised algorithm, which has no boundary or choice to follow.

    ACROSS moves the anchor a small way towards the next server, and SHORT half of the way.
    A SHORT row that chases moves by both.
    """
    neighbour = slots.server[row.slot] + (1 if row.nudge > 0 else -1)
    if row.nudge == 0 or not 0 <= neighbour < len(slots.server_positions):
        return float(row.anchor)
    gap = slots.server_positions[neighbour] - slots.positions[row.slot]
    small = _SMALL_NUDGE if abs(row.nudge) == ACROSS or row.chases else 0.0
    return float(row.anchor + gap * (small + 0.5 * (abs(row.nudge) == SHORT)))


@inlined
def _play_randomised(evaluator: Evaluator, plan: Plan, played: Plan) -> float:
    """`play_plan` for an oblivious adversary: rows keep their order. Too many states score 0."""
    algorithm, slots, costly = evaluator.algorithm, evaluator.slots, 0
    for step in range(len(plan)):
        row = plan[step]
        request = _oblivious_request(slots, row)
        store_request(algorithm, step, request)
        played[step] = row
        played[step].request = evaluator.request_of_slot[row.slot] = request
        costly += request != slots.positions[row.slot]
    online = expected_cost(algorithm, len(plan))
    if online == TOO_MANY_STATES:
        return 0.0
    if math.isnan(online):
        return ABANDONED
    offline = _offline_cost(slots, evaluator.request_of_slot)
    return _score(online, offline, _RANDOMISED_PENALTY_FACTOR * costly)


@inlined
def _request_and_choice(evaluator: Evaluator, step: int, row: Any) -> tuple[float, int]:
    """A row's request after its nudge, and the algorithm's server for it or NO_ANSWER."""
    algorithm, slots, request = evaluator.algorithm, evaluator.slots, row.anchor
    if algorithm.kind == Kind.THRESHOLD_RULE and request == slots.positions[row.slot]:
        passed = slots.server[row.slot] + 1  # the commonest case needs no binary search
        choice = threshold_choice(algorithm.thresholds, algorithm.servers, request, passed)
    else:
        choice = choose_server(algorithm, step, request)
    if row.nudge == 0 or choice == NO_ANSWER:
        return request, choice
    is_served_ahead = (algorithm.servers.positions[choice] - request) * row.nudge > 0
    if abs(row.nudge) == IF_NEEDED and is_served_ahead:
        return request, choice
    return nudged_request(algorithm, evaluator.bisection, step, row, choice)


@inlined
def _same_request(row: Any, other: Any) -> bool:
    """Whether the two rows give the same request after the same prefix."""
    return bool(row.anchor == other.anchor and row.nudge == other.nudge)


@inlined
def _play_deterministic(evaluator: Evaluator, plan: Plan, played: Plan, earlier: Plan) -> float:
    """`play_plan` for an adversary that sees each choice. A server's slots are taken in order."""
    algorithm, slots, is_played = evaluator.algorithm, evaluator.slots, evaluator.is_played
    servers = algorithm.servers
    for index in range(len(plan)):
        evaluator.row_of_slot[plan[index].slot], is_played[index] = index, 0
    start_sequence(algorithm)
    online, costly, first_unplayed = 0.0, 0, 0
    shared = 0  # the length of the prefix that is the same as in `earlier`
    index = 0  # from the second step on, the row whose slot the algorithm has just taken
    for step in range(len(plan)):
        if is_played[index] or not plan[index].chases:
            while is_played[first_unplayed]:
                first_unplayed += 1
            index = first_unplayed
        row, is_played[index] = plan[index], 1
        if step == shared and step < len(earlier) and _same_request(row, earlier[step]):
            request, choice, shared = earlier[step].request, earlier[step].choice, shared + 1
            if algorithm.kind == Kind.PYTHON:  # the callback must follow the sequence
                choice = choose_server(algorithm, step, request)
        else:
            request, choice = _request_and_choice(evaluator, step, row)
        if choice == NO_ANSWER:
            return ABANDONED
        played[step] = row
        played[step].request, played[step].choice = request, choice
        evaluator.request_of_slot[row.slot] = request
        cost = _distance(slots.distances, request, servers.positions[choice])
        online, costly = online + cost, costly + (cost > 0)
        taken = slots.first_of_server[choice] + servers.capacities[choice] - servers.room[choice]
        serve_request(algorithm, step, request, choice)
        index = evaluator.row_of_slot[taken]
    return _score(online, _offline_cost(slots, evaluator.request_of_slot), costly)


@inlined
def play_plan(evaluator: Evaluator, plan: Plan, played: Plan, earlier: Plan) -> float:
    """The plan's score, or ABANDONED. `plan` does not change.

    `played` gets its rows in the order of play, with `request` and `choice` filled in. As a plan,
    it gives the same sequence again. `earlier` is a plan that this evaluator has played, or is
    empty. The boundaries and choices of a prefix that it shares are not worked out again.
    """
    if not len(plan) == len(played) == len(evaluator.is_played):
        raise IndexError("a plan must have one row for each slot")
    kind = evaluator.algorithm.kind
    if kind == Kind.HARMONIC or kind == Kind.RANDOMISED_PYTHON:
        return _play_randomised(evaluator, plan, played)
    return _play_deterministic(evaluator, plan, played, earlier)
