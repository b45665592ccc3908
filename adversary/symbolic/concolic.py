"""Concolic execution: take the branches that one concrete point takes, and note why."""

from fractions import Fraction
from operator import mul

from adversary.symbolic.linear import (
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    ZERO,
    BranchOracle,
    Terms,
    sign_of,
)
from solvers.model.numbers import common_denominator

# One value for each unknown.
Values = tuple[Fraction, ...]
# Within one over this of a tie, the rounding of floats may decide a comparison.
_NEAR_A_TIE = 10**7


class ConcolicOracle(BranchOracle):
    """`conditions` is the path condition: for each expression, the signs that it may have."""

    def __init__(self, point: Values) -> None:
        self.move_to(point)

    def move_to(self, point: Values) -> None:
        """Start a new path, at another point."""
        scale, self.saw_tie = common_denominator(point), False
        self._point = (scale, *(int(value * scale) for value in point))
        self.conditions: dict[Terms, int] = {}

    def current_point(self) -> Values:
        return tuple(Fraction(value, self._point[0]) for value in self._point[1:])

    def sign(self, terms: Terms) -> int:
        return sign_of(sum(map(mul, terms, self._point)))

    def has_sign(self, terms: Terms, signs: int) -> bool:
        holds = bool(self.sign(terms) & signs)
        size = self._point[0] * sum(map(abs, terms[1:]))
        self.saw_tie |= abs(sum(map(mul, terms, self._point))) * _NEAR_A_TIE <= size
        kept = signs if holds else ANY_SIGN ^ signs
        self.conditions[terms] = self.conditions.get(terms, ANY_SIGN) & kept
        return holds

    def weak_sign(self, terms: Terms) -> int:
        known = self.conditions.get(terms, ANY_SIGN)
        at_least_zero = known & POSITIVE and self.sign(terms) != NEGATIVE
        self.has_sign(terms, ZERO | (POSITIVE if at_least_zero else NEGATIVE))
        return 1 if at_least_zero else -1
