"""Small random changes to a plan: to its genes, its raw positions, or its order."""

import math

import numpy as np

from adversary.search.plans import (
    ACROSS,
    ANCHOR,
    COLUMNS,
    JUMPS,
    NUDGE,
    REQUEST,
    SHORT,
    SLOT,
    Board,
)
from solvers.compiled.jit import Floats, part

# The shortest raw shift, relative to the gaps.
_FINEST = 1e-4


@part
def _below(count: int) -> int:
    return int(np.random.random() * count)


@part
def _chance(probability: float) -> bool:
    return np.random.random() < probability


@part
def _home(board: Board, plan: Floats, row: int) -> float:
    return float(board.slots[int(plan[row, SLOT])])


@part
def _pick_row(board: Board, plan: Floats) -> int:
    """Often one whose request is off its slot: they are few, and they decide the ratio."""
    row = _below(len(plan))
    if _chance(0.6):
        for _ in range(len(plan)):
            if plan[row, REQUEST] != _home(board, plan, row):
                break
            row = row + 1 if row + 1 < len(plan) else 0
    return row


@part
def _swap_rows(plan: Floats, a: int, b: int) -> None:
    for column in range(COLUMNS):
        plan[a, column], plan[b, column] = plan[b, column], plan[a, column]


@part
def _reinsert(plan: Floats, row: int, to: int) -> None:
    step = 1 if to > row else -1
    for at in range(row, to, step):
        _swap_rows(plan, at, at + step)


@part
def _give_slot(board: Board, plan: Floats, row: int, slot: int, sign: float) -> None:
    """The anchor keeps its offset from the slot."""
    at_home, offset = (
        plan[row, ANCHOR] == _home(board, plan, row),
        plan[row, ANCHOR] - _home(board, plan, row),
    )
    plan[row, SLOT] = slot
    if at_home or len(board.distances) == 0:
        plan[row, ANCHOR] = board.slots[slot] + sign * offset


@part
def _trade_slots(board: Board, plan: Floats, row: int, slot: int) -> None:
    for other in range(len(plan)):
        if plan[other, SLOT] == slot:
            _give_slot(board, plan, other, int(plan[row, SLOT]), 1.0)
            _give_slot(board, plan, row, slot, 1.0)
            break


@part
def _change_genes(board: Board, plan: Floats, row: int) -> None:
    count, slot, move = len(plan), int(plan[row, SLOT]), np.random.random()
    if move < 0.35 and len(board.distances) == 0:
        size = 0 if _chance(0.3) else ACROSS if _chance(0.7) else SHORT
        plan[row, NUDGE] = size if _chance(0.5) else -size
        if _chance(0.5):
            plan[row, ANCHOR] = _home(board, plan, row)
    elif move < 0.5:
        plan[row, JUMPS] = 1 - plan[row, JUMPS]
    elif move < 0.8:
        reach = int(math.exp(np.random.random() ** 2 * math.log(count)))
        other = slot + reach if _chance(0.5) else slot - reach
        _trade_slots(board, plan, row, max(0, min(other, count - 1)))
    elif move < 0.9:  # use the slot up early, at no cost
        plan[row, ANCHOR], plan[row, NUDGE], plan[row, JUMPS] = _home(board, plan, row), 0, 0
        _reinsert(plan, row, 0)
    elif move < 0.99:
        end, jumps, calm = _below(count), _chance(0.7), _chance(0.3)
        for other in range(count):
            if other != row and min(slot, end) <= plan[other, SLOT] <= max(slot, end):
                plan[other, JUMPS] = jumps
                if calm:
                    plan[other, ANCHOR], plan[other, NUDGE] = _home(board, plan, other), 0
    else:  # the mirror image, since ties make left and right differ
        for other in range(count):
            _give_slot(board, plan, other, count - 1 - int(plan[other, SLOT]), -1.0)
            plan[other, NUDGE] = -plan[other, NUDGE]


@part
def _change_position(board: Board, plan: Floats, row: int) -> None:
    move, before = np.random.random(), plan[row, REQUEST]
    if move < 0.15:
        plan[row, ANCHOR], plan[row, NUDGE] = _home(board, plan, row), 0
    elif move < 0.25:
        plan[row, ANCHOR], plan[row, NUDGE] = plan[_below(len(plan)), REQUEST], 0
    elif len(board.distances):
        home, a, b = (
            int(_home(board, plan, row)),
            _below(len(board.distances)),
            _below(len(board.distances)),
        )
        plan[row, ANCHOR] = a if board.distances[home, a] < board.distances[home, b] else b
    else:
        slot = int(plan[row, SLOT])
        reach = board.slots[min(slot + 1, len(plan) - 1)] - board.slots[max(slot - 1, 0)]
        shift = (
            (2 * np.random.random() - 1) * max(reach, 2.0) * _FINEST ** (np.random.random() ** 2)
        )
        plan[row, ANCHOR], plan[row, NUDGE] = before + shift, 0
        if move < 0.45:  # a second request follows, along a ridge
            other = _pick_row(board, plan)
            if other != row and plan[other, NUDGE] == 0:
                plan[other, ANCHOR] += shift if _chance(0.6) else -shift


@part
def mutate(board: Board, plan: Floats, raw_share: float) -> None:
    """`raw_share` 0 keeps to plan moves, and 1 to raw ones. Both may reorder the rows."""
    for _ in range(1 + _chance(0.45) + _chance(0.15)):
        row = _pick_row(board, plan)
        if _chance(0.18):
            other = _below(len(plan))
            if _chance(0.5):
                plan[row, JUMPS] = 0
            if _chance(0.3):
                _swap_rows(plan, row, other)
            else:
                _reinsert(plan, row, other)
        elif _chance(raw_share):
            _change_position(board, plan, row)
        else:
            _change_genes(board, plan, row)
