"""Linear expressions in some unknowns: the symbolic numbers that an algorithm can run on.

An operation that has no linear result, or that would show the code that this is no real number,
raises `CannotFollow`. This is enforced here, at run time, however the code reaches the operation.
"""

import fractions
import math
import numbers
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from operator import add, mul, neg, sub
from typing import Any, NoReturn

from adversary.symbolic.rounded import IntegerUnknown, Rounded
from solvers.user.faults import is_generated, is_library
from solvers.user.floats import intended_fraction

# A constant, then one whole coefficient for each unknown.
Terms = tuple[int, ...]
# Sets of signs, as bits.
NEGATIVE, ZERO, POSITIVE, ANY_SIGN = 1, 2, 4, 7
INTO_TEXT = "turning a request into text, except to print it"
_ARITHMETIC = (fractions.__file__, __file__)
# For each set of signs, those of the negated expression.
_MIRRORED = (0, 4, 2, 6, 1, 5, 3, 7)


class CannotFollow(BaseException):
    """The code did something that is not linear. Not an Exception: it must not be swallowed."""


class BranchOracle(ABC):
    """Decides which branch a comparison takes. It is asked about terms in `normal_form`."""

    # The last thing that was raised into the code, kept in case the code catches it.
    refusal: BaseException | None = None
    # What the unknowns stand for. It takes the place of "request" in each refusal.
    unknown_noun = "request"
    saw_float = False
    saw_tie = False
    # What `isinstance` takes a request for, and the first line that asked.
    apparent_type: type = Fraction
    type_asked_at = ""
    # Says whether the value that the code is computing now is only printed. Set for a proof.
    is_printing: Callable[[], bool] | None = None

    @abstractmethod
    def has_sign(self, terms: Terms, signs: int) -> bool:
        """Whether the value has one of the signs. The answer joins the path condition."""

    @abstractmethod
    def weak_sign(self, terms: Terms) -> int:
        """1 if the value is now known to be at least 0, or -1 if at most 0."""

    @abstractmethod
    def current_point(self) -> tuple[Fraction, ...]:
        """Values of the unknowns that meet the path condition so far."""


