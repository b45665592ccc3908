"""Splitting one sequence into few progressions, such as 1, 2, 3, 4 or 5/2, 7/2, 3/2, 9/2."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from solvers.model.epsilon import Number, parts_of

# Up to this many progressions may take turns.
_MOST_ALTERNATING = 3
# The fewest terms that show a progression to be geometric: one more than it has constants.
_LEAST_GEOMETRIC = 4
_Point = tuple[Fraction, Fraction]


class Progression(NamedTuple):
    """The positions start + step·i + scale·base^i + (nudge + nudge_step·i)·ε, for i from 1."""

    start: Fraction
    step: Fraction
    scale: Fraction
    nudge: Fraction
    nudge_step: Fraction
    base: Fraction

    @property
    def irregularity(self) -> int:
        """0 if it stays in place or steps from server to server, with a fixed multiple of ε."""
        return 2 * bool(self.scale) + bool(self.nudge_step) + (self.step not in (0, 1, -1))

    def point(self, i: int) -> _Point:
        position = self.start + self.step * i + self.scale * self.base**i
        return position, self.nudge + self.nudge_step * i


@dataclass(frozen=True)
class Block:
    """Consecutive requests: `count` terms of progressions that take turns, each term repeated."""

    count: int
    progressions: tuple[Progression, ...]
    times: int

    @property
    def length(self) -> int:
        return self.count * len(self.progressions) * self.times

    @property
    def complexity(self) -> int:
        """Roughly the length of its description."""
        return 1 + sum(3 + (self.count > 1) + each.irregularity for each in self.progressions)


Blocks = tuple[Block, ...]


def split_into_blocks(requests: Sequence[Number], most: int) -> list[Blocks]:
    """Up to `most` of the simplest ways, by dynamic programming from the last request back.

    There are none if a request is not linear in ε.
    """
    parts = list(map(parts_of, requests))
    if any(len(top) > 2 or len(bottom) > 1 for top, bottom in parts):
        return []
    padded = [(*top, Fraction(0), Fraction(0)) for top, _ in parts]
    points = [(coefficients[0], coefficients[1]) for coefficients in padded]
    ways: dict[int, list[Blocks]] = {len(points): [()]}
    for index in reversed(range(len(points))):
        options = [
            (block, *rest)
            for block in _opening_blocks(points[index:])
            for rest in ways[index + block.length]
        ]
        ways[index] = sorted(options, key=complexity_of_blocks)[:most]
    return ways[0]


def complexity_of_blocks(blocks: Blocks) -> int:
    return sum(block.complexity for block in blocks)


def _opening_blocks(points: Sequence[_Point]) -> Iterator[Block]:
    """The blocks that the points begin with: as long as they can be, or one term shorter."""
    repeats = len(list(takewhile(points[0].__eq__, points)))
    for times in dict.fromkeys((repeats, 1)):
        terms = _without_repeats(points, times)
        yield Block(1, (_through(terms[:1]),), times)
        for period in range(1, _MOST_ALTERNATING + 1):
            if len(terms) >= 2 * period:
                longest = [_longest_progression(terms[turn::period]) for turn in range(period)]
                count = min(count for count, _ in longest)
                progressions = tuple(progression for _, progression in longest)
                # Any two points are a progression, so an irregular one needs three.
                least = 3 if any(each.irregularity for each in progressions) else 2
                for shown in (count, count - 1):
                    if shown >= least:
                        yield Block(shown, progressions, times)


def _without_repeats(points: Sequence[_Point], times: int) -> list[_Point]:
    """One of each group of `times` equal points, for as long as there are such groups."""
    starts = range(0, len(points) - times + 1, times)
    groups = (points[start : start + times] for start in starts)
    return [group[0] for group in takewhile(lambda group: group[1:] == group[:-1], groups)]


def _longest_progression(points: Sequence[_Point]) -> tuple[int, Progression]:
    def length(progression: Progression) -> int:
        misses = (i for i, point in enumerate(points) if progression.point(i + 1) != point)
        return next(misses, len(points))

    arithmetic = _through(points[:2])
    geometric = _geometric(arithmetic, points)
    if geometric and length(geometric) >= _LEAST_GEOMETRIC:
        return length(geometric), geometric
    return length(arithmetic), arithmetic


def _through(points: Sequence[_Point]) -> Progression:
    """The arithmetic progression that begins with one or two points."""
    (position, nudge), (next_position, next_nudge) = points[0], points[-1]
    step, nudge_step = next_position - position, next_nudge - nudge
    return Progression(
        position - step, step, Fraction(0), nudge - nudge_step, nudge_step, Fraction(1)
    )


def _geometric(arithmetic: Progression, points: Sequence[_Point]) -> Progression | None:
    """The one with a geometric part through the first four points, by their second differences."""
    if len(points) < _LEAST_GEOMETRIC:
        return None
    a, b, c, d = (position for position, _ in points[:_LEAST_GEOMETRIC])
    first, second = a - 2 * b + c, b - 2 * c + d
    if not first or (base := second / first) <= 0 or base == 1:
        return None
    scale = first / (base * (base - 1) ** 2)
    step = b - a - scale * base * (base - 1)
    return arithmetic._replace(start=a - step - scale * base, step=step, scale=scale, base=base)
