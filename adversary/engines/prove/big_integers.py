"""One level of the free-set program, compiled, in integers of any length.

A number is a row of 62-bit limbs, most significant first. Only the first has a sign.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Ints, inlined, kernel

_BITS = 62
_MASK = (1 << _BITS) - 1


def limb_count(largest: int) -> int:
    return largest.bit_length() // _BITS + 1


def in_limbs(numbers: NDArray[np.object_], largest: int) -> Ints:
    """Scaled so that the first limb is nearly full: then it settles most comparisons alone."""
    count = limb_count(largest)
    scaled = numbers << (count * _BITS - 1 - largest.bit_length())
    limbs = [scaled >> (_BITS * place) for place in reversed(range(count))]
    return np.stack([limbs[0], *(limb & _MASK for limb in limbs[1:])], axis=-1).astype(np.int64)


@inlined
def _raise_to_sum(best: Ints, gain: Ints, rest: Ints, total: Ints) -> bool:
    carry = 0
    for limb in range(len(best) - 1, 0, -1):
        partial = gain[limb] + rest[limb] + carry
        total[limb], carry = partial & _MASK, partial >> _BITS
    total[0] = gain[0] + rest[0] + carry
    for limb in range(len(best)):
        if total[limb] < best[limb]:
            return False
        if total[limb] > best[limb]:
            for lower in range(limb, len(best)):
                best[lower] = total[lower]
            return True
    return False


@kernel
def solve_rows(
    first: int,
    last: int,
    free: Ints,
    after: Ints,
    gains: Ints,
    later: Ints,
    values: Ints,
    moves: NDArray[np.uint8],
    total: Ints,
) -> None:
    """values[a, b]: the most that can be gained with the algorithm at load a and the optimum at b.

    free[a] lists a's free servers, padded with k, and after[a] the loads that they lead to.
    gains[j, n, t] is for the algorithm taking j, with n its free neighbour towards t.
    """
    k, width = len(gains), free.shape[1]
    for a in range(first, last):
        for b in range(len(free)):
            values[a, b, 0] = -(1 << _BITS)
        for at in range(width):
            j = free[a, at]
            if j == k:
                break
            left = free[a, at - 1] if at > 0 else k
            right = free[a, at + 1] if at + 1 < width else k
            rest = later[after[a, at]]
            for b in range(len(free)):
                for option in range(width):
                    t = free[b, option]
                    if t == k:
                        break
                    gain = gains[j, left if t < j else right, t]
                    if gain[0] + rest[after[b, option], 0] + 1 >= values[a, b, 0] and (
                        _raise_to_sum(values[a, b], gain, rest[after[b, option]], total)
                    ):
                        moves[a, b, 0], moves[a, b, 1] = at, option
