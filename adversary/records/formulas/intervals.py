"""Interval arithmetic on fractions: exact where it can be, and otherwise rounded outwards."""

import decimal
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache

from solvers import limits
from solvers.errors import InputError

_DIGITS = 100
_DOWN = decimal.Context(_DIGITS, decimal.ROUND_FLOOR)
_UP = decimal.Context(_DIGITS, decimal.ROUND_CEILING)
# Of a numerator and its denominator together. A longer number would not fit in a record.
_MOST_BITS = 13 * limits.RECORD_DIGITS // 4
_TOO_LONG = f"a number in it has about {limits.RECORD_DIGITS} digits or more, which is the limit."


@dataclass(frozen=True)
class Interval:
    """A real number that lies between `low` and `high`, ends included."""

    low: Fraction
    high: Fraction

    @property
    def exact(self) -> Fraction | None:
        """The number itself, if it is known."""
        return self.low if self.low == self.high else None


def exactly(number: Fraction | int) -> Interval:
    return _enclose(Fraction(number))


def add(a: Interval, b: Interval) -> Interval:
    return _enclose(a.low + b.low, a.high + b.high)


def negate(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def subtract(a: Interval, b: Interval) -> Interval:
    return add(a, negate(b))


def multiply(a: Interval, b: Interval) -> Interval:
    return _enclose(*(x * y for x in {a.low, a.high} for y in {b.low, b.high}))


def divide(a: Interval, b: Interval) -> Interval:
    if b.low <= 0 <= b.high:
        divisor = "zero" if b.exact == 0 else "a number that cannot be told from zero"
        raise InputError(f"it divides by {divisor}.")
    return multiply(a, Interval(1 / b.high, 1 / b.low))


def power(base: Interval, exponent: Interval) -> Interval:
    rational = exponent.exact
    if rational is not None and rational.denominator == 1:
        return _whole_power(base, rational.numerator)
    if base.exact == 0 and exponent.low > 0:
        return base
    _require_positive(base, "a root or a fractional power")
    if rational and base.exact and (root := _rational_root(base.exact, rational.denominator)):
        return _whole_power(exactly(root), rational.numerator)
    return _exp(multiply(exponent, ln(base)))


def sqrt(a: Interval) -> Interval:
    return power(a, exactly(Fraction(1, 2)))


def ln(a: Interval) -> Interval:
    _require_positive(a, "a logarithm")
    return exactly(0) if a.exact == 1 else _apply_increasing(_DOWN.ln, a)


def log2(a: Interval) -> Interval:
    if a.exact:
        whole = a.exact.numerator.bit_length() - a.exact.denominator.bit_length()
        if a.exact == Fraction(2) ** whole:
            return exactly(whole)
    return divide(ln(a), ln(exactly(2)))


def floor(a: Interval) -> Interval:
    return Interval(Fraction(math.floor(a.low)), Fraction(math.floor(a.high)))


def ceil(a: Interval) -> Interval:
    return negate(floor(negate(a)))


def harmonic(n: Interval) -> Interval:
    """H(n) = 1 + 1/2 + ... + 1/n."""
    if n.exact is None or n.exact.denominator != 1 or not 0 <= n.exact <= limits.SERVERS:
        raise InputError(f"H needs a whole number from 0 to {limits.SERVERS}.")
    return exactly(_harmonic_number(n.exact.numerator))


@cache
def _harmonic_number(n: int) -> Fraction:
    denominator = math.lcm(*range(1, n + 1))
    return Fraction(sum(denominator // term for term in range(1, n + 1)), denominator)


def _enclose(*numbers: Fraction) -> Interval:
    """An interval around the numbers. Unless they are equal, its ends are kept short."""
    low, high = min(numbers), max(numbers)
    if low != high:
        low, high = Fraction(_decimal(low, _DOWN)), Fraction(_decimal(high, _UP))
    for end in (low, high):
        if end.numerator.bit_length() + end.denominator.bit_length() > _MOST_BITS:
            raise InputError(_TOO_LONG)
    return Interval(low, high)


def _decimal(number: Fraction, direction: decimal.Context) -> Decimal:
    return direction.divide(number.numerator, number.denominator)


def _apply_increasing(function: Callable[[Decimal], Decimal], a: Interval) -> Interval:
    """`decimal` rounds ln and exp correctly, to the nearest, so one more step outwards is safe."""
    low, high = function(_decimal(a.low, _DOWN)), function(_decimal(a.high, _UP))
    # A result of 0 is ln(1), which is exact.
    return _enclose(Fraction(low and _DOWN.next_minus(low)), Fraction(high and _UP.next_plus(high)))


def _exp(a: Interval) -> Interval:
    if max(-a.low, a.high) > _MOST_BITS:
        raise InputError(_TOO_LONG)
    return exactly(1) if a.exact == 0 else _apply_increasing(_DOWN.exp, a)


def _whole_power(base: Interval, exponent: int) -> Interval:
    """By repeated squaring, so that a huge power is refused as soon as a square is too long."""
    if abs(exponent) > 2**64:
        raise InputError("an exponent in it is too large.")
    result = exactly(1)
    for bit in f"{abs(exponent):b}":
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result if exponent >= 0 else divide(exactly(1), result)


def _rational_root(number: Fraction, degree: int) -> Fraction | None:
    top, bottom = _whole_root(number.numerator, degree), _whole_root(number.denominator, degree)
    return Fraction(top, bottom) if top and bottom else None


def _whole_root(number: int, degree: int) -> int | None:
    """The root of a positive number if it is whole, by Newton's method from above."""
    if degree >= number.bit_length():
        return 1 if number == 1 else None
    root = 1 << -(-number.bit_length() // degree)
    while (lower := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = lower
    return root if root**degree == number else None


def _require_positive(a: Interval, operation: str) -> None:
    if a.low <= 0:
        what = "is not above zero" if a.high <= 0 else "cannot be told from zero"
        raise InputError(f"it takes {operation} of a number that {what}.")
