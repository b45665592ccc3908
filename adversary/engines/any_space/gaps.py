"""A layout of servers as its gaps, in lowest terms, and the layouts near it."""

import math
from collections.abc import Iterator

# The distances between neighbouring servers. Their spread is the widest over the narrowest.
Gaps = tuple[int, ...]


def lowest_terms(gaps: list[int]) -> Gaps:
    divisor = math.gcd(*gaps)
    return tuple(gap // divisor for gap in gaps)


def rescale_gaps(gaps: Gaps, narrowest: float, power: float = 1.0) -> Gaps:
    """Raise the spread to `power`, scale the least gap to `narrowest`, and round."""
    return lowest_terms([max(1, round(narrowest * (gap / min(gaps)) ** power)) for gap in gaps])


def nearby_gaps(gaps: Gaps) -> Iterator[Gaps]:
    """Coarser roundings of all gaps; then one gap changed a little, or made equal to another."""
    if not gaps:
        return
    for narrowest in (1, 2, 3, 4, 6, 8, 12, 16, 32):
        yield rescale_gaps(gaps, narrowest)
    for index, gap in enumerate(gaps):
        steps = {1, 2, gap // 64, gap // 16, gap // 4, gap // 2}
        for changed in sorted({*gaps, *(gap + sign * step for step in steps for sign in (1, -1))}):
            if changed > 0:
                yield lowest_terms([*gaps[:index], changed, *gaps[index + 1 :]])
