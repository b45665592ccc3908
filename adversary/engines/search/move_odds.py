"""How often the annealer makes each move. Chosen by experiment, with the quality benchmark.

Where one draw picks among several moves, the numbers are cumulative: the draw picks the first
move whose number it is below.
"""

EVEN = 0.5
# Few requests are away from their slots, and they decide the ratio.
PICK_COSTLY_ROW = 0.6
# Some gains need two or three changes at once, each of which is a loss alone.
SECOND_CHANGE, THIRD_CHANGE = 0.45, 0.15
# Order matters as much as position. Moving one row disturbs the rest less than a swap does.
REORDER, REORDER_BY_SWAP = 0.18, 0.3

# Structural moves, cumulative. Nudges and trades make most gains. The rest is a mirror image.
NUDGE, TOGGLE_CHASING, TRADE_SLOTS, SLIDE_SLOTS = 0.35, 0.47, 0.68, 0.8
USE_UP_EARLY, SPREAD_NUDGE, RESET_RUN = 0.88, 0.9, 0.99
# Most worst cases lie just across a boundary, and some just short of it.
DROP_NUDGE, NUDGE_ACROSS = 0.3, 0.7
# A run of chasing requests is how a small first cost becomes a large one.
RUN_CHASES, RUN_RETURNS_TO_SLOTS = 0.7, 0.3

# Raw moves, cumulative, for worst cases that lie away from boundaries. The rest shift one request.
RETURN_TO_SLOT, COPY_REQUEST, SHIFT_PAIR = 0.15, 0.25, 0.45
# Two requests gain a little more often by moving the same way than opposite ways.
PAIR_MOVES_TOGETHER = 0.6
# The shortest raw shift, relative to the gaps. Rounding to fractions settles what is finer.
FINEST_SHIFT = 1e-4
