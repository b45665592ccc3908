"""The random draws that moves make, inside kernels."""

import math

import numpy as np

from solvers.compiled.jit import inlined


@inlined
def random_below(count: int) -> int:
    """A uniform integer from 0 to count - 1."""
    return int(np.random.random() * count)


@inlined
def happens(probability: float) -> bool:
    """True with this probability."""
    return np.random.random() < probability


@inlined
def random_sign() -> int:
    return 1 if np.random.random() < 0.5 else -1


@inlined
def random_near(centre: int, count: int) -> int:
    """An integer from 0 to count - 1, most often next to `centre`, and sometimes far from it."""
    apart = int(math.exp(np.random.random() ** 2 * math.log(count)))
    return max(0, min(centre + random_sign() * apart, count - 1))
