"""Numbers such as 1/2 + ε, where ε is positive and smaller than every positive fraction.

They are quotients of polynomials in ε, and a polynomial has the sign of its lowest term. Code that
only adds, multiplies, divides, compares and rounds runs on them unchanged, and that one run is its
run for every small enough ε. Any other use of one raises `CannotUseEpsilon`.
"""

import math
import numbers
import operator
from collections.abc import Callable
from contextvars import ContextVar
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NoReturn

from solvers.model import polynomials
from solvers.model.numbers import Ratio
from solvers.model.polynomials import Polynomial
from solvers.model.sums import sum_text

_ONE: Polynomial = (Fraction(1),)
# The most coefficients and bits of a product, and of a quotient, which needs a slow gcd.
_LARGEST_PRODUCT, _LARGEST_QUOTIENT = (200, 200_000), (64, 8000)


class CannotUseEpsilon(Exception):
    """Its text completes "numbers in ε do not allow ..."."""


class EpsilonRules:
    """What the running code may do with numbers in ε. A user's code runs under a subclass."""

    def refuse(self, what: str) -> NoReturn:
        raise CannotUseEpsilon(what)

    def read_float(self, value: float) -> Fraction:
        self.refuse("arithmetic with a float")

    def constant(self, value: Fraction) -> Fraction:
        """The result of an operation in which ε has cancelled."""
        return value

    def allow_inspection(self, what: str) -> None:
        """A hook that may refuse to show a number's text, hash or type, unlike a Fraction's."""


_OWN_CODE = EpsilonRules()
rules: ContextVar[EpsilonRules] = ContextVar("rules", default=_OWN_CODE)


def _operator(operation: Callable[..., Any], on_infinity: Callable[[Any, Any], Any]) -> Any:
    """A binary method, from an operation on the numerators and denominators of both numbers."""

    def method(self: "EpsilonNumber", other: Any) -> Any:
        if type(other) is EpsilonNumber:
            return operation(self.top, self.bottom, other.top, other.bottom)
        if type(other) is not Fraction:
            if isinstance(other, numbers.Rational):
                other = Fraction(int(other.numerator), int(other.denominator))
            elif not isinstance(other, float):
                return NotImplemented
            elif math.isfinite(other):
                other = rules.get().read_float(other)
            else:
                return on_infinity(float(_sign(self.top)), other)
        return operation(self.top, self.bottom, (other,) if other else (), _ONE)

    return method


def _sum(a: Polynomial, b: Polynomial, c: Polynomial, d: Polynomial) -> Any:
    if b == d:
        return quotient(polynomials.add(a, c), b)
    return quotient(polynomials.add(_times(a, d), _times(c, b)), _times(b, d))


def _difference(a: Polynomial, b: Polynomial, c: Polynomial, d: Polynomial) -> Any:
    if b == d:
        return quotient(polynomials.subtract(a, c), b)
    return quotient(polynomials.subtract(_times(a, d), _times(c, b)), _times(b, d))


def _comparison(holds: Callable[[Any, Any], bool]) -> Any:
    def compare(a: Polynomial, b: Polynomial, c: Polynomial, d: Polynomial) -> bool:
        if b != d:
            a, c = _times(a, d), _times(c, b)
        for left, right in zip_longest(a, c, fillvalue=0):
            if left != right:
                return holds(left, right)
        return holds(0, 0)

    return _operator(compare, holds)


