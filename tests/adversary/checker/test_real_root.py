import math
import random
from fractions import Fraction

import pytest
import sympy

from adversary.checker.algebraic import approximation, ratio_below, value_at
from adversary.checker.real_root import RealRoot, count_roots
from solvers.errors import InputError, LimitError
from solvers.model import polynomials

SURD = [-5, -2, 1]  # 1 + sqrt(6) and 1 - sqrt(6)
X = sympy.Symbol("x")


def root(coefficients, low, high):
    return RealRoot(coefficients, Fraction(low), Fraction(high))


def coefficients_of(expression):
    return [int(term) for term in reversed(sympy.Poly(expression, X).all_coeffs())]


def test_roots_are_counted_as_sympy_counts_them():
    rng = random.Random(0)
    for _ in range(100):
        terms = [rng.choice([-2, 1, 3]), *(rng.randint(-4, 4) for _ in range(rng.randint(1, 6)))]
        square_free = sympy.Poly(terms, X).sqf_part()
        low, high = sorted(rng.randint(-3, 3) for _ in range(2))
        polynomial = polynomials.from_coefficients(coefficients_of(square_free))
        expected = square_free.count_roots(low, high)
        assert count_roots(polynomial, Fraction(low), Fraction(high)) == expected


@pytest.mark.parametrize(
    ("coefficients", "low", "high", "reason"),
    [
        (SURD, 4, 5, "0 roots"),
        (SURD, -2, 4, "2 roots"),
        (SURD, 4, 3, "increasing order"),
        ([1, 0, 1], -9, 9, "0 roots"),
        ([0, 0], 3, 4, "degree 1 or more"),
        (coefficients_of((X**2 - 2 * X - 5) * (X - 3)), 3, 4, "2 roots"),
        (coefficients_of((X**2 - 2 * X - 5) * (2 * X - 7) * (3 * X - 10)), 3, 4, "3 roots"),
    ],
)
def test_an_interval_must_hold_one_root(coefficients, low, high, reason):
    with pytest.raises(InputError, match=reason):
        root(coefficients, low, high)


@pytest.mark.parametrize("coefficients", [[-2] + [0] * 99 + [1], [-(10**300), *[1] * 20]])
def test_a_huge_polynomial_is_refused(coefficients):
    with pytest.raises(LimitError):
        root(coefficients, 0, 10**20)


def test_one_number_is_equal_under_every_description():
    plain = root(SURD, 3, 4)
    assert plain == root(coefficients_of((X**2 - 2 * X - 5) ** 2 * (X - 7)), 0, 5)
    assert root(SURD, -2, 0) < plain < root([-2, -3, 1], 3, 4) < math.inf
    assert root(coefficients_of((X**2 - 2) * (2 * X - 7)), 3, 4).rational == Fraction(7, 2)


def test_numbers_that_agree_to_a_hundred_places_are_told_apart():
    scale = 10**100
    below = 1 + Fraction(math.isqrt(6 * scale**2), scale)
    c = root(SURD, 3, 4)
    assert below < c < below + Fraction(1, scale)
    assert below < value_at(c, [0, 1]) < below + Fraction(1, scale)
    assert c < root([-5 * scale - 1, -2 * scale, scale], 3, 4)


def test_zero_is_recognised_modulo_a_reducible_polynomial():
    c = root(coefficients_of((X**2 - 2 * X - 5) * (X**2 - 2)), 3, 4)
    assert value_at(c, SURD) == 0
    assert value_at(c, [-2, 0, 1]) > 0
    assert ratio_below(value_at(c, [0, 0, 5]), value_at(c, [5, 2])) == 5


def test_arithmetic_agrees_with_floats():
    rng = random.Random(1)
    c = root([-31, -31, -5, 3], 4, 5)
    for _ in range(100):
        terms = [[Fraction(rng.randint(-9, 9), rng.randint(1, 4)) for _ in range(4)] for _ in "ab"]
        a, b = (value_at(c, row) for row in terms)
        x, y = (sum(term * float(c) ** power for power, term in enumerate(row)) for row in terms)
        assert float(approximation(abs(a - b) + a * b)) == pytest.approx(abs(x - y) + x * y)
        assert (a < b) == (x < y)
