import random
from fractions import Fraction

import pytest

from solvers.model import polynomials


def random_polynomial(rng):
    return polynomials.from_coefficients(
        Fraction(rng.randint(-3, 3), rng.randint(1, 3)) for _ in range(rng.randint(0, 5))
    )


def test_arithmetic_agrees_with_the_values_at_a_point():
    rng = random.Random(0)
    point = Fraction(1009, 7)
    for _ in range(200):
        left, right = random_polynomial(rng), random_polynomial(rng)
        a, b = polynomials.evaluate(left, point), polynomials.evaluate(right, point)
        assert polynomials.evaluate(polynomials.add(left, right), point) == a + b
        assert polynomials.evaluate(polynomials.subtract(left, right), point) == a - b
        assert polynomials.evaluate(polynomials.multiply(left, right), point) == a * b
        if right:
            quotient, remainder = polynomials.divide(left, right)
            assert polynomials.add(polynomials.multiply(quotient, right), remainder) == left
            assert polynomials.degree(remainder) < polynomials.degree(right)


def test_the_gcd_is_the_monic_common_factor():
    common = polynomials.from_coefficients([-10, -4, 2])
    left = polynomials.multiply(common, polynomials.from_coefficients([1, 3]))
    right = polynomials.multiply(common, polynomials.from_coefficients([1, 0, 1]))
    assert polynomials.gcd(left, right) == (-5, -2, 1)
    assert polynomials.gcd((), ()) == ()


def test_division_by_zero_is_refused():
    with pytest.raises(ZeroDivisionError):
        polynomials.divide((Fraction(1),), ())
