from fractions import Fraction

import pytest

from adversary.inputs.problems import build_problem
from adversary.records.claims import parse_claim
from solvers.errors import InputError

PROBLEM = build_problem(8, capacity=2)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2*k-1", "15"),
        ("4k \u2212 5", "27"),
        ("2^k-1", "255"),
        ("0.1+l/3", "23/30"),
        ("log2(k)", "3"),
    ],
)
def test_formulas(formula, value):
    assert parse_claim(formula, PROBLEM).value == Fraction(value)


@pytest.mark.parametrize(
    "formula", ["open('ran','w')", "k.real", "9**9**9", "1/0", "n", "2*", "sqrt(-1)", "'7'", ""]
)
def test_anything_else_is_refused_and_never_run(formula, tmp_path):
    with pytest.raises(InputError):
        parse_claim(formula, PROBLEM)
    assert not list(tmp_path.iterdir())
