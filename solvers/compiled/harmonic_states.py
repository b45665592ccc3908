"""Harmonic's expected cost on a line, in floats, from the distribution over its states.

Harmonic picks one of the two neighbouring free servers, with probabilities inverse to their
distances. Its state is the room of each server, so equal states are merged after each request.
The exact version is in solvers/algorithms/randomised.py.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Floats, Ints, Records, inlined
from solvers.compiled.servers import count_up_to

# A state less likely than this is dropped. It is far below what a float sum of costs can show.
NEGLIGIBLE = 1e-30
# Given in place of an expected cost.
TOO_MANY_STATES = -2.0

_STATE = np.dtype(
    [
        # The room of every server, packed into one word.
        ("rooms", np.int64),
        ("probability", np.float64),
        # Its place in the hash table, by which that is emptied quickly.
        ("bucket", np.int64),
    ]
)
# A server's bits in `rooms`: all of them, and the value of one unit of room.
_ROOM_FIELD = np.dtype([("mask", np.int64), ("unit", np.int64)])
_BUCKETS_PER_STATE = 4


class HarmonicStates(NamedTuple):
    # The packed rooms before the first request.
    all_free: int
    # One for each server.
    room_fields: Records
    # The distributions before and after a request. The two arrays swap roles at each step, and
    # their length is the most states that are followed.
    before: Records
    after: Records
    # A hash table with linear probing, from packed rooms to 1 + the index of the state that is
    # being built. 0 is an empty bucket, and between requests all are empty.
    buckets: Ints


def rooms_fit_a_word(capacities: Sequence[int]) -> bool:
    return sum(capacity.bit_length() for capacity in capacities) < 63


def new_harmonic_states(capacities: Sequence[int], most_states: int) -> HarmonicStates:
    room_fields, all_free, shift = np.zeros(len(capacities), _ROOM_FIELD), 0, 0
    for server, capacity in enumerate(capacities):
        bits = capacity.bit_length()
        room_fields[server] = (2**bits - 1) << shift, 1 << shift
        all_free |= capacity << shift
        shift += bits
    before, after = np.zeros((2, most_states), _STATE)
    buckets = np.zeros(_BUCKETS_PER_STATE * most_states, np.int64)
    return HarmonicStates(all_free, room_fields, before, after, buckets)


@inlined
def _add_state(states: Records, count: int, buckets: Ints, rooms: int, probability: float) -> int:
    """Add probability to one of the first `count` states, or append the state if it is new.

    Returns the new count. If that exceeds len(states), there was no room and nothing was written.
    """
    bucket = ((rooms * 0x2545F4914F6CDD1D) >> 33 & 0x3FFFFFFF) * len(buckets) >> 30
    while buckets[bucket]:
        state = states[buckets[bucket] - 1]
        if state.rooms == rooms:
            state.probability += probability
            return count
        bucket = bucket + 1 if bucket + 1 < len(buckets) else 0
    if count < len(states):
        state = states[count]
        state.rooms, state.probability, state.bucket = rooms, probability, bucket
        buckets[bucket] = count + 1
    return count + 1


@inlined
def _free_neighbours(room_fields: Records, rooms: int, passed: int) -> tuple[int, int]:
    """The last free server among the first `passed`, or -1, and the first after them, or k."""
    left, right = passed - 1, passed
    while left >= 0 and not rooms & room_fields[left].mask:
        left -= 1
    while right < len(room_fields) and not rooms & room_fields[right].mask:
        right += 1
    return left, right


@inlined
def harmonic_cost(harmonic: HarmonicStates, positions: Floats, requests: Floats) -> float:
    """The expected cost of `requests`, or TOO_MANY_STATES. Leaves the hash table empty."""
    before, after, buckets = harmonic.before, harmonic.after, harmonic.buckets
    before[0].rooms, before[0].probability = harmonic.all_free, 1.0
    cost, count_before = 0.0, 1
    for step in range(len(requests)):
        request, count = requests[step], 0
        passed = count_up_to(positions, request)
        for index in range(count_before):
            rooms, probability = before[index].rooms, before[index].probability
            left, right = _free_neighbours(harmonic.room_fields, rooms, passed)
            to_left = 0.0 if left < 0 else 1.0
            if left >= 0 and right < len(positions):
                to_left = (positions[right] - request) / (positions[right] - positions[left])
            for side in range(2):
                server, chance = (right, 1 - to_left) if side else (left, to_left)
                if chance * probability > NEGLIGIBLE:
                    cost += chance * probability * abs(request - positions[server])
                    rooms_after = rooms - harmonic.room_fields[server].unit
                    count = _add_state(after, count, buckets, rooms_after, chance * probability)
            if count > len(after):
                break
        for index in range(min(count, len(after))):
            buckets[after[index].bucket] = 0
        if count > len(after):
            return TOO_MANY_STATES
        before, after, count_before = after, before, count
    return cost
