"""Exact arithmetic on polynomials in a real root c: the requests and costs of an exact strategy."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import zip_longest

from adversary.checker.real_root import ACCURATE_BITS, RealRoot
from solvers.model import polynomials
from solvers.model.numbers import Ratio, common_denominator, ratio_of, simplest_near
from solvers.model.polynomials import Polynomial


class Algebraic:
    """A polynomial in c, as a number. It adds, multiplies and compares with fractions, and with
    other polynomials in the same c. Make one with `value_at`.

    It holds whole numerators over one positive denominator, since a check adds and compares many.
    """

    __slots__ = ("_denominator", "_numerators", "root")

    def __init__(self, root: RealRoot, numerators: Sequence[int], denominator: int) -> None:
        self.root, self._numerators, self._denominator = root, numerators, denominator

    def _difference(self, other: "Exact | int", sign: int = 1) -> tuple[list[int], int]:
        """The numerators and the denominator of self - sign * other."""
        if isinstance(other, Algebraic):
            numerators, denominator = other._numerators, other._denominator
        else:
            numerators, denominator = (other.numerator,), other.denominator
        shared = math.gcd(self._denominator, denominator)
        own_scale, other_scale = denominator // shared, sign * self._denominator // shared
        pairs = zip_longest(self._numerators, numerators, fillvalue=0)
        return [a * own_scale - b * other_scale for a, b in pairs], self._denominator * own_scale

    def _compare(self, other: "Exact | int") -> int:
        return self.root.sign_of(self._difference(other)[0])

    def __add__(self, other: "Exact | int") -> "Algebraic":
        return Algebraic(self.root, *self._difference(other, -1))

    __radd__ = __add__

    def __sub__(self, other: "Exact | int") -> "Algebraic":
        return Algebraic(self.root, *self._difference(other))

    def __rsub__(self, other: Fraction | int) -> "Algebraic":
        return -self + other

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.root, [-term for term in self._numerators], self._denominator)

    def __abs__(self) -> "Algebraic":
        return -self if self.root.sign_of(self._numerators) < 0 else self

    def __mul__(self, other: "Exact") -> "Exact":
        return value_at(self.root, polynomials.multiply(polynomial_of(self), polynomial_of(other)))

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic | Fraction | int) and self._compare(other) == 0

    def __lt__(self, other: "Exact | int") -> bool:
        return self._compare(other) < 0

    def __le__(self, other: "Exact | int") -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: "Exact | int") -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: "Exact | int") -> bool:
        return self._compare(other) >= 0

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        """For caches. Equal numbers that are written differently may hash differently."""
        return hash((*self._numerators, self._denominator))

    def __repr__(self) -> str:
        return f"<{list(map(str, polynomial_of(self)))} at {self.root}>"


Exact = Fraction | Algebraic
# The polynomial whose value is c itself.
IDENTITY = polynomials.from_coefficients((0, 1))


def value_at(root: RealRoot, coefficients: Iterable[Fraction]) -> Exact:
    """The polynomial's value at c. It is a plain fraction where no power of c remains."""
    polynomial = polynomials.from_coefficients(coefficients)
    if root.rational is not None:
        return polynomials.evaluate(polynomial, root.rational)
    remainder = polynomials.divide(polynomial, root.polynomial)[1]
    if polynomials.degree(remainder) < 1:
        return remainder[0] if remainder else Fraction(0)
    denominator = common_denominator(remainder)
    return Algebraic(root, [int(term * denominator) for term in remainder], denominator)


def polynomial_of(number: Exact) -> Polynomial:
    """The number as a polynomial in c."""
    if isinstance(number, Algebraic):
        return polynomials.from_coefficients(
            Fraction(term, number._denominator) for term in number._numerators
        )
    return polynomials.from_coefficients([number])


def approximation(number: Exact) -> Fraction:
    """A fraction that agrees with the number to over 20 digits, for showing it."""
    if isinstance(number, Algebraic):
        return number.root.approximate(number._numerators) / number._denominator
    return number


def ratio_below(online_cost: Exact, optimal_cost: Exact) -> Ratio:
    """The ratio of two costs if it is a simple fraction, and otherwise a fraction just below it."""
    ratio = ratio_of(approximation(online_cost), approximation(optimal_cost))
    if isinstance(ratio, float) or Algebraic not in (type(online_cost), type(optimal_cost)):
        return ratio
    error = ratio / 2 ** (ACCURATE_BITS - 2)
    simplest = simplest_near(ratio, error)
    return simplest if online_cost == simplest * optimal_cost else ratio - error


def forces(c: Exact, online_cost: Exact, optimal_cost: Exact) -> bool:
    """Whether a play with these costs shows that the algorithm's ratio is at least c."""
    return online_cost > 0 and online_cost >= c * optimal_cost
