"""From the equations of the tight leaves to the ratio's minimal polynomial, and their solution.

The equations are linear in the requests, with coefficients that are polynomials in c. Gaussian
elimination removes the deepest requests first, so each row stays within one path of the tree.
There are more equations than their rank, and what is left of the others is zero only at c.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce

from adversary.checker.algebraic import Exact, polynomial_of, value_at
from adversary.checker.real_root import RealRoot, count_roots, integer_multiple
from adversary.clock import Clock
from adversary.engines.game.deterministic.tight_leaves import (
    CONSTANT,
    Condition,
    NoExactForm,
    require_time,
)
from solvers import limits
from solvers.model import polynomials
from solvers.model.polynomials import Polynomial

# A linear equation "... = 0": the coefficient of each request, and the constant term.
Equation = dict[int, Polynomial]
# The true ratio is within this share of its estimate.
_TOLERANCE = Fraction(1, 10**9)
# Factoring cannot be interrupted, so it is not begun on anything larger.
_MOST_DEGREE_TO_FACTOR = 2 * limits.DEGREE


def eliminate(
    tight: Iterable[Condition], estimate: Fraction, clock: Clock
) -> tuple[RealRoot, dict[int, Equation]]:
    """The ratio c, and for each request that depends on earlier ones, the equation that says how.

    The requests that have no equation are free.
    """
    ending_in: dict[int, list[Equation]] = defaultdict(list)
    zero_at_c: Polynomial = ()

    def add_equation(equation: Equation) -> None:
        nonlocal zero_at_c
        require_time(clock)
        kept = {}
        for key, coefficient in equation.items():
            if _has_root_near(coefficient, estimate):
                zero_at_c = polynomials.gcd(zero_at_c, coefficient)
            else:
                kept[key] = coefficient
        if kept:
            ending_in[max(kept)].append(_without_common_factor(kept))

    for condition in tight:
        add_equation(_as_equation(condition))
    pivots = {}
    while ending_in:
        if (last := max(ending_in)) == CONSTANT:  # the equations contradict each other
            raise NoExactForm
        pivot, *others = sorted(ending_in.pop(last), key=lambda row: sum(map(len, row.values())))
        pivots[last] = pivot
        for other in others:
            add_equation(_cancel(last, other, pivot))
    return _root_near(zero_at_c, estimate), pivots


def solve_for(last: int, equation: Equation, root: RealRoot, known: dict[int, Exact]) -> Exact:
    """The equation's last request, given the earlier ones, and 1 for the constant."""
    terms = (value_at(root, equation[key]) * known[key] for key in equation if key != last)
    rest = sum(terms, Fraction(0))
    return -rest * _inverse(value_at(root, equation[last]), root)


def _as_equation(condition: Condition) -> Equation:
    return {
        key: polynomials.from_coefficients((weight, -condition.optimal.get(key, Fraction(0))))
        for key, weight in condition.online.items()
    }


def _has_root_near(polynomial: Polynomial, point: Fraction) -> bool:
    """Whether a step of Newton's method from the point is tiny. No scaling affects this test."""
    slope = polynomials.evaluate(polynomials.derivative(polynomial), point)
    return abs(polynomials.evaluate(polynomial, point)) <= _TOLERANCE * point * abs(slope)


def _without_common_factor(equation: Equation) -> Equation:
    common = reduce(polynomials.gcd, sorted(equation.values(), key=len))
    common = polynomials.scale(polynomials.monic(common), equation[max(equation)][-1])
    return {key: polynomials.divide(term, common)[0] for key, term in equation.items()}


def _cancel(last: int, equation: Equation, pivot: Equation) -> Equation:
    """The combination of the two equations in which the last request does not occur."""
    return {
        key: polynomials.subtract(
            polynomials.multiply(equation.get(key, ()), pivot[last]),
            polynomials.multiply(pivot.get(key, ()), equation[last]),
        )
        for key in (equation.keys() | pivot.keys()) - {last}
    }


def _root_near(polynomial: Polynomial, estimate: Fraction) -> RealRoot:
    """The root by its irreducible factor, between the shortest decimals that isolate it."""
    if not 1 <= polynomials.degree(polynomial) <= _MOST_DEGREE_TO_FACTOR:
        raise NoExactForm
    for factor in _irreducible_factors(polynomial):
        if not _has_root_near(factor, estimate):
            continue
        for places in range(9):
            unit = Fraction(1, 10**places)
            low = math.floor(estimate * (1 - 2 * _TOLERANCE) / unit) * unit
            high = math.ceil(estimate * (1 + 2 * _TOLERANCE) / unit) * unit
            if count_roots(factor, low, high) == 1:
                return RealRoot(integer_multiple(polynomials.monic(factor)), low, high)
    raise NoExactForm


def _irreducible_factors(polynomial: Polynomial) -> list[Polynomial]:
    if polynomials.degree(polynomial) == 1:
        return [polynomial]
    import sympy

    _, factors = sympy.Poly(integer_multiple(polynomial)[::-1], sympy.Symbol("c")).factor_list()
    return [
        polynomials.from_coefficients(map(int, reversed(factor.all_coeffs())))
        for factor, _ in factors
    ]


def _inverse(number: Exact, root: RealRoot) -> Exact:
    """By the extended Euclidean algorithm. The root's polynomial is irreducible."""
    # In each pair, the remainder equals the multiplier times the number, at c.
    previous: tuple[Polynomial, Polynomial] = (root.polynomial, ())
    remainder, multiplier = polynomial_of(number), polynomials.from_coefficients([1])
    while polynomials.degree(remainder) > 0:
        quotient, rest = polynomials.divide(previous[0], remainder)
        following = polynomials.subtract(previous[1], polynomials.multiply(quotient, multiplier))
        previous, remainder, multiplier = (remainder, multiplier), rest, following
    if not remainder:
        raise NoExactForm
    return value_at(root, polynomials.scale(multiplier, 1 / remainder[0]))
