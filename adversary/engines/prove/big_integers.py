"""Big integers for compiled code, which has only 64-bit words.

A number is a row of 62-bit limbs, most significant first. Only the first limb has a sign, and the
others lie in [0, 2^62). So rows compare as their numbers do, and two limbs add without overflow.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Ints, inlined

LIMB_BITS = 62
_MASK = (1 << LIMB_BITS) - 1
# A first limb that makes a row less than any number.
BELOW_ALL = -(1 << LIMB_BITS)


def limb_count(largest: int) -> int:
    return largest.bit_length() // LIMB_BITS + 1


def to_limbs(numbers: NDArray[np.object_], largest: int) -> Ints:
    """Adds an axis of limbs. No number, nor any sum to be formed, may exceed `largest` in size.

    All are multiplied by one power of two, which nearly fills the first limb. That limb then
    settles most comparisons alone.
    """
    if np.abs(numbers).max() > largest:
        raise OverflowError("a number is too large for its limbs")
    count = limb_count(largest)
    scaled = numbers << (count * LIMB_BITS - 1 - largest.bit_length())
    limbs = [scaled >> (LIMB_BITS * place) for place in reversed(range(count))]
    return np.stack([limbs[0], *(limb & _MASK for limb in limbs[1:])], axis=-1).astype(np.int64)


@inlined
def raise_to_sum(best: Ints, first: Ints, second: Ints, total: Ints) -> bool:
    """Set best = max(best, first + second), and say whether it rose. `total` is scratch space."""
    carry = 0
    for limb in range(len(best) - 1, 0, -1):
        partial = first[limb] + second[limb] + carry
        total[limb], carry = partial & _MASK, partial >> LIMB_BITS
    total[0] = first[0] + second[0] + carry
    for limb in range(len(best)):
        if total[limb] < best[limb]:
            return False
        if total[limb] > best[limb]:
            for lower in range(limb, len(best)):
                best[lower] = total[lower]
            return True
    return False
