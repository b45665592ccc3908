"""Moves that start from one row of a plan, the one at `index`. They change the plan in place.

Each keeps every slot in exactly one row.
"""

import math
from typing import Any

import numpy as np

from adversary.engines.search import move_odds as odds
from adversary.engines.search.plans import ACROSS, IF_NEEDED, SHORT, Plan, Slots
from adversary.engines.search.random_draws import happens, random_below, random_near, random_sign
from solvers.compiled.jit import inlined
from solvers.compiled.servers import count_up_to


@inlined
def pick_row(slots: Slots, plan: Plan, costly: bool) -> int:
    """A random row's index. If `costly`, one whose request is away from its slot, if any is."""
    count = 0
    for index in range(len(plan) * costly):
        count += plan[index].request != slots.positions[plan[index].slot]
    if count == 0:
        return random_below(len(plan))
    index, to_pass = -1, random_below(count)
    while to_pass >= 0:
        index += 1
        to_pass -= plan[index].request != slots.positions[plan[index].slot]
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
def _row_with_slot(plan: Plan, slot: int) -> int:
    index = 0
    while plan[index].slot != slot:
        index += 1
    return index


@inlined
def _assign_slot(slots: Slots, row: Any, slot: int, offset_sign: float) -> None:
    """Give the row another slot. On a line its anchor keeps its offset, times `offset_sign`."""
    offset = row.anchor - slots.positions[row.slot]
    row.slot = slot
    if offset == 0 or len(slots.distances) == 0:
        row.anchor = slots.positions[slot] + offset_sign * offset


@inlined
def return_to_slot(slots: Slots, row: Any) -> None:
    """Put the row's request on its own slot."""
    row.anchor, row.nudge = slots.positions[row.slot], 0


@inlined
def use_up_early(slots: Slots, plan: Plan, index: int) -> None:
    """Request the row's slot first of all, at no cost."""
    return_to_slot(slots, plan[index])
    plan[index].chases = 0
    _move_row(plan, index, 0)


@inlined
def chase_last(slots: Slots, plan: Plan, index: int) -> None:
    """Request the row's slot only once the algorithm has taken it, or at the end."""
    return_to_slot(slots, plan[index])
    plan[index].chases = 1
    _move_row(plan, index, len(plan) - 1)


@inlined
def reorder(plan: Plan, index: int) -> None:
    """Play the row at another time. It may stop chasing, since that would overrule its place."""
    target = random_below(len(plan))
    if happens(odds.EVEN):
        plan[index].chases = 0
    if happens(odds.REORDER_BY_SWAP):
        _swap_rows(plan[index], plan[target])
    else:
        _move_row(plan, index, target)


@inlined
def _random_nudge() -> int:
    return random_sign() * (ACROSS if happens(odds.NUDGE_ACROSS) else SHORT)


@inlined
def redraw_nudge(slots: Slots, row: Any) -> None:
    """Give the row a random nudge or none, and perhaps anchor it on its slot."""
    row.nudge = 0 if happens(odds.DROP_NUDGE) else _random_nudge()
    if happens(odds.EVEN):
        row.anchor = slots.positions[row.slot]


@inlined
def anchor_on_server(slots: Slots, row: Any, point: float) -> None:
    """Send the request to a boundary near `point`, however far that is from the row's slot."""
    servers = slots.server_positions
    server = max(count_up_to(servers, point) - 1, 0)
    if happens(odds.ANCHOR_FURTHER_OFF):
        server = random_near(server, len(servers))
    elif servers[server] < point and server + 1 < len(servers):
        server += happens(odds.EVEN)
    row.anchor, row.nudge = servers[server], _random_nudge()


@inlined
def add_costly_request(slots: Slots, plan: Plan, before: int) -> None:
    """Play a random row just before the row `before`, at a boundary near one of the two."""
    index = random_below(len(plan))
    anchor_on_server(slots, plan[index], plan[index if happens(odds.EVEN) else before].request)
    plan[index].chases = 0
    _move_row(plan, index, before)


@inlined
def _side_served(slots: Slots, row: Any) -> int:
    """1 if the row's request last went to a server on its right, -1 on its left, and else 0."""
    return int(np.sign(slots.server_positions[row.choice] - row.request))


@inlined
def switch_side(slots: Slots, row: Any) -> None:
    """Make the algorithm serve the request from the other side."""
    row.nudge = IF_NEEDED * (-_side_served(slots, row) or random_sign())


@inlined
def pull_back(slots: Slots, row: Any) -> None:
    """Move the request away from its server, as far as the boundary or the next server."""
    servers, side = slots.server_positions, _side_served(slots, row)
    behind = max(count_up_to(servers, row.request) - 1, 0)
    if side < 0 and servers[behind] < row.request and behind + 1 < len(servers):
        behind += 1
    row.anchor, row.nudge = servers[behind], IF_NEEDED * side


