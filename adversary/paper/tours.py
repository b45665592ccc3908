"""Tours and their parts (sections 4.1, 4.3 and 5). A tour is a cyclic list of distinct points."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

_Point = TypeVar("_Point", int, Fraction)


def cycles(permutation: Mapping[int, int]) -> list[list[int]]:
    """The cycles of a permutation, each starting at its least member."""
    found, unseen = [], set(permutation)
    for start in sorted(permutation):
        cycle, j = [], start
        while j in unseen:
            unseen.remove(j)
            cycle.append(j)
            j = permutation[j]
        found.append(cycle)
    return [cycle for cycle in found if cycle]


def _steps(tour: Sequence[_Point]) -> list[tuple[_Point, _Point]]:
    return [(point, tour[(at + 1) % len(tour)]) for at, point in enumerate(tour)]


def length(tour: Sequence[Fraction]) -> Fraction:
    return sum((abs(b - a) for a, b in _steps(tour)), Fraction(0))


def conflicting_pairs(tour: Sequence[_Point]) -> list[tuple[_Point, _Point]]:
    """Definition 4.1: a step to the right and one to the left, each landing inside the other."""
    right = [(a, b) for a, b in _steps(tour) if a < b]
    left = [(a, b) for a, b in _steps(tour) if a > b]
    return [(v, w) for v, after_v in right for w, after_w in left if v <= after_w < after_v <= w]


def turning_points(tour: Sequence[_Point]) -> list[_Point]:
    """Definition 4.2. In this order they are the contracted tour (Definition 4.3)."""
    return [v for at, (v, after) in enumerate(_steps(tour)) if (v - tour[at - 1]) * (after - v) < 0]


def detours(tour: Sequence[_Point]) -> list[tuple[_Point, ...]]:
    """Definition 4.4, in the contracted tour."""
    turns = turning_points(tour)
    if len(turns) < 4:
        return []
    paths = [
        tuple(turns[(at + step) % len(turns)] for step in range(4)) for at in range(len(turns))
    ]
    return [(a, b, c, d) for a, b, c, d in paths if a <= c < b <= d or a >= c > b >= d]
