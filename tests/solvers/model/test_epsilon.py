import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversary.records.limit import read_number
from solvers.model.epsilon import (
    EPSILON,
    CannotUseEpsilon,
    formula_of,
    limit_of_ratio,
    quotient,
    value_at,
)
from solvers.model.polynomials import from_coefficients

TINY = Fraction(1, 10**30)
polynomials = st.lists(st.fractions(-3, 3, max_denominator=4), max_size=3).map(from_coefficients)
numbers = st.builds(quotient, polynomials, polynomials.filter(bool))


@given(numbers, numbers)
def test_arithmetic_and_order_are_those_at_a_tiny_epsilon(a, b):
    x, y = value_at(a, TINY), value_at(b, TINY)
    for operation in (operator.add, operator.sub, operator.mul, *[operator.truediv] * bool(b)):
        assert value_at(operation(a, b), TINY) == operation(x, y)
    for comparison in (operator.lt, operator.le, operator.eq, operator.ne, operator.ge):
        assert comparison(a, b) == comparison(x, y)
    assert value_at(abs(a) ** 2 - abs(b), TINY) == x**2 - abs(y)


@given(numbers)
def test_rounding_is_that_at_a_tiny_epsilon(number):
    value = value_at(number, TINY)
    if abs(value) > 10**9:
        with pytest.raises(CannotUseEpsilon):
            math.floor(number)
        return
    for rounding in (math.floor, math.ceil, int, round, lambda x: round(x, 1), lambda x: x // 2):
        assert rounding(number) == rounding(value)
    assert value_at(number % Fraction(1, 2), TINY) == value % Fraction(1, 2)


@given(numbers)
def test_a_formula_reads_back(number):
    assert read_number(formula_of(number)) == number


def test_limits_of_ratios():
    assert limit_of_ratio(12 - 3 * EPSILON, 2 + EPSILON) == 6
    assert limit_of_ratio(4 * EPSILON - 2 * EPSILON**2, EPSILON) == 4
    assert limit_of_ratio(1 - EPSILON, EPSILON) == math.inf
    assert limit_of_ratio(Fraction(0), Fraction(0)) == 1


def test_infinity_compares_but_other_floats_are_refused():
    assert -math.inf < EPSILON < math.inf
    with pytest.raises(CannotUseEpsilon):
        EPSILON * 0.5