def normal_form(terms: Terms, signs: int) -> tuple[Terms, int]:
    """The same condition with coprime terms, of which the last that is not 0 is positive."""
    divisor = math.gcd(*terms) or 1
    if next(filter(None, reversed(terms)), 0) < 0:
        divisor, signs = -divisor, _MIRRORED[signs]
    return (terms if divisor == 1 else tuple([term // divisor for term in terms])), signs


def sign_of(value: float | Fraction) -> int:
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO


def _refusal_of(what: str) -> Any:
    def refuse(self: "Linear", *_: object) -> NoReturn:
        self.refuse(what)

    return refuse


class Linear:
    """The number `terms` / `scale`. Comparing two asks the oracle, which may branch."""

    __slots__ = ("oracle", "scale", "terms")

    def __init__(self, terms: Terms, scale: int, oracle: BranchOracle) -> None:
        self.terms, self.scale, self.oracle = terms, scale, oracle

    def refuse(self, what: str) -> NoReturn:
        self.oracle.refusal = CannotFollow(what.replace("request", self.oracle.unknown_noun))
        raise self.oracle.refusal

    def _constant(self, other: Any, what: str) -> tuple[int, int]:
        """The numerator and denominator of a constant. Anything else is refused as `what`."""
        if type(other) is Linear:
            return self.refuse(what) if any(other.terms[1:]) else (other.terms[0], other.scale)
        if type(other) is Fraction or isinstance(other, numbers.Rational):
            return int(other.numerator), int(other.denominator)
        if not (isinstance(other, numbers.Real) and math.isfinite(other)):
            self.refuse(what)
        self.oracle.saw_float = True
        return intended_fraction(float(other)).as_integer_ratio()

    def _combine(self, other: Any, operation: Any) -> Any:
        mine, scale = self.terms, self.scale
        if type(other) is Linear:
            if other.scale == scale:
                return Linear(tuple(map(operation, mine, other.terms)), scale, self.oracle)
            common = math.lcm(scale, other.scale)
            a, b = common // scale, common // other.scale
            terms = [operation(a * x, b * y) for x, y in zip(mine, other.terms, strict=True)]
            return Linear(tuple(terms), common, self.oracle)
        if type(other) is Rounded:
            other = other.value()
        if isinstance(other, float) and math.isinf(other):
            return operation(0, other)
        if type(other) is not Fraction and not isinstance(other, numbers.Number):
            return NotImplemented  # an array, which will come back for each of its entries
        top, bottom = self._constant(other, f"arithmetic with {type(other).__name__}")
        if scale % bottom:
            factor = bottom // math.gcd(scale, bottom)
            mine, scale = tuple([term * factor for term in mine]), scale * factor
        return Linear((operation(mine[0], top * (scale // bottom)), *mine[1:]), scale, self.oracle)

    def __add__(self, other: Any) -> Any:
        return self._combine(other, add)

    def __sub__(self, other: Any) -> Any:
        return self._combine(other, sub)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._combine(other, add)

    def __neg__(self) -> "Linear":
        return Linear(tuple(map(neg, self.terms)), self.scale, self.oracle)

    def __pos__(self) -> "Linear":
        return self

    def __mul__(self, other: Any) -> Any:
        if type(other) is Linear and not any(self.terms[1:]):
            self, other = other, self
        if not isinstance(other, Linear | numbers.Number):
            return NotImplemented
        top, bottom = self._constant(other, "a product of two requests")
        return Linear(tuple([term * top for term in self.terms]), self.scale * bottom, self.oracle)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Linear | numbers.Number):
            return NotImplemented
        top, bottom = self._constant(other, "a division by a request")
        return self * Fraction(bottom, top)

    def __abs__(self) -> "Linear":
        if not any(self.terms[1:]):
            return self if self.terms[0] >= 0 else -self
        terms, signs = normal_form(self.terms, POSITIVE)
        return self if (self.oracle.weak_sign(terms) > 0) == (signs == POSITIVE) else -self

    def _compare(self, other: Any, signs: int) -> Any:
        difference = self._combine(other, sub)
        if type(difference) is not Linear:
            return difference if difference is NotImplemented else bool(sign_of(difference) & signs)
        if not any(difference.terms[1:]):
            self.oracle.saw_tie |= not difference.terms[0]
            return bool(sign_of(difference.terms[0]) & signs)
        return self.oracle.has_sign(*normal_form(difference.terms, signs))

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, NEGATIVE)

    def __le__(self, other: Any) -> Any:
        return self._compare(other, NEGATIVE | ZERO)

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, POSITIVE)

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, POSITIVE | ZERO)

    def __eq__(self, other: Any) -> Any:
        # Two questions, since "not equal" is no convex set.
        at_least = self._compare(other, POSITIVE | ZERO)
        if at_least is NotImplemented:
            return NotImplemented
        return at_least and self._compare(other, NEGATIVE | ZERO)

    def __bool__(self) -> bool:
        return not self == 0  # noqa: SIM201

    def __deepcopy__(self, _memo: object = None) -> "Linear":
        return self

    def __floor__(self) -> Any:
        return Rounded(IntegerUnknown(lambda n: self >= n, self.refuse))

    def __ceil__(self) -> Any:
        return Rounded(IntegerUnknown(lambda n: self > n - 1, self.refuse))

    def __trunc__(self) -> Any:
        return math.floor(self) if self >= 0 else math.ceil(self)

    def __int__(self) -> int:
        return int(self.__trunc__())

    def __round__(self, digits: int | None = None) -> Any:
        if digits is not None:
            return round(self * Fraction(10) ** digits) / Fraction(10) ** digits
        twice = self * 2  # a half goes to the even side
        return Rounded(
            IntegerUnknown(
                lambda n: twice > 2 * n - 1 if n % 2 else twice >= 2 * n - 1, self.refuse
            )
        )

    def __floordiv__(self, other: Any) -> Any:
        return math.floor(self / other)

    def __mod__(self, other: Any) -> Any:
        return self - (self // other) * other

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def at(self, point: tuple[Fraction, ...]) -> Fraction:
        return Fraction(sum(map(mul, self.terms, (1, *point))), self.scale)

    def _as_key(self) -> tuple[Terms, int]:
        divisor = math.gcd(self.scale, *self.terms)
        return tuple([term // divisor for term in self.terms]), self.scale // divisor

    def _label(self) -> str:
        return "+".join(f"r{n}" for n, term in enumerate(self.terms) if n and term) or "constant"

    def __repr__(self) -> str:
        """Printing is harmless. Any other use of the digits would escape the proof."""
        if self.oracle.is_printing and not self.oracle.is_printing():
            self.refuse(INTO_TEXT)
        return f"<{self._label()}>"

    def __float__(self) -> float:
        if not (self.oracle.is_printing and self.oracle.is_printing()):
            self.refuse(
                "float() of a request, which `math` and an array of floats also take; "
                "give an array dtype=object"
            )
        return 1.0  # any number will do, since it is only printed

    def __format__(self, specification: str) -> str:
        format(0.0, specification)  # raises if a real request would
        return repr(self)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` sees: `Linear` in arithmetic, and a real number's type elsewhere."""
        frame: Any = sys._getframe(1)
        if frame.f_code.co_name == "__instancecheck__":
            frame = frame.f_back
        if frame.f_code.co_filename in _ARITHMETIC:
            return Linear
        while frame.f_back and (is_library(frame.f_code.co_filename) or is_generated(frame.f_code)):
            frame = frame.f_back
        place = f"{frame.f_code.co_filename}, line {frame.f_lineno}"
        self.oracle.type_asked_at = self.oracle.type_asked_at or place
        return self.oracle.apparent_type

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        self.refuse(f"`.{name}` of a request")

    __radd__, __rmul__ = __add__, __mul__
    __hash__ = _refusal_of("hashing a request")
    __copy__ = __deepcopy__
    __reduce_ex__ = _refusal_of("pickling a request")
    __index__ = _refusal_of("a request as an index")
    __pow__ = __rpow__ = _refusal_of("a power of a request")
    __rtruediv__ = __rfloordiv__ = __rmod__ = __rdivmod__ = _refusal_of("a division by a request")


def unknowns(count: int, oracle: BranchOracle) -> list[Linear]:
    """The variables themselves, as expressions."""
    places = range(count + 1)
    return [Linear(tuple(int(n == i) for n in places), 1, oracle) for i in places[1:]]
