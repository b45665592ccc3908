"""A real algebraic number, given as the one root of an integer polynomial in an interval.

Nothing here assumes that the polynomial is irreducible, or that the interval is narrow. Sturm's
theorem counts the roots, bisection narrows the interval, and a gcd decides what is exactly zero.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import total_ordering
from itertools import pairwise

from solvers import limits
from solvers.errors import InputError, LimitError
from solvers.model import polynomials
from solvers.model.numbers import Ratio, common_denominator, simplest_between
from solvers.model.polynomials import Polynomial

# The binary places to which the root is known at first, and at most.
_FIRST_BITS, _MOST_BITS = 128, 2048
ACCURATE_BITS = 80


@total_ordering
class RealRoot:
    """The number c. It compares exactly with fractions, with infinity and with other roots."""

    def __init__(self, coefficients: Sequence[int], low: Fraction, high: Fraction) -> None:
        """Raises InputError unless there is just one root from `low` to `high`, ends included."""
        self.coefficients, self.between = tuple(coefficients), (low, high)
        given = polynomials.from_coefficients(coefficients)
        if polynomials.degree(given) < 1:
            raise InputError("the polynomial must have degree 1 or more.")
        _require_small(given)
        if low > high:
            raise InputError("the interval's ends are not in increasing order.")
        repeated = polynomials.gcd(given, polynomials.derivative(given))
        # It has c as a simple root, so it changes sign there.
        self.polynomial = polynomials.monic(polynomials.divide(given, repeated)[0])
        if (count := count_roots(self.polynomial, low, high)) != 1:
            raise InputError(f"the polynomial has {count} roots in the interval, and needs one.")
        self._integers = integer_multiple(self.polynomial)
        # The smallest factor of the polynomial that is so far known to have the root c.
        self._factor = self.polynomial
        self.low, self.high = low, high
        self._narrow(_FIRST_BITS)
        # c itself, if it is seen to be a fraction.
        self.rational = self._rational_value()

    def sign_of(self, coefficients: Sequence[int]) -> int:
        """The sign at c of an integer polynomial, whose degree is below that of `polynomial`."""
        estimate = self._estimate(coefficients, 0)
        return (estimate > 0) - (estimate < 0)

    def approximate(self, coefficients: Sequence[int]) -> Fraction:
        """The value at c of such a polynomial, with a relative error below 2^-ACCURATE_BITS."""
        return Fraction(self._estimate(coefficients, ACCURATE_BITS + 1), 2**self._bits)

    def _estimate(self, coefficients: Sequence[int], accurate_bits: int) -> int:
        """The value in units of 2^-bits, narrowing until it is that accurate. 0 is exact."""
        while any(coefficients):
            estimate = error = 0
            for coefficient, (power, power_error) in zip(coefficients, self._powers, strict=False):
                estimate += coefficient * power
                error += abs(coefficient) * power_error
            if abs(estimate) > error << accurate_bits:
                return estimate
            with suppress(LimitError):  # too long for a gcd, but narrowing may still decide
                if self._is_root_of(polynomials.from_coefficients(coefficients)):
                    return 0
            self._narrow(2 * self._bits)
        return 0

    def _is_root_of(self, polynomial: Polynomial) -> bool:
        remainder = polynomials.divide(polynomial, self._factor)[1]
        if not remainder:
            return True
        _require_small(remainder, self._factor)
        common = polynomials.gcd(self._factor, remainder)
        # A factor has no root in the interval but c, and that is a simple one.
        integers = integer_multiple(common)
        if _sign_at(integers, self.low) * _sign_at(integers, self.high) > 0:
            return False
        self._factor = common
        return True

    def _narrow(self, bits: int) -> None:
        """Bisect until c is known to this many binary places, and tabulate its powers."""
        if bits > _MOST_BITS:
            raise LimitError(
                f"two numbers in it agree to about {_MOST_BITS} binary places, which is the limit."
            )
        unit = 2**bits
        low, high = math.floor(self.low * unit), math.ceil(self.high * unit)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self > Fraction(middle, unit) else (low, middle)
        self.low = max(self.low, Fraction(low, unit))
        self.high = min(self.high, Fraction(high, unit))
        self._bits = bits
        # For each power of c, in units of 2^-bits: an estimate, and a bound on its error.
        self._powers = []
        for exponent in range(polynomials.degree(self.polynomial)):
            least, most = sorted((self.low**exponent * unit, self.high**exponent * unit))
            self._powers.append((math.floor(least), math.ceil(most) - math.floor(least)))

    def _rational_value(self) -> Fraction | None:
        if polynomials.degree(self.polynomial) == 1:
            return -self.polynomial[0]
        simplest = simplest_between(self.low, self.high)
        return simplest if self == simplest else None

    def _compare(self, other: "RealRoot | Fraction | float") -> int:
        """The sign of c - other."""
        if isinstance(other, RealRoot):
            return self._compare_with_root(other)
        if not self.low <= other <= self.high:
            return 1 if other < self.low else -1
        sign = _sign_at(self._integers, Fraction(other))
        if sign == 0:
            return 0
        return 1 if sign == _sign_at(self._integers, self.low) else -1

    def _compare_with_root(self, other: "RealRoot") -> int:
        while self.low <= other.high and other.low <= self.high:
            common = polynomials.gcd(self.polynomial, other.polynomial)
            if count_roots(common, max(self.low, other.low), min(self.high, other.high)):
                return 0
            coarser = min(self, other, key=lambda root: root._bits)
            coarser._narrow(2 * coarser._bits)
        return 1 if self.low > other.high else -1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RealRoot | Fraction | int | float) and self._compare(other) == 0

    def __gt__(self, other: "RealRoot | Fraction | float") -> bool:
        return self._compare(other) > 0

    def __hash__(self) -> int:
        return hash(float(self) if self.rational is None else self.rational)

    def __float__(self) -> float:
        return float(self.low)

    def __repr__(self) -> str:
        return f"<the root of {list(self.coefficients)} near {float(self)}>"


# Only a strategy's exact form gives a root, and then an irrational one.
LowerBound = Ratio | RealRoot


def rational_below(bound: LowerBound) -> Ratio:
    """The bound itself, or a fraction just below it that gives its first 30 decimal places."""
    return bound.low if isinstance(bound, RealRoot) else bound


def count_roots(square_free: Polynomial, low: Fraction, high: Fraction) -> int:
    """The real roots from `low` to `high`, ends included, by Sturm's theorem."""
    chain, following = [square_free], polynomials.derivative(square_free)
    while following:
        chain.append(polynomials.scale(following, 1 / abs(following[-1])))
        following = polynomials.scale(polynomials.divide(chain[-2], chain[-1])[1], -1)
    integers = [integer_multiple(member) for member in chain]

    def sign_changes(point: Fraction) -> int:
        signs = filter(None, (_sign_at(member, point) for member in integers))
        return sum(a != b for a, b in pairwise(signs))

    return sign_changes(low) - sign_changes(high) + (_sign_at(integers[0], low) == 0)


def integer_multiple(polynomial: Polynomial) -> tuple[int, ...]:
    """The smallest positive multiple that has whole coefficients."""
    scale = common_denominator(polynomial)
    integers = [term.numerator * (scale // term.denominator) for term in polynomial]
    content = math.gcd(*integers)
    return tuple(term // content for term in integers)


def _sign_at(coefficients: Sequence[int], point: Fraction) -> int:
    """By Horner's rule in integers, which is much quicker than in fractions."""
    value, scale = 0, 1
    for coefficient in reversed(coefficients):
        value = value * point.numerator + coefficient * scale
        scale *= point.denominator
    return (value > 0) - (value < 0)


def _require_small(*operands: Polynomial) -> None:
    """Euclid's algorithm makes numbers about as long as the degree times the coefficients."""
    degree = max(map(polynomials.degree, operands))
    limits.require_at_most(degree, limits.DEGREE, "powers of c")
    bits = max(term.bit_length() for operand in operands for term in integer_multiple(operand))
    if degree * bits * math.log10(2) > limits.POLYNOMIAL_DIGITS:
        raise LimitError(
            "the polynomial's degree times the digits of a coefficient is past the limit, "
            f"{limits.POLYNOMIAL_DIGITS}."
        )
