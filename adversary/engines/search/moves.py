"""The annealer's moves: small random changes to a plan, in place.

A move reorders rows, changes the structure (slots, nudges and chasing), or shifts a raw position.
Each keeps every slot in exactly one row. `index` is the row that the move is about.
"""

import math
from typing import Any

import numpy as np

from adversary.engines.search import move_odds as odds
from adversary.engines.search.plans import ACROSS, SHORT, Plan, Slots
from solvers.compiled.jit import inlined


@inlined
def _random_below(count: int) -> int:
    """A uniform integer from 0 to count - 1."""
    return int(np.random.random() * count)


@inlined
def _happens(probability: float) -> bool:
    """True with this probability."""
    return np.random.random() < probability


@inlined
def _pick_row(slots: Slots, plan: Plan) -> int:
    """A random row's index, with a bias to rows whose request is away from its slot."""
    index = _random_below(len(plan))
    if _happens(odds.PICK_COSTLY_ROW):
        for _ in range(len(plan)):
            if plan[index].request != slots.positions[plan[index].slot]:
                break
            index = index + 1 if index + 1 < len(plan) else 0
    return index


@inlined
def _swap_rows(first: Any, second: Any) -> None:
    """Swap field by field, since a row is a view into its plan."""
    first.slot, second.slot = second.slot, first.slot
    first.anchor, second.anchor = second.anchor, first.anchor
    first.nudge, second.nudge = second.nudge, first.nudge
    first.chases, second.chases = second.chases, first.chases
    first.request, second.request = second.request, first.request
    first.choice, second.choice = second.choice, first.choice


@inlined
def _move_row(plan: Plan, index: int, target: int) -> None:
    """Move a row to the index `target`. The others keep their order."""
    direction = 1 if target > index else -1
    for place in range(index, target, direction):
        _swap_rows(plan[place], plan[place + direction])


@inlined
def _return_to_slot(slots: Slots, row: Any) -> None:
    """Put the row's request on its own slot."""
    row.anchor, row.nudge = slots.positions[row.slot], 0


@inlined
def _assign_slot(slots: Slots, row: Any, slot: int, offset_sign: float) -> None:
    """Give the row another slot. On a line its anchor keeps its offset, times `offset_sign`."""
    offset = row.anchor - slots.positions[row.slot]
    row.slot = slot
    if offset == 0 or len(slots.distances) == 0:
        row.anchor = slots.positions[slot] + offset_sign * offset


@inlined
def _redraw_nudge(slots: Slots, row: Any) -> None:
    """Give the row a random nudge or none, and perhaps anchor it on its slot."""
    size = 0
    if not _happens(odds.DROP_NUDGE):
        size = ACROSS if _happens(odds.NUDGE_ACROSS) else SHORT
    row.nudge = size if _happens(odds.EVEN) else -size
    if _happens(odds.EVEN):
        row.anchor = slots.positions[row.slot]


@inlined
def _trade_slots(slots: Slots, plan: Plan, index: int) -> None:
    """Exchange slots with another row, most often one whose slot is near."""
    own = plan[index].slot
    apart = int(math.exp(np.random.random() ** 2 * math.log(len(plan))))
    wanted = max(0, min(own + apart if _happens(odds.EVEN) else own - apart, len(plan) - 1))
    for other in range(len(plan)):
        if plan[other].slot == wanted:
            _assign_slot(slots, plan[other], own, 1.0)
            _assign_slot(slots, plan[index], wanted, 1.0)
            break


@inlined
def _slide_slots(slots: Slots, plan: Plan, own: int) -> None:
    """The row with the slot `own` takes a random one, and the rows between shift by one slot."""
    target = _random_below(len(plan))
    for other in range(len(plan)):
        slot = plan[other].slot
        if min(own, target) <= slot <= max(own, target):
            shifted = slot - 1 if target > own else slot + 1
            _assign_slot(slots, plan[other], target if slot == own else shifted, 1.0)


@inlined
def _spread_nudge(slots: Slots, plan: Plan, index: int) -> None:
    """Copy the row's nudge to a run of slots that starts at its own, each anchored on its slot."""
    own, count = plan[index].slot, len(plan)
    end = _random_below(count) if _happens(odds.EVEN) else (count - 1) * _random_below(2)
    for other in range(count):
        row = plan[other]
        if min(own, end) <= row.slot <= max(own, end):
            row.anchor, row.nudge = slots.positions[row.slot], plan[index].nudge


