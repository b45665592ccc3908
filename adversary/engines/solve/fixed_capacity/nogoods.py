"""Why a belief is lost: the least gains, on the fewest loads, with which the adversary still wins.

Such a reason settles far more beliefs than the one that it was learned from, and its links to
the reasons below it are a strategy.
"""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import TOLD, Cells, gain
from solvers.compiled.jit import Floats, Ints, inlined

# Columns of Losses.reasons. The reasons for each reply follow.
FIRST, LAST, EARLIER, SEGMENT, CELL, BELOW = range(6)
# A reason below 0 is ~load: with that load the adversary wins even if it names its servers.
NONE = -(2**40)
_REASONS, _TERMS = range(2)
# In tolerances. A loss must be clear, since a tie belongs to the algorithm.
_CLEAR = 100


class Losses(NamedTuple):
    reasons: Ints
    newest: Ints
    # The terms of all reasons: a load's place in its level, and the gain that it needs.
    places: Ints
    needs: Floats
    used: Ints
    # Scratch.
    need: Floats


def new_losses(cells: Cells, most_bytes: int) -> Losses:
    width = BELOW + cells.replies.shape[2]
    return Losses(
        reasons=np.empty((most_bytes // 3 // (8 * width), width), dtype=np.int64),
        newest=np.full(len(cells.after), -1),
        places=np.empty(most_bytes // 3 // 8, dtype=np.int64),
        needs=np.empty(most_bytes // 3 // 8),
        used=np.zeros(2, dtype=np.int64),
        need=np.zeros(int(np.diff(cells.first).max())),
    )


@inlined
def _told_need(cells: Cells, load: int, used: int) -> float:
    return float(_CLEAR * cells.tolerance - cells.values[TOLD, cells.row[load] + used])


@inlined
def known_reason(cells: Cells, losses: Losses, load: int, level: int, gains: Floats) -> int:
    found, clearest = NONE, 0.0
    for used in range(cells.first[level], cells.first[level + 1]):
        margin = gains[used - cells.first[level]] - _told_need(cells, load, used)
        if margin >= clearest:
            found, clearest = ~used, margin
    reason = losses.newest[load] if found == NONE else -1
    while reason >= 0:
        term, last = losses.reasons[reason, FIRST], losses.reasons[reason, LAST]
        while term < last and gains[losses.places[term]] >= losses.needs[term]:
            term += 1
        if term == last:
            return int(reason)
        reason = losses.reasons[reason, EARLIER]
    return found


@inlined
def _require(
    cells: Cells,
    need: Floats,
    gains: Floats,
    level: int,
    move: tuple[int, int, int],
    used: int,
    needed: float,
) -> None:
    """Trace a need on the load `used` of the next level back to one load of this level."""
    segment, cell, j = move
    place, least, best = 0, 0.0, -math.inf
    for t in range(cells.before.shape[1]):
        earlier = cells.before[used, t] - cells.first[level]
        if earlier >= 0:
            asked = needed - gain(cells, segment, j, t, cell, cell)
            # A need that is there already makes the reason no narrower.
            merit = math.inf if need[earlier] >= asked else gains[earlier] - asked
            if merit > best:
                place, least, best = earlier, asked, merit
    need[place] = max(need[place], least)


@inlined
def learn(
    cells: Cells,
    losses: Losses,
    load: int,
    level: int,
    gains: Floats,
    segment: int,
    cell: int,
    below: Ints,
) -> int:
    """The reason for a cell on which every reply is lost, or NONE if there is no room for it."""
    size, number = cells.first[level + 1] - cells.first[level], losses.used[_REASONS]
    if number == len(losses.reasons) or losses.used[_TERMS] + size > len(losses.needs):
        return NONE
    for place in range(size):
        losses.need[place] = -math.inf
    reason = losses.reasons[number]
    for option, j in enumerate(cells.replies[load, segment]):
        if j < 0:
            break
        reason[BELOW + option] = child = below[option]
        move = segment, cell, j
        if child < 0:
            needed = _told_need(cells, cells.after[load, j], ~child)
            _require(cells, losses.need, gains, level, move, ~child, needed)
            continue
        for term in range(losses.reasons[child, FIRST], losses.reasons[child, LAST]):
            used = cells.first[level + 1] + losses.places[term]
            _require(cells, losses.need, gains, level, move, used, losses.needs[term])
    term = reason[FIRST] = losses.used[_TERMS]
    for place in range(size):
        if losses.need[place] > -math.inf:
            losses.places[term], losses.needs[term] = place, min(losses.need[place], gains[place])
            term += 1
    reason[LAST], reason[EARLIER], reason[SEGMENT], reason[CELL] = (
        term,
        losses.newest[load],
        segment,
        cell,
    )
    losses.newest[load], losses.used[_REASONS], losses.used[_TERMS] = number, number + 1, term
    return int(number)
