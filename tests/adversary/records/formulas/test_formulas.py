import math
from fractions import Fraction

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from adversary.records.formulas.parser import parse_formula
from solvers.errors import InputError


def value_of(text):
    return parse_formula(text, ("k", "l", "eps")).evaluate({"k": 8, "l": 2, "eps": Fraction(1, 4)})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*k-1", "15"),
        ("4K \u2212 5", "27"),
        ("2^k-1", "255"),
        ("-2**2", "-4"),
        ("2^3^2", "512"),
        ("2^-1", "1/2"),
        ("0.1+\u2113/3", "23/30"),
        ("k(k+1)/2", "36"),
        ("(k-1)(k+1)", "63"),
        ("k log2(k)", "24"),
        ("2eps+2e-1", "7/10"),
        ("sqrt(49)", "7"),
        ("sqrt(49/9)", "7/3"),
        ("sqrt(0)", "0"),
        ("k^(2/3)", "4"),
        ("(1/27)^(-1/3)", "3"),
        ("log2(1/k)", "-3"),
        ("ln(1)", "0"),
        ("1^sqrt(2)", "1"),
        ("floor(k/3)+ceil(k/3)", "5"),
        ("floor(-1/2)", "-1"),
        ("ceil(log2(k+1))", "4"),
        ("H(4)", "25/12"),
        ("2h(0)", "0"),
    ],
)
def test_exact_values(text, value):
    assert value_of(text).exact == Fraction(value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(7)^2", 7),
        ("4^log2(3)+2", 11),
        ("ln(k)/ln(2)", 3),
        ("sqrt(2)^200", 2**100),
        ("(-sqrt(3))^-2", Fraction(1, 3)),
        ("(1-sqrt(2))(1+sqrt(2))", -1),
    ],
)
def test_an_inexact_value_is_enclosed_tightly(text, value):
    found = value_of(text)
    assert found.low < value < found.high < found.low + abs(value) * Fraction(1, 10**90)


def test_a_floor_that_cannot_be_decided_keeps_both_values():
    found = value_of("floor(sqrt(7)^2)")
    assert (found.low, found.high) == (6, 7)


@given(st.integers(1, 50), st.integers(1, 50), st.integers(-9, 9), st.integers(2, 5))
def test_roots_against_algebraic_numbers(a, b, c, degree):
    found = value_of(f"({a}/{b})^(1/{degree}) * ({c} - sqrt({b})) / (1 + sqrt({a}))")
    root = z3.Q(a, b) ** z3.Q(1, degree)
    true = z3.simplify(root * (c - z3.Sqrt(z3.RealVal(b))) / (1 + z3.Sqrt(z3.RealVal(a))))
    true = true.approx(120) if z3.is_algebraic_value(true) else true
    assert found.low <= true.as_fraction() <= found.high


def test_logarithms_against_floats():
    assert float(value_of("ln(k)+log2(3)").low) == pytest.approx(math.log(8) + math.log2(3))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open('ran','w')", 'unknown function "open"'),
        ("k.real", '"." cannot be used'),
        ("'7'", "cannot be used"),
        ("n", 'unknown variable "n"'),
        *((text, "no formula") for text in ("", "2*", "sqrt", "sqrt()", "()", "2 3", "k//2")),
        *((text, "no formula") for text in ("sqrt(*k)", "sqrt(**k)", "(2", "k 2")),
        ("1/0", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("1/(sqrt(2)^2-2)", "cannot be told from zero"),
        ("sqrt(-1)", "not above zero"),
        ("ln(0)", "not above zero"),
        ("9**9**9", "limit"),
        ("9^9^9^9", "limit"),
        ("2^(10^1000)", "too large"),
        ("sqrt(2)^(10^15)", "limit"),
        ("2^(sqrt(2)*10^50)", "limit"),
        ("2^(-sqrt(2)*10^50)", "limit"),
        ("9^999*" * 20 + "1", "limit"),
        ("1e999999", "limit"),
        ("H(10^9)", "H needs a whole number"),
        ("H(1/2)", "H needs a whole number"),
        ("-" * 399 + "1", "nested deeper"),
        ("(" * 5000 + "1" + ")" * 5000, "longer than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused_and_never_run(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        value_of(text)
    assert not list(tmp_path.iterdir())


@given(st.lists(st.sampled_from([*"+-*/^()k027", "sqrt(", "ln(", "H(", "floor(", ".", " "])))
def test_any_text_has_a_value_or_is_refused(pieces):
    try:
        found = value_of("".join(pieces))
    except InputError:
        return
    assert found.low <= found.high