@inlined
def _reset_run(slots: Slots, plan: Plan, index: int) -> None:
    """Make a run of slots beside the row's own all chase, or all not chase."""
    own, end = plan[index].slot, _random_below(len(plan))
    chases, to_slots = _happens(odds.RUN_CHASES), _happens(odds.RUN_RETURNS_TO_SLOTS)
    for other in range(len(plan)):
        row = plan[other]
        if other != index and min(own, end) <= row.slot <= max(own, end):
            row.chases = chases
            if to_slots:
                _return_to_slot(slots, row)


@inlined
def _mirror(slots: Slots, plan: Plan) -> None:
    """Exchange left and right, which differ because of how ties are broken."""
    for index in range(len(plan)):
        row = plan[index]
        _assign_slot(slots, row, len(plan) - 1 - row.slot, -1.0)
        row.nudge = -row.nudge


@inlined
def _change_structure(slots: Slots, plan: Plan, index: int) -> None:
    """Make one of the moves that change slots, nudges or chasing."""
    row, draw = plan[index], np.random.random()
    if draw < odds.NUDGE and len(slots.distances) == 0:
        _redraw_nudge(slots, row)
    elif draw < odds.TOGGLE_CHASING:
        row.chases = 1 - row.chases
    elif draw < odds.TRADE_SLOTS:
        _trade_slots(slots, plan, index)
    elif draw < odds.SLIDE_SLOTS:
        _slide_slots(slots, plan, row.slot)
    elif draw < odds.USE_UP_EARLY:  # request the slot first of all, at no cost
        _return_to_slot(slots, row)
        row.chases = 0
        _move_row(plan, index, 0)
    elif draw < odds.SPREAD_NUDGE:
        _spread_nudge(slots, plan, index)
    elif draw < odds.RESET_RUN:
        _reset_run(slots, plan, index)
    else:
        _mirror(slots, plan)


@inlined
def _change_position(slots: Slots, plan: Plan, index: int) -> None:
    """Make a raw move: anchor the row somewhere else, with no nudge."""
    row, draw, distances = plan[index], np.random.random(), slots.distances
    if draw < odds.RETURN_TO_SLOT:
        _return_to_slot(slots, row)
    elif draw < odds.COPY_REQUEST:
        row.anchor, row.nudge = plan[_random_below(len(plan))].request, 0
    elif len(distances):  # of two random points, the one nearer to the slot
        own = int(slots.positions[row.slot])
        first, second = _random_below(len(distances)), _random_below(len(distances))
        row.anchor = first if distances[own, first] < distances[own, second] else second
    else:
        left, right = max(row.slot - 1, 0), min(row.slot + 1, len(plan) - 1)
        width = max(slots.positions[right] - slots.positions[left], 2.0)
        shift = (2 * np.random.random() - 1) * width
        shift *= odds.FINEST_SHIFT ** (np.random.random() ** 2)
        row.anchor, row.nudge = row.request + shift, 0
        if draw < odds.SHIFT_PAIR:
            other = _pick_row(slots, plan)
            if other != index and plan[other].nudge == 0:
                plan[other].anchor += shift if _happens(odds.PAIR_MOVES_TOGETHER) else -shift


@inlined
def _reorder(plan: Plan, index: int) -> None:
    """Play the row at another time. It may stop chasing, since that would overrule its place."""
    target = _random_below(len(plan))
    if _happens(odds.EVEN):
        plan[index].chases = 0
    if _happens(odds.REORDER_BY_SWAP):
        _swap_rows(plan[index], plan[target])
    else:
        _move_row(plan, index, target)


@inlined
def mutate_plan(slots: Slots, plan: Plan, raw_share: float) -> None:
    """Make one to three moves. Of those that do not reorder, `raw_share` are raw moves."""
    for _ in range(1 + _happens(odds.SECOND_CHANGE) + _happens(odds.THIRD_CHANGE)):
        index = _pick_row(slots, plan)
        if _happens(odds.REORDER):
            _reorder(plan, index)
        elif _happens(raw_share):
            _change_position(slots, plan, index)
        else:
            _change_structure(slots, plan, index)
