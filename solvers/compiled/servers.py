"""`free_neighbours`, compiled. Server j is bit j + 1; bits 0 and k + 1 stay set and end a scan."""

from solvers.compiled.jit import Floats, Ints, inlined, leading_zeros, trailing_zeros


@inlined
def free_all(bits: Ints, k: int) -> None:
    for word in range((k + 1) // 64 + 1):
        bits[word] = -1


@inlined
def free_at_or_before(bits: Ints, bit: int) -> int:
    word = bit >> 6
    below = bits[word] << (63 - (bit & 63))
    while below == 0:
        word -= 1
        below, bit = bits[word], word * 64 + 63
    return bit - leading_zeros(below)


@inlined
def free_at_or_after(bits: Ints, bit: int) -> int:
    word = bit >> 6
    above = bits[word] >> (bit & 63)
    while above == 0:
        word += 1
        above, bit = bits[word], word * 64
    return bit + trailing_zeros(above)


@inlined
def servers_up_to(servers: Floats, request: float) -> int:
    """How many servers are at or left of the request: a binary search with no branches."""
    base, size = 0, len(servers)
    while size > 1:
        half = size >> 1
        base += half * (servers[base + half - 1] <= request)
        size -= half
    return base + int(servers[base] <= request)
