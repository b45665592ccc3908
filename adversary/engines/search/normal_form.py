"""Rewriting a played plan so that it says what really happened, without changing its sequence.

Moves go by a row's slot, nudge and chasing. After many moves these may no longer describe the
request: its slot is not the optimum's, or it follows a choice by luck. Further moves then break it.
"""

from typing import Any

from adversary.engines.search.plans import IF_NEEDED, Plan, Slots
from solvers.compiled.jit import Ints, inlined

# Two matchings whose costs differ by less are equally good, up to the offsets of nudges.
_LEAST_SAVING = 1e-6


@inlined
def _should_trade_slots(slots: Slots, row: Any, other: Any) -> bool:
    """Whether that would lower the offline cost, or put `row` on its slot at no loss."""
    own, others = slots.positions[row.slot], slots.positions[other.slot]
    if row.request == own or other.request == others:
        return False
    cost = abs(row.request - own) + abs(other.request - others)
    traded = abs(row.request - others) + abs(other.request - own)
    return bool(row.request == others or traded < cost - _LEAST_SAVING)


@inlined
def normalise_plan(slots: Slots, plan: Plan, next_slot: Ints) -> None:
    """For a deterministic algorithm on a line. `next_slot` is scratch, an entry for each server."""
    for index in range(len(plan)):
        row = plan[index]
        if row.request == row.anchor and abs(row.nudge) != IF_NEEDED:
            row.nudge = 0
        for other in range(len(plan) * (row.request != slots.positions[row.slot])):
            if _should_trade_slots(slots, row, plan[other]):
                row.slot, plan[other].slot = plan[other].slot, row.slot
                row.chases = plan[other].chases = 0
    for server in range(len(slots.server_positions)):
        next_slot[server] = slots.first_of_server[server]
    for index in range(1, len(plan)):  # a row that asks for the slot just taken is a chase
        server = plan[index - 1].choice
        plan[index].chases |= plan[index].slot == next_slot[server]
        next_slot[server] += 1
