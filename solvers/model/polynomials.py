"""Exact arithmetic on polynomials in one variable with rational coefficients.

A polynomial is a tuple of Fractions, from the constant term up, that does not end in a zero:
(4, -1) is 4 - x, and () is 0. So equal polynomials are equal tuples.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import zip_longest

Polynomial = tuple[Fraction, ...]


def from_coefficients(coefficients: Iterable[Fraction | int]) -> Polynomial:
    """The polynomial with these coefficients, from the constant term up."""
    terms = [term if isinstance(term, Fraction) else Fraction(term) for term in coefficients]
    while terms and not terms[-1]:
        terms.pop()
    return tuple(terms)


def degree(polynomial: Polynomial) -> int:
    """The highest power that occurs, or -1 for the zero polynomial."""
    return len(polynomial) - 1


def add(left: Polynomial, right: Polynomial) -> Polynomial:
    return from_coefficients(a + b for a, b in zip_longest(left, right, fillvalue=0))


def subtract(left: Polynomial, right: Polynomial) -> Polynomial:
    return from_coefficients(a - b for a, b in zip_longest(left, right, fillvalue=0))


def scale(polynomial: Polynomial, factor: Fraction | int) -> Polynomial:
    return from_coefficients(coefficient * factor for coefficient in polynomial)


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    product = [Fraction(0)] * (len(left) + len(right) - 1)
    for left_power, a in enumerate(left):
        for right_power, b in enumerate(right):
            product[left_power + right_power] += a * b
    return from_coefficients(product)


def divide(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder of long division."""
    if not divisor:
        raise ZeroDivisionError("division by the zero polynomial")
    remainder = list(dividend)
    quotient = [Fraction(0)] * (len(dividend) - degree(divisor))
    for shift in reversed(range(len(quotient))):
        quotient[shift] = factor = remainder.pop() / divisor[-1]
        for power, coefficient in enumerate(divisor[:-1]):
            remainder[shift + power] -= factor * coefficient
    return tuple(quotient), from_coefficients(remainder)


def monic(polynomial: Polynomial) -> Polynomial:
    """The multiple whose leading coefficient is 1. The zero polynomial stays as it is."""
    return scale(polynomial, 1 / polynomial[-1]) if polynomial else ()


def gcd(left: Polynomial, right: Polynomial) -> Polynomial:
    """The monic greatest common divisor, by Euclid's algorithm."""
    while right:
        left, right = right, monic(divide(left, right)[1])
    return monic(left)


def derivative(polynomial: Polynomial) -> Polynomial:
    return tuple(power * coefficient for power, coefficient in enumerate(polynomial))[1:]


def evaluate(polynomial: Polynomial, point: Fraction) -> Fraction:
    value = Fraction(0)
    for coefficient in reversed(polynomial):
        value = value * point + coefficient
    return value
