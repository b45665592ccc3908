"""How often the refiner makes each move. Chosen by trial, and judged by the quality benchmark.

A row of numbers is cumulative: one draw picks the first move whose number it is below.
"""

# Few requests stand off their slots, and they decide the ratio.
PICKS_A_COSTLY_ROW = 0.6
# Some gains need two or three changes at once, each a loss alone.
SECOND_CHANGE, THIRD_CHANGE = 0.45, 0.15
# Order matters as much as position. Moving one row disturbs the rest less than a swap does.
REORDERS, SWAPS = 0.18, 0.3

# Changes to the recipe. Nudges and trades make most gains; the last three are rare large jumps.
NUDGES, TOGGLES_CHASING, TRADES_SLOTS, SLIDES_A_RUN, USES_UP_EARLY = 0.35, 0.47, 0.68, 0.8, 0.88
SPREADS_A_NUDGE, RESETS_A_RUN = 0.9, 0.99
# Most worst cases sit just across an edge, and some on its near side.
DROPS_THE_NUDGE, CROSSES_THE_EDGE = 0.3, 0.7
# A run of chasing requests is how a small first cost becomes a large one.
RUN_CHASES, RUN_GOES_HOME = 0.7, 0.3

# Changes to raw positions, for algorithms whose worst cases lie away from the edges.
GOES_HOME, COPIES_A_REQUEST, SHIFTS_A_PAIR = 0.15, 0.25, 0.45
# Ridges along which two requests move together are a little commoner than the opposite.
PAIR_MOVES_TOGETHER = 0.6
# The shortest raw shift, relative to the gaps. Snapping settles what is finer.
FINEST_SHIFT = 1e-4
EVENS = 0.5

# Each trial draws these, evenly in the logarithm.
RAW_SHARES, TEMPERATURES = (0.04, 0.5), (2e-3, 0.1)
# Half of the new trials start from the best of many openings, which finds regular patterns.
STEPS_PER_OPENING, MOST_OPENINGS = 20, 256
