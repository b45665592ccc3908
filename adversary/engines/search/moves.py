"""Small random changes to a plan: to its recipe, its raw positions, or its order."""

import math

import numpy as np

from adversary.engines.search import move_odds as odds
from adversary.engines.search.plans import (
    ACROSS,
    ANCHOR,
    CHASES,
    COLUMNS,
    NUDGE,
    REQUEST,
    SHORT,
    SLOT,
    Workspace,
)
from solvers.compiled.jit import Floats, inlined


@inlined
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def _chance(probability: float) -> bool:
    return np.random.random() < probability


@inlined
def _home(workspace: Workspace, plan: Floats, row: int) -> float:
    return float(workspace.slots[int(plan[row, SLOT])])


@inlined
def _pick_row(workspace: Workspace, plan: Floats) -> int:
    """Often one whose request is off its slot: they are few, and they decide the ratio."""
    row = _below(len(plan))
    if _chance(odds.PICKS_A_COSTLY_ROW):
        for _ in range(len(plan)):
            if plan[row, REQUEST] != _home(workspace, plan, row):
                break
            row = row + 1 if row + 1 < len(plan) else 0
    return row


@inlined
def _swap_rows(plan: Floats, a: int, b: int) -> None:
    for column in range(COLUMNS):
        plan[a, column], plan[b, column] = plan[b, column], plan[a, column]


@inlined
def _reinsert(plan: Floats, row: int, to: int) -> None:
    step = 1 if to > row else -1
    for at in range(row, to, step):
        _swap_rows(plan, at, at + step)


@inlined
def _give_slot(workspace: Workspace, plan: Floats, row: int, slot: int, sign: float) -> None:
    """The anchor keeps its offset from the slot."""
    at_home, offset = (
        plan[row, ANCHOR] == _home(workspace, plan, row),
        plan[row, ANCHOR] - _home(workspace, plan, row),
    )
    plan[row, SLOT] = slot
    if at_home or len(workspace.distances) == 0:
        plan[row, ANCHOR] = workspace.slots[slot] + sign * offset


@inlined
def _trade_slots(workspace: Workspace, plan: Floats, row: int, slot: int) -> None:
    for other in range(len(plan)):
        if plan[other, SLOT] == slot:
            _give_slot(workspace, plan, other, int(plan[row, SLOT]), 1.0)
            _give_slot(workspace, plan, row, slot, 1.0)
            break


@inlined
def _change_recipe(workspace: Workspace, plan: Floats, row: int) -> None:
    count, slot, move = len(plan), int(plan[row, SLOT]), np.random.random()
    if move < odds.NUDGES and len(workspace.distances) == 0:
        size = (
            0
            if _chance(odds.DROPS_THE_NUDGE)
            else ACROSS
            if _chance(odds.CROSSES_THE_EDGE)
            else SHORT
        )
        plan[row, NUDGE] = size if _chance(odds.EVENS) else -size
        if _chance(odds.EVENS):
            plan[row, ANCHOR] = _home(workspace, plan, row)
    elif move < odds.TOGGLES_CHASING:
        plan[row, CHASES] = 1 - plan[row, CHASES]
    elif move < odds.TRADES_SLOTS:
        reach = int(math.exp(np.random.random() ** 2 * math.log(count)))
        other = slot + reach if _chance(odds.EVENS) else slot - reach
        _trade_slots(workspace, plan, row, max(0, min(other, count - 1)))
    elif move < odds.SLIDES_A_RUN:  # the row's slot moves away, and those between close up
        to = _below(count)
        for other in range(count):
            at = int(plan[other, SLOT])
            if min(slot, to) <= at <= max(slot, to):
                moved = to if at == slot else at - 1 if to > slot else at + 1
                _give_slot(workspace, plan, other, moved, 1.0)
    elif move < odds.USES_UP_EARLY:  # use the slot up early, at no cost
        plan[row, ANCHOR], plan[row, NUDGE], plan[row, CHASES] = _home(workspace, plan, row), 0, 0
        _reinsert(plan, row, 0)
    elif move < odds.SPREADS_A_NUDGE:
        end = _below(count) if _chance(odds.EVENS) else (count - 1) * _below(2)
        for other in range(count):
            if min(slot, end) <= plan[other, SLOT] <= max(slot, end):
                plan[other, ANCHOR] = _home(workspace, plan, other)
                plan[other, NUDGE] = plan[row, NUDGE]
    elif move < odds.RESETS_A_RUN:
        end, chases, calm = _below(count), _chance(odds.RUN_CHASES), _chance(odds.RUN_GOES_HOME)
        for other in range(count):
            if other != row and min(slot, end) <= plan[other, SLOT] <= max(slot, end):
                plan[other, CHASES] = chases
                if calm:
                    plan[other, ANCHOR], plan[other, NUDGE] = _home(workspace, plan, other), 0
    else:  # the mirror image, since ties make left and right differ
        for other in range(count):
            _give_slot(workspace, plan, other, count - 1 - int(plan[other, SLOT]), -1.0)
            plan[other, NUDGE] = -plan[other, NUDGE]


@inlined
def _change_position(workspace: Workspace, plan: Floats, row: int) -> None:
    move, before = np.random.random(), plan[row, REQUEST]
    if move < odds.GOES_HOME:
        plan[row, ANCHOR], plan[row, NUDGE] = _home(workspace, plan, row), 0
    elif move < odds.COPIES_A_REQUEST:
        plan[row, ANCHOR], plan[row, NUDGE] = plan[_below(len(plan)), REQUEST], 0
    elif len(workspace.distances):
        home, a, b = (
            int(_home(workspace, plan, row)),
            _below(len(workspace.distances)),
            _below(len(workspace.distances)),
        )
        plan[row, ANCHOR] = a if workspace.distances[home, a] < workspace.distances[home, b] else b
    else:
        slot = int(plan[row, SLOT])
        reach = workspace.slots[min(slot + 1, len(plan) - 1)] - workspace.slots[max(slot - 1, 0)]
        shift = (
            (2 * np.random.random() - 1)
            * max(reach, 2.0)
            * odds.FINEST_SHIFT ** (np.random.random() ** 2)
        )
        plan[row, ANCHOR], plan[row, NUDGE] = before + shift, 0
        if move < odds.SHIFTS_A_PAIR:  # a second request follows, along a ridge
            other = _pick_row(workspace, plan)
            if other != row and plan[other, NUDGE] == 0:
                plan[other, ANCHOR] += shift if _chance(odds.PAIR_MOVES_TOGETHER) else -shift


@inlined
def mutate(workspace: Workspace, plan: Floats, raw_share: float) -> None:
    """`raw_share` 0 keeps to plan moves, and 1 to raw ones. Both may reorder the rows."""
    for _ in range(1 + _chance(odds.SECOND_CHANGE) + _chance(odds.THIRD_CHANGE)):
        row = _pick_row(workspace, plan)
        if _chance(odds.REORDERS):
            other = _below(len(plan))
            if _chance(odds.EVENS):
                plan[row, CHASES] = 0
            if _chance(odds.SWAPS):
                _swap_rows(plan, row, other)
            else:
                _reinsert(plan, row, other)
        elif _chance(raw_share):
            _change_position(workspace, plan, row)
        else:
            _change_recipe(workspace, plan, row)