class EpsilonNumber:
    """`top` / `bottom`, in lowest terms, with 1 as the lowest coefficient of `bottom`.

    It always depends on ε: a result in which ε cancels is a Fraction. `quotient` makes one.
    """

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Polynomial) -> None:
        self.top, self.bottom = top, bottom

    __add__ = __radd__ = _operator(_sum, operator.add)
    __sub__ = _operator(_difference, operator.sub)
    __rsub__ = _operator(lambda a, b, c, d: _difference(c, d, a, b), lambda x, y: y - x)
    __mul__ = __rmul__ = _operator(
        lambda a, b, c, d: quotient(_times(a, c), _times(b, d)), operator.mul
    )
    __truediv__ = _operator(
        lambda a, b, c, d: quotient(_times(a, d), _times(b, c)), operator.truediv
    )
    __rtruediv__ = _operator(
        lambda a, b, c, d: quotient(_times(b, c), _times(a, d)), lambda x, y: y / x
    )
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)

    def __neg__(self) -> "EpsilonNumber":
        return EpsilonNumber(tuple(map(operator.neg, self.top)), self.bottom)

    def __pos__(self) -> "EpsilonNumber":
        return self

    def __abs__(self) -> "EpsilonNumber":
        return self if _sign(self.top) > 0 else -self

    def __pow__(self, exponent: Any) -> Any:
        if not (isinstance(exponent, numbers.Rational) and exponent.denominator == 1):
            rules.get().refuse("a power that is not whole")
        whole = int(exponent.numerator)
        power: Any = rules.get().constant(Fraction(1))
        for _ in range(abs(whole)):
            power = power * self
        return power if whole >= 0 else 1 / power

    def __floor__(self) -> int:
        value = limit_of(self)
        if isinstance(value, float):
            rules.get().refuse("rounding a number that grows without bound")
        whole = math.floor(value)
        return whole if self > whole else whole - 1

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __trunc__(self) -> int:
        return math.floor(self) if self > 0 else math.ceil(self)

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None:  # it is never exactly halfway
            return math.floor(self + Fraction(1, 2))
        scale = Fraction(10) ** digits
        return rules.get().constant(round(self * scale) / scale)

    def __floordiv__(self, other: Any) -> Any:
        return math.floor(self / other)

    def __rfloordiv__(self, other: Any) -> Any:
        return math.floor(other / self)

    def __mod__(self, other: Any) -> Any:
        exact_other = self + other - self  # a float is read as in any other operation
        return self - (self // other) * exact_other

    def __rmod__(self, other: Any) -> Any:
        return -(self * (other // self) - other)

    def __divmod__(self, other: Any) -> tuple[int, Any]:
        return self // other, self % other

    def __float__(self) -> float:
        """Its limit, which is good enough to draw or to print."""
        rules.get().allow_inspection("float()")
        return float(limit_of(self))

    def __hash__(self) -> int:
        rules.get().allow_inspection("hashing")
        return hash(self._as_key())

    def __repr__(self) -> str:
        rules.get().allow_inspection("turning a number into text")
        return formula_of(self)

    def __format__(self, _specification: str) -> str:
        rules.get().allow_inspection("turning a number into text")
        return formula_of(self)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` reads this, whenever the answer would otherwise be no."""
        rules.get().allow_inspection("a test of type")
        return EpsilonNumber

    def __getattr__(self, name: str) -> NoReturn:
        if not name.startswith("_"):
            rules.get().allow_inspection(f"`.{name}`")
        raise AttributeError(name)

    def __deepcopy__(self, _memo: object) -> "EpsilonNumber":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        rules.get().allow_inspection("pickling")
        return quotient, self._as_key()

    def _as_key(self) -> tuple[Polynomial, Polynomial]:
        """Its value as plain data. solvers/user knows a symbolic number by this method."""
        return self.top, self.bottom


# A number that may depend on ε.
Number = Fraction | EpsilonNumber
EPSILON = EpsilonNumber((Fraction(0), Fraction(1)), _ONE)


def quotient(top: Polynomial, bottom: Polynomial = _ONE) -> Number:
    """One polynomial in ε divided by another."""
    if not bottom:
        raise ZeroDivisionError("division by zero")
    if len(bottom) > 1:
        _require_size(top + bottom, *_LARGEST_QUOTIENT)
        common = polynomials.gcd(top, bottom)
        top, bottom = polynomials.divide(top, common)[0], polynomials.divide(bottom, common)[0]
    if bottom != _ONE:
        factor = 1 / bottom[_order(bottom)]
        top, bottom = polynomials.scale(top, factor), polynomials.scale(bottom, factor)
    if len(bottom) > 1:
        return EpsilonNumber(top, bottom)
    if len(top) > 1:
        return EpsilonNumber(top, _ONE)
    return rules.get().constant(top[0] if top else Fraction(0))


def parts_of(number: Number) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator."""
    if isinstance(number, EpsilonNumber):
        return number.top, number.bottom
    return polynomials.from_coefficients([number]), _ONE


def value_at(number: Number, epsilon: Fraction) -> Fraction:
    top, bottom = parts_of(number)
    return polynomials.evaluate(top, epsilon) / polynomials.evaluate(bottom, epsilon)


def limit_of(number: Number) -> Ratio:
    """The limit as ε falls to 0, which may be infinite."""
    return _limit_of_quotient(*parts_of(number))


def limit_of_ratio(online_cost: Number, optimal_cost: Number) -> Ratio:
    """The limit of ALG / OPT, as `ratio_of` defines it."""
    if not optimal_cost:
        return math.inf if online_cost else Fraction(1)
    (a, b), (c, d) = parts_of(online_cost), parts_of(optimal_cost)
    return _limit_of_quotient(polynomials.multiply(a, d), polynomials.multiply(b, c))


def formula_of(number: Number) -> str:
    """As a record holds it: `1/2+eps`, `12-3*eps`, `eps^2/3` or `(eps)/(1+eps)`."""
    top, bottom = parts_of(number)
    text = _polynomial_text(top)
    return text if bottom == _ONE else f"({text})/({_polynomial_text(bottom)})"


def _polynomial_text(polynomial: Polynomial) -> str:
    names = {0: "", 1: "eps"}
    return sum_text(
        {names.get(power, f"eps^{power}"): term for power, term in enumerate(polynomial)}
    )


def _limit_of_quotient(top: Polynomial, bottom: Polynomial) -> Ratio:
    if not top or _order(top) > _order(bottom):
        return Fraction(0)
    lowest = top[_order(top)] / bottom[_order(bottom)]
    if _order(top) == _order(bottom):
        return lowest
    return math.inf if lowest > 0 else -math.inf


def _order(polynomial: Polynomial) -> int:
    """The lowest power that occurs."""
    return next(power for power, coefficient in enumerate(polynomial) if coefficient)


def _sign(polynomial: Polynomial) -> int:
    return 1 if (polynomial[0] or polynomial[_order(polynomial)]).numerator > 0 else -1


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left is _ONE or right is _ONE:
        return right if left is _ONE else left
    _require_size(left + right, *_LARGEST_PRODUCT)
    return polynomials.multiply(left, right)


def _require_size(coefficients: Polynomial, most_terms: int, most_bits: int) -> None:
    bits = sum(term.numerator.bit_length() + term.denominator.bit_length() for term in coefficients)
    if len(coefficients) > most_terms or bits > most_bits:
        rules.get().refuse("polynomials as long as these")
