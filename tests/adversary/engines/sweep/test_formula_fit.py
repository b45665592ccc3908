from fractions import Fraction

import pytest

from adversary.engines.sweep.formula_fit import fit_formula


def from_k_2(ratios):
    return dict(enumerate(map(Fraction, ratios.split()), 2))


@pytest.mark.parametrize(
    ("ratios", "formula", "first_k"),
    [
        ("3 3 3 3", "3", 2),
        ("3 7 11 15 19", "4*k-5", 2),
        ("3 15 23 31 39 47", "8*k-9", 3),
        ("3 4 14/3 31/6 167/30", "2*H(k-1)+1", 2),
        ("3 13/3 41/7 113/15 289/31 235/21 1665/127", "((2*k-3)*2^k+2)/(2^k-2)", 2),
        ("3 15 11 31 19 47 27", "6*k-7-(2*k-2)*(-1)^k", 2),
    ],
)
def test_known_ratios_give_their_formula(ratios, formula, first_k):
    fit = fit_formula(from_k_2(ratios), 3)
    assert (fit.formula, fit.sizes[0]) == (formula, first_k)


@pytest.mark.parametrize("ratios", ["3 7 11 15", "3 25/7 183/41 289/55 1385/247 44/7 197/31"])
def test_too_few_or_irregular_ratios_give_none(ratios):
    assert fit_formula(from_k_2(ratios), 3) is None
