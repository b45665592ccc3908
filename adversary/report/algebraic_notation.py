"""How the numbers of an exact strategy are written: 1+√6, 3c³-5c²-31c-31, (4-c)/3."""

import math
from collections.abc import Iterable
from fractions import Fraction

from adversary.checker.real_root import RealRoot, integer_multiple
from solvers.model import polynomials
from solvers.model.numbers import common_denominator, truncated_decimal
from solvers.model.polynomials import Polynomial

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# The squares of numbers up to this are taken out of a square root.
_LARGEST_FACTOR = 10_000


def root_in_words(root: RealRoot) -> str:
    """As "1+√6 = 3.449489...", or "4.484627..., a root of 3c³-5c²-31c-31"."""
    decimal = truncated_decimal(root.low, 6)
    surd = _surd_text(root)
    return f"{surd} = {decimal}" if surd else f"{decimal}, a {root_text(root)}"


def root_text(root: RealRoot) -> str:
    """As "1+√6", or "root of 3c³-5c²-31c-31", for a place that has the decimal beside it."""
    return _surd_text(root) or f"root of {defining_polynomial_text(root)}"


def defining_polynomial_text(root: RealRoot) -> str:
    return polynomial_text(polynomials.from_coefficients(integer_multiple(root.polynomial)))


def polynomial_text(polynomial: Polynomial) -> str:
    """A polynomial in c, from the highest power down, unless that would begin with a minus."""
    terms = [(term, _power_text(power)) for power, term in enumerate(polynomial)]
    ascending = bool(polynomial) and polynomial[-1] < 0
    return sum_over_one_denominator(terms if ascending else reversed(terms))


def sum_over_one_denominator(terms: Iterable[tuple[Fraction, str]]) -> str:
    """As "(4-c)/3", from pairs (coefficient, symbol). The constant's symbol is ""."""
    present = [(coefficient, symbol) for coefficient, symbol in terms if coefficient]
    denominator = common_denominator(coefficient for coefficient, _ in present)
    text = ""
    for coefficient, symbol in present:
        size = abs(coefficient) * denominator
        text += f"{'-' if coefficient < 0 else '+'}{'' if size == 1 and symbol else size}{symbol}"
    text = text.removeprefix("+") or "0"
    if denominator == 1:
        return text
    return f"({text})/{denominator}" if len(present) > 1 else f"{text}/{denominator}"


def _power_text(power: int) -> str:
    exponent = "".join(SUPERSCRIPTS[int(digit)] for digit in str(power))
    return {0: "", 1: "c"}.get(power, f"c{exponent}")


def _surd_text(root: RealRoot) -> str:
    """By the quadratic formula, or "" if the root is no quadratic irrational."""
    if polynomials.degree(root.polynomial) != 2:
        return ""
    constant, linear, leading = integer_multiple(root.polynomial)
    radicand, outside = linear**2 - 4 * leading * constant, 1
    if math.isqrt(radicand) ** 2 == radicand:
        return ""
    for factor in range(2, min(_LARGEST_FACTOR, math.isqrt(radicand)) + 1):
        while radicand % factor**2 == 0:
            radicand, outside = radicand // factor**2, outside * factor
    middle = Fraction(-linear, 2 * leading)
    coefficient = Fraction(outside if root > middle else -outside, 2 * leading)
    return sum_over_one_denominator([(middle, ""), (coefficient, f"√{radicand}")])
