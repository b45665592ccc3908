"""The servers while a sequence is served: their room, and which free ones are nearest a point."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints, inlined, leading_zeros, trailing_zeros


class Servers(NamedTuple):
    """The first three arrays have one entry for each server. On a line, `positions` ascends."""

    positions: Floats
    capacities: Ints
    # How many more requests the server can take.
    room: Ints
    # A bit set, 64 bits to a word: bit j + 1 is set exactly while server j has room. Bits 0 and
    # k + 1 are sentinels that stay set, so a scan in either direction ends inside the array.
    free_bits: Ints


def new_servers(frame: Frame) -> Servers:
    capacities = np.array(frame.problem.capacities, dtype=np.int64)
    free_bits = np.full((frame.problem.k + 1) // 64 + 1, -1, dtype=np.int64)
    return Servers(frame.servers, capacities, capacities.copy(), free_bits)


@inlined
def free_all(servers: Servers) -> None:
    """Give every server its whole capacity back."""
    for server in range(len(servers.room)):
        servers.room[server] = servers.capacities[server]
    for word in range(len(servers.free_bits)):
        servers.free_bits[word] = -1


@inlined
def take_slot(servers: Servers, server: int) -> None:
    """Use one unit of a free server's room, and clear its bit if that was the last."""
    servers.room[server] -= 1
    if servers.room[server] == 0:
        bit = server + 1
        servers.free_bits[bit >> 6] &= ~(1 << (bit & 63))


@inlined
def free_at_or_before(free_bits: Ints, bit: int) -> int:
    """The highest set bit that is at most `bit`. It is 0 if no server there is free."""
    word = bit >> 6
    below = free_bits[word] << (63 - (bit & 63))
    while below == 0:
        word -= 1
        below, bit = free_bits[word], word * 64 + 63
    return bit - leading_zeros(below)


@inlined
def free_at_or_after(free_bits: Ints, bit: int) -> int:
    """The lowest set bit that is at least `bit`. It is k + 1 if no server there is free."""
    word = bit >> 6
    above = free_bits[word] >> (bit & 63)
    while above == 0:
        word += 1
        above, bit = free_bits[word], word * 64
    return bit + trailing_zeros(above)


@inlined
def count_up_to(positions: Floats, request: float) -> int:
    """How many of the ascending `positions` are at most `request`: a branchless binary search."""
    base, size = 0, len(positions)
    while size > 1:
        half = size >> 1
        base += half * (positions[base + half - 1] <= request)
        size -= half
    return base + int(positions[base] <= request)
