"""Plans: descriptions of a request sequence that follow the algorithm's decision boundaries.

A worst case puts its requests exactly where the algorithm changes its choice, and those points
move when an earlier request does. So a plan says how to find each request, not where it is.

A plan has one row for each slot (one unit of a server's capacity), and the optimum is meant to
serve the row's request by that slot. Rows are played in order, except that a row that `chases`
is played as soon as the algorithm has taken its slot.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints, Records

PLAN_ROW = np.dtype(
    [
        # Every slot is in exactly one row.
        ("slot", np.int64),
        # Where the request is, unless it is nudged.
        ("anchor", np.float64),
        # 0, or one of the nudges below to move right, or its negative to move left.
        ("nudge", np.int64),
        # 0 or 1.
        ("chases", np.int64),
        # Filled in when the plan is played: the request, and a deterministic algorithm's server.
        ("request", np.float64),
        ("choice", np.int64),
    ]
)
# A nudged request ends just across the nearest boundary, or just short of it. IF_NEEDED is like
# ACROSS, but leaves a request alone if it is served from that side already.
ACROSS, SHORT, IF_NEEDED = 1, 2, 3

# An array of PLAN_ROW.
Plan = Records


class ScoredPlan(NamedTuple):
    """A plan that has been played, and its ratio as floats estimate it."""

    score: float
    plan: Plan
    # In a search, the number of the independent start from which it descends.
    origin: int | None = None


class Slots(NamedTuple):
    """The problem as plans see it. Slots are numbered server by server."""

    # For each slot, its coordinate and its server.
    positions: Floats
    server: Ints
    # For each server, its first slot. A last entry holds the number of slots.
    first_of_server: Ints
    # For each server, its coordinate.
    server_positions: Floats
    # The matrix of a finite metric. It is empty on a line.
    distances: Floats


def slots_of(frame: Frame) -> Slots:
    capacities = np.array(frame.problem.capacities)
    server = np.repeat(np.arange(len(capacities)), capacities)
    first_of_server = np.cumsum([0, *capacities])
    return Slots(frame.servers[server], server, first_of_server, frame.servers, frame.distances)


def zero_cost_plan(slot_positions: Floats) -> Plan:
    """The plan that requests each slot in turn, at its own position."""
    plan = np.zeros(len(slot_positions), PLAN_ROW)
    plan["slot"], plan["anchor"] = np.arange(len(plan)), slot_positions
    return plan


def rescale_plan(plan: Plan, old_slots: Floats, new_slots: Floats) -> Plan:
    """The plan for another layout on the line. Each request keeps its share of its gap."""
    rescaled = plan.copy()
    for field in ("anchor", "request"):
        rescaled[field] = np.interp(plan[field], old_slots, new_slots)
    return rescaled


def lift_plan(plan: Plan, slot_positions: Floats, capacities: tuple[int, ...]) -> Plan:
    """Extend a plan for capacity 1: first use up all but one slot of each server, at no cost."""
    last_slots = np.cumsum(capacities) - 1
    tail = plan.copy()
    tail["slot"] = last_slots[plan["slot"]]
    return np.concatenate([np.delete(zero_cost_plan(slot_positions), last_slots), tail])