@inlined
def repeat_rows(slots: Slots, old: Plan, plan: Plan, index: int) -> None:
    """Play a few requests of `old` twice in a row. The copies take the nearest cost-free rows."""
    end = min(index + 1 + random_below(odds.MOST_REPEATED), len(plan))
    for original in range(index, end):
        source, nearest, least = old[original], original, math.inf
        for other in range(len(plan)):
            if plan[other].request == slots.positions[plan[other].slot]:
                apart = abs(slots.server[plan[other].slot] - slots.server[source.slot])
                distance = apart + 1.5 * np.random.random()  # so that a neighbour may win
                if distance < least:
                    nearest, least = other, distance
        row = plan[nearest]
        row.anchor, row.nudge, row.request = source.anchor, source.nudge, source.request
        row.chases = 0
        end += nearest >= end
        _move_row(plan, nearest, end - 1)


@inlined
def keep_sides(slots: Slots, plan: Plan) -> None:
    """Let each row without a nudge give way, where it would otherwise change sides."""
    for index in range(len(plan)):
        if plan[index].nudge == 0:
            plan[index].nudge = IF_NEEDED * _side_served(slots, plan[index])


@inlined
def trade_slots(slots: Slots, plan: Plan, index: int) -> None:
    """Exchange slots with another row, most often one whose slot is near."""
    own = plan[index].slot
    wanted = random_near(own, len(plan))
    _assign_slot(slots, plan[_row_with_slot(plan, wanted)], own, 1.0)
    _assign_slot(slots, plan[index], wanted, 1.0)


@inlined
def retarget(slots: Slots, plan: Plan, index: int) -> None:
    """Like `trade_slots`, but the row's request stays where it is."""
    row, count = plan[index], len(plan)
    wanted = random_near(row.slot, count) if happens(odds.RETARGET_NEARBY) else random_below(count)
    displaced = _row_with_slot(plan, wanted)
    _assign_slot(slots, plan[displaced], row.slot, 1.0)
    row.slot, row.chases = wanted, 0
    if happens(odds.DISPLACED_ROW_CHASES):
        plan[displaced].chases = 1
        _move_row(plan, displaced, count - 1)


@inlined
def slide_slots(slots: Slots, plan: Plan, index: int) -> None:
    """The row takes a random slot, and the rows between shift by one slot."""
    own, target = plan[index].slot, random_below(len(plan))
    for other in range(len(plan)):
        slot = plan[other].slot
        if min(own, target) <= slot <= max(own, target):
            shifted = slot - 1 if target > own else slot + 1
            _assign_slot(slots, plan[other], target if slot == own else shifted, 1.0)


@inlined
def spread_nudge(slots: Slots, plan: Plan, index: int) -> None:
    """Copy the row's nudge to a run of slots that starts at its own, each anchored on its slot."""
    own, count = plan[index].slot, len(plan)
    end = random_below(count) if happens(odds.EVEN) else (count - 1) * random_below(2)
    for other in range(count):
        row = plan[other]
        if min(own, end) <= row.slot <= max(own, end):
            row.anchor, row.nudge = slots.positions[row.slot], plan[index].nudge


@inlined
def reset_run(slots: Slots, plan: Plan, index: int) -> None:
    """Make a run of slots beside the row's own all chase, or all not chase."""
    own, end = plan[index].slot, random_below(len(plan))
    chases, to_slots = happens(odds.RUN_CHASES), happens(odds.RUN_RETURNS_TO_SLOTS)
    for other in range(len(plan)):
        row = plan[other]
        if other != index and min(own, end) <= row.slot <= max(own, end):
            row.chases = chases
            if to_slots:
                return_to_slot(slots, row)


@inlined
def mirror(slots: Slots, plan: Plan) -> None:
    """Exchange left and right, which differ because of how ties are broken."""
    for index in range(len(plan)):
        row = plan[index]
        _assign_slot(slots, row, len(plan) - 1 - row.slot, -1.0)
        row.nudge = -row.nudge


@inlined
def copy_request(plan: Plan, index: int) -> None:
    """Put the row's request where another row's is."""
    plan[index].anchor, plan[index].nudge = plan[random_below(len(plan))].request, 0


@inlined
def jump_to_point(slots: Slots, row: Any) -> None:
    """In a finite metric, request the nearer to the row's slot of two random points."""
    distances = slots.distances[int(slots.positions[row.slot])]
    first, second = random_below(len(distances)), random_below(len(distances))
    row.anchor = first if distances[first] < distances[second] else second


@inlined
def shift_request(slots: Slots, plan: Plan, index: int) -> None:
    """Move the row's request along the line, and perhaps a second one by as much."""
    row = plan[index]
    left, right = max(row.slot - 1, 0), min(row.slot + 1, len(plan) - 1)
    width = max(slots.positions[right] - slots.positions[left], 2.0)
    shift = (2 * np.random.random() - 1) * width * odds.FINEST_SHIFT ** (np.random.random() ** 2)
    if happens(odds.SHIFT_PAIR):
        other = plan[pick_row(slots, plan, True)]
        direction = 1 if happens(odds.PAIR_MOVES_TOGETHER) else -1
        other.anchor, other.nudge = other.request + direction * shift, 0
    row.anchor, row.nudge = row.request + shift, 0
