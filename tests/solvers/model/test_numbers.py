from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.errors import InputError
from solvers.model.numbers import (
    decimal_below,
    format_short,
    format_with_offset,
    parse_number,
    simple_fractions_near,
    simplest_between,
)


@pytest.mark.parametrize(
    ("typed", "value"),
    [("0.1", "1/10"), (0.1, "1/10"), (" 1/3 ", "1/3"), ("\u22122", "-2"), ("1e-6", "1/1000000")],
)
def test_numbers_are_exact_as_typed(typed, value):
    assert parse_number(typed) == Fraction(value)


@pytest.mark.parametrize("typed", ["nan", "-inf", "1/0", "", "1e999999999", "9" * 300, True, "1_0"])
def test_what_is_no_usable_number(typed):
    with pytest.raises(InputError):
        parse_number(typed)


@given(st.fractions(0, 100))
def test_a_decimal_is_never_above_the_number(number):
    assert 0 <= number - Fraction(decimal_below(number)) < Fraction(1, 10**6)


def test_a_ratio_just_below_a_whole_number_never_reads_as_that_number():
    assert format_short(6 - Fraction(1, 10**13)) == "5.9999999999..."
    assert format_with_offset(Fraction(1, 2) + Fraction(1, 10**12)) == "1/2 + 1e-12"


@given(st.fractions(-5, 5, max_denominator=60), st.fractions(0, 1, max_denominator=200))
def test_simplest_between_has_the_least_denominator(low, width):
    found = simplest_between(low, low + width)
    assert low <= found <= low + width
    assert all((low + width) * d // 1 < low * d for d in range(1, found.denominator))


def test_ever_finer_slacks_give_the_convergents_of_pi():
    slacks = [Fraction(1, 5), Fraction(1, 500), Fraction(1, 10**6)]
    found = simple_fractions_near(Fraction("3.14159265"), slacks)
    assert found == [3, Fraction(22, 7), Fraction(355, 113)]
