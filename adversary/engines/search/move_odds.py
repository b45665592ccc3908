"""The annealer's moves by name, and how often it makes each. The odds come from experiments."""

from enum import IntEnum, auto

import numpy as np

from solvers.compiled.jit import Floats


class Move(IntEnum):
    """`moves.mutate_plan` carries each out, by a function in `row_moves` or `block_moves`."""

    REDRAW_NUDGE = 0
    TOGGLE_CHASING = auto()
    TRADE_SLOTS = auto()
    SLIDE_SLOTS = auto()
    USE_UP_EARLY = auto()
    SPREAD_NUDGE = auto()
    RESET_RUN = auto()
    MIRROR = auto()
    REORDER = auto()
    RETURN_TO_SLOT = auto()
    COPY_REQUEST = auto()
    SHIFT_REQUEST = auto()
    JUMP_TO_POINT = auto()
    ANCHOR_ON_SERVER = auto()
    RETARGET = auto()
    ADD_COSTLY_REQUEST = auto()
    CHASE_LAST = auto()
    SWITCH_SIDE = auto()
    PULL_BACK = auto()
    REPEAT_ROWS = auto()
    SHIFT_BLOCK = auto()
    COPY_BLOCK = auto()


def _cumulative(weights: dict[Move, float]) -> Floats:
    """A uniform draw picks the first move whose entry it is below."""
    sums = np.cumsum([weights.get(move, 0.0) for move in Move], dtype=np.float64)
    return np.asarray(sums / sums[-1])


_STRUCTURAL: dict[Move, float] = {
    Move.REDRAW_NUDGE: 27,
    Move.TOGGLE_CHASING: 9,
    Move.TRADE_SLOTS: 17,
    Move.SLIDE_SLOTS: 9,
    Move.USE_UP_EARLY: 6,
    Move.SPREAD_NUDGE: 1.6,
    Move.RESET_RUN: 7,
    Move.MIRROR: 0.8,
    Move.REORDER: 18,
}
_RAW: dict[Move, float] = {Move.RETURN_TO_SLOT: 3, Move.COPY_REQUEST: 2}

# A threshold rule's worst cases lie on its boundaries, so raw positions gain little.
FOR_RULES = _cumulative(_STRUCTURAL | {Move.RETURN_TO_SLOT: 1, Move.SHIFT_REQUEST: 2.5})
FOR_RANDOMISED = _cumulative(_STRUCTURAL | _RAW | {Move.SHIFT_REQUEST: 16})
FOR_METRICS = _cumulative(
    _STRUCTURAL | _RAW | {Move.REDRAW_NUDGE: 0, Move.TOGGLE_CHASING: 30, Move.JUMP_TO_POINT: 16}
)
# For any other algorithm on a line. Its worst cases are made of short patterns, and the optimum
# often serves the first request of a pattern from far away.
FOR_HISTORY = _cumulative(
    {
        Move.REDRAW_NUDGE: 16,
        Move.TOGGLE_CHASING: 3,
        Move.TRADE_SLOTS: 9,
        Move.SLIDE_SLOTS: 5,
        Move.USE_UP_EARLY: 1.5,
        Move.SPREAD_NUDGE: 1,
        Move.RESET_RUN: 3,
        Move.MIRROR: 0.4,
        Move.REORDER: 15,
        Move.RETURN_TO_SLOT: 3,
        Move.SHIFT_REQUEST: 9,
        Move.ANCHOR_ON_SERVER: 24,
        Move.RETARGET: 5,
        Move.ADD_COSTLY_REQUEST: 10,
        Move.CHASE_LAST: 6,
        Move.SWITCH_SIDE: 22,
        Move.PULL_BACK: 8,
        Move.REPEAT_ROWS: 8,
        Move.SHIFT_BLOCK: 10,
        Move.COPY_BLOCK: 12,
    }
)
# For the descent that ends such a trial, which settles the positions.
FOR_DESCENT = _cumulative(
    {Move.SHIFT_REQUEST: 7, Move.RETURN_TO_SLOT: 1, Move.PULL_BACK: 2, Move.ANCHOR_ON_SERVER: 1}
)

EVEN = 0.5
# Few requests are away from their slots, and they decide the ratio.
PICK_COSTLY_ROW = 0.4
# Some gains need two or three changes at once, each of which is a loss alone.
SECOND_CHANGE, THIRD_CHANGE = 0.35, 0.11
# Moving one row disturbs the rest less than a swap does.
REORDER_BY_SWAP = 0.3
# Most worst cases lie just across a boundary, and some just short of it.
DROP_NUDGE, NUDGE_ACROSS = 0.3, 0.7
# A run of chasing requests is how a small first cost becomes a large one.
RUN_CHASES, RUN_RETURNS_TO_SLOTS = 0.7, 0.3
# Some requests gain only by shifting together, a little more often the same way than opposite ways.
SHIFT_PAIR, PAIR_MOVES_TOGETHER = 0.3, 0.6
# The shortest shift, relative to the gaps. Rounding to fractions settles what is finer.
FINEST_SHIFT = 3e-4
# The requests that a move leaves alone give way, so that each is still served from the same side.
KEEP_SIDES = 0.4
# The longest run of requests that one move repeats.
MOST_REPEATED = 3
# A new anchor is not always one of the two servers around the request.
ANCHOR_FURTHER_OFF = 0.4
# A row's new slot is near its old one, and the row that had it chases.
RETARGET_NEARBY, DISPLACED_ROW_CHASES = 0.6, 0.7
# For each end of a block, that it is an end of the line.
BLOCK_REACHES_END = 0.22
# A block is copied as its mirror image.
MIRROR_COPY = 0.4
