"""Showing that a formula with radicals is exactly a root of a polynomial.

An algebraic number that is not zero cannot be arbitrarily near zero: this is the separation bound
of Burnikel, Funke, Mehlhorn, Schirra and Schmitt. So a small enough interval proves an equality.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from adversary.records.formulas.intervals import Interval
from adversary.records.formulas.parser import Expression, Formula, Operation
from solvers.model import polynomials


class _Size(NamedTuple):
    """A value is a quotient of two algebraic integers, whose conjugates have at most these bits."""

    top: int
    bottom: int


class _NotAlgebraic(Exception):
    """The formula has a part, such as a logarithm, that is neither rational nor a radical."""


def is_shown_to_be_root(
    formula: Formula, values: Mapping[str, int], coefficients: Sequence[int]
) -> bool:
    """True only if the formula's value is a root of the integer polynomial.

    False also where that cannot be shown, as with many nested radicals.
    """
    radicals: set[tuple[Expression, int]] = set()
    try:
        size = _size_of(formula, values, radicals)
    except _NotAlgebraic:
        return False
    degree, field_degree = len(coefficients) - 1, math.prod(index for _, index in radicals)
    # The polynomial's value times bottom^degree is an algebraic integer. Unless it is 0, the
    # product of its conjugates is at least 1 in size, and each has at most this many bits.
    conjugate_bits = sum(map(abs, coefficients)).bit_length() + degree * max(size)
    separation_bits = conjugate_bits * (field_degree - 1) + degree * size.bottom
    largest = _largest_value(coefficients, formula.evaluate(values))
    return largest == 0 or math.floor(1 / largest).bit_length() > separation_bits + 1


def _size_of(
    formula: Formula, values: Mapping[str, int], radicals: set[tuple[Expression, int]]
) -> _Size:
    """Adds each radical that the formula takes, as (radicand, index), to `radicals`."""
    if (rational := formula.evaluate(values).exact) is not None:
        return _Size(rational.numerator.bit_length(), (rational.denominator - 1).bit_length())
    assert isinstance(formula.tree, Operation)
    name = formula.tree.name
    operands = [replace(formula, tree=operand) for operand in formula.tree.operands]
    first = _size_of(operands[0], values, radicals)
    if name in ("+", "-", "*", "/"):
        second = _size_of(operands[1], values, radicals)
        if name == "*":
            return _Size(first.top + second.top, first.bottom + second.bottom)
        crossed = _Size(first.top + second.bottom, first.bottom + second.top)
        return crossed if name == "/" else _Size(max(crossed) + 1, first.bottom + second.bottom)
    if name not in ("sqrt", "^"):
        raise _NotAlgebraic
    exponent = Fraction(1, 2) if name == "sqrt" else operands[1].evaluate(values).exact
    if exponent is None:
        raise _NotAlgebraic
    power, index = exponent.numerator, exponent.denominator
    radicals.add((operands[0].tree, index))
    # The n-th root of top / bottom is that of top * bottom^(n-1), over bottom.
    top = math.ceil(Fraction(first.top + (index - 1) * first.bottom, index))
    powers = top * abs(power), first.bottom * abs(power)
    return _Size(*powers) if power > 0 else _Size(*reversed(powers))


def _largest_value(coefficients: Sequence[int], interval: Interval) -> Fraction:
    """A bound on the polynomial's size over the interval, by the mean value theorem."""
    at_low = polynomials.evaluate(polynomials.from_coefficients(coefficients), interval.low)
    slopes = polynomials.derivative(polynomials.from_coefficients(map(abs, coefficients)))
    steepest = polynomials.evaluate(slopes, max(-interval.low, interval.high))
    return abs(at_low) + steepest * (interval.high - interval.low)
