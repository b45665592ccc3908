"""One step's change to a plan: a few moves, drawn at given odds."""

import numpy as np

from adversary.engines.search import block_moves, row_moves
from adversary.engines.search import move_odds as odds
from adversary.engines.search.move_odds import Move
from adversary.engines.search.plans import Plan, Slots
from adversary.engines.search.random_draws import happens
from solvers.compiled.jit import Floats, inlined
from solvers.compiled.servers import count_up_to

# These make sense only for a row whose request is away from its slot.
_OF_COSTLY_ROWS = (Move.RETARGET.value, Move.PULL_BACK.value, Move.REPEAT_ROWS.value)


@inlined
def mutate_plan(slots: Slots, move_odds: Floats, keeps_sides: bool, old: Plan, plan: Plan) -> None:
    """Make one to three moves in `plan`, a copy of the played plan `old`.

    `keeps_sides` allows the nudge IF_NEEDED, which needs a deterministic algorithm on a line.
    """
    if keeps_sides and happens(odds.KEEP_SIDES):
        row_moves.keep_sides(slots, plan)
    for _ in range(1 + happens(odds.SECOND_CHANGE) + happens(odds.THIRD_CHANGE)):
        move = count_up_to(move_odds, np.random.random())
        costly = move in _OF_COSTLY_ROWS or happens(odds.PICK_COSTLY_ROW)
        index = row_moves.pick_row(slots, plan, costly and move != Move.SWITCH_SIDE)
        row = plan[index]
        if move == Move.REDRAW_NUDGE:
            row_moves.redraw_nudge(slots, row)
        elif move == Move.TOGGLE_CHASING:
            row.chases = 1 - row.chases
        elif move == Move.TRADE_SLOTS:
            row_moves.trade_slots(slots, plan, index)
        elif move == Move.SLIDE_SLOTS:
            row_moves.slide_slots(slots, plan, index)
        elif move == Move.USE_UP_EARLY:
            row_moves.use_up_early(slots, plan, index)
        elif move == Move.SPREAD_NUDGE:
            row_moves.spread_nudge(slots, plan, index)
        elif move == Move.RESET_RUN:
            row_moves.reset_run(slots, plan, index)
        elif move == Move.MIRROR:
            row_moves.mirror(slots, plan)
        elif move == Move.REORDER:
            row_moves.reorder(plan, index)
        elif move == Move.RETURN_TO_SLOT:
            row_moves.return_to_slot(slots, row)
        elif move == Move.COPY_REQUEST:
            row_moves.copy_request(plan, index)
        elif move == Move.SHIFT_REQUEST:
            row_moves.shift_request(slots, plan, index)
        elif move == Move.JUMP_TO_POINT:
            row_moves.jump_to_point(slots, row)
        elif move == Move.ANCHOR_ON_SERVER:
            row_moves.anchor_on_server(slots, row, row.request)
        elif move == Move.RETARGET:
            row_moves.retarget(slots, plan, index)
        elif move == Move.ADD_COSTLY_REQUEST:
            row_moves.add_costly_request(slots, plan, index)
        elif move == Move.CHASE_LAST:
            row_moves.chase_last(slots, plan, index)
        elif move == Move.SWITCH_SIDE:
            row_moves.switch_side(slots, row)
        elif move == Move.PULL_BACK:
            row_moves.pull_back(slots, row)
        elif move == Move.REPEAT_ROWS:
            row_moves.repeat_rows(slots, old, plan, index)
        elif move == Move.SHIFT_BLOCK:
            block_moves.shift_block(slots, plan)
        else:
            block_moves.copy_block(slots, old, plan)
