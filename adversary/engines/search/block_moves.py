"""Moves of a whole block: the requests and slots of several neighbouring servers on a line.

A point is carried by its rank: server j has rank j, and a point in a gap keeps its share of it.
So a block fits anywhere, however unequal the gaps are.
"""

from adversary.engines.search import move_odds as odds
from adversary.engines.search.plans import Plan, Slots
from adversary.engines.search.random_draws import happens, random_below, random_sign
from solvers.compiled.jit import Floats, inlined
from solvers.compiled.servers import count_up_to


@inlined
def _rank_of(servers: Floats, point: float) -> float:
    """A point beyond an end server gets that server's rank."""
    left = max(count_up_to(servers, point) - 1, 0)
    if left == len(servers) - 1 or point <= servers[left]:
        return float(left)
    return float(left + (point - servers[left]) / (servers[left + 1] - servers[left]))


@inlined
def _point_at(servers: Floats, rank: float) -> float:
    left = max(0, min(int(rank), len(servers) - 1))
    if left == len(servers) - 1 or rank <= left:
        return float(servers[left])
    return float(servers[left] + (rank - left) * (servers[left + 1] - servers[left]))


@inlined
def _random_block(k: int) -> tuple[int, int]:
    """Its first and last server."""
    one = 0 if happens(odds.BLOCK_REACHES_END) else random_below(k)
    other = k - 1 if happens(odds.BLOCK_REACHES_END) else random_below(k)
    return min(one, other), max(one, other)


@inlined
def shift_block(slots: Slots, plan: Plan) -> None:
    """Move a block by one server. The slots that this pushes out come in at its other end."""
    servers, first_slot = slots.server_positions, slots.first_of_server
    first, last = _random_block(len(servers))
    start, end, direction = first_slot[first], first_slot[last + 1], random_sign()
    rotation = end - first_slot[last if direction > 0 else first + 1]
    for index in range(len(plan)):
        row = plan[index]
        was_on_slot, rank = row.anchor == slots.positions[row.slot], _rank_of(servers, row.anchor)
        if start <= row.slot < end:
            row.slot = start + (row.slot - start + rotation) % (end - start)
        if was_on_slot:
            row.anchor = slots.positions[row.slot]
        elif first - 0.5 < rank < last + 0.5:
            row.anchor = _point_at(servers, rank + direction)


@inlined
def copy_block(slots: Slots, source: Plan, plan: Plan) -> None:
    """Make `plan` the `source` with one block written over another, perhaps as its mirror image.

    The copied rows keep their order, and are played beside the originals or at some delay.
    """
    servers, first_slot, length = slots.server_positions, slots.first_of_server, len(plan)
    first, last = _random_block(len(servers))
    start, size = first_slot[first], first_slot[last + 1] - first_slot[first]
    new_start = min(first_slot[random_below(len(servers) - (last - first))], length - size)
    mirrored = happens(odds.MIRROR_COPY)
    delay = 0 if happens(odds.EVEN) else random_below(2 * length) - length
    filled = 0
    for step in range(min(delay, 0), length + max(delay, 0)):
        if 0 <= step < length and not 0 <= source[step].slot - new_start < size:
            plan[filled] = source[step]
            filled += 1
        if 0 <= step - delay < length and 0 <= source[step - delay].slot - start < size:
            plan[filled] = source[step - delay]
            row = plan[filled]
            filled += 1
            was_on_slot = row.anchor == slots.positions[row.slot]
            place, rank = row.slot - start, _rank_of(servers, row.anchor) - first
            if mirrored:
                place, rank, row.nudge = size - 1 - place, last - first - rank, -row.nudge
            row.slot = new_start + place
            moved = _point_at(servers, slots.server[new_start] + rank)
            row.anchor = slots.positions[row.slot] if was_on_slot else moved
