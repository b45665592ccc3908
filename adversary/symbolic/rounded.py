"""A linear expression rounded to a whole number, which branches only as far as the code looks."""

import math
import numbers
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from solvers.user.faults import is_library
from solvers.user.floats import intended_fraction

_FARTHEST = 2**70


class IntegerUnknown(NamedTuple):
    """The whole number that an expression rounds to, known only through comparisons."""

    # Whether the whole number is at least n. It is a linear condition on the unknowns.
    at_least: Callable[[int], bool]
    refuse: Callable[[str], NoReturn]

    def value(self) -> int:
        """One branch for each value that it can have, of which there must be finitely many."""
        low, high = -1, 1
        while self.at_least(high) or not self.at_least(low):
            low, high = 2 * low, 2 * high
            if high > _FARTHEST:
                self.refuse("the rounded value of a request that has no bound; clamp it first")
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.at_least(middle) else (low, middle)
        return low


def _concretely(operation: Any, reflected: bool = False) -> Any:
    """A method that first fixes the whole number, with one branch for each of its values."""

    def method(self: "Rounded", *others: Any) -> Any:
        arguments = (self.value(), *others)
        return operation(*(reversed(arguments) if reflected else arguments))

    return method


class Rounded:
    """factor * n + offset, for the whole number n."""

    __slots__ = ("_factor", "_offset", "_rounding")

    def __init__(self, rounding: IntegerUnknown, factor: Any = 1, offset: Any = 0) -> None:
        self._rounding, self._factor, self._offset = rounding, factor, offset

    def value(self) -> Any:
        return self._offset + (self._factor and self._factor * self._rounding.value())

    def _as_key(self) -> object:
        return self._rounding.at_least, self._factor, self._offset

    def __add__(self, other: Any) -> Any:
        if type(other) is Rounded and other._rounding is self._rounding:
            factor, offset = self._factor + other._factor, self._offset + other._offset
            return Rounded(self._rounding, factor, offset) if factor else offset
        if (constant := _constant(other)) is not None:
            return Rounded(self._rounding, self._factor, self._offset + constant)
        return other if type(other) is float else self.value() + other

    def __mul__(self, other: Any) -> Any:
        if constant := _constant(other):
            return Rounded(self._rounding, self._factor * constant, self._offset * constant)
        return 0 if constant == 0 else self.value() * other

    def __truediv__(self, other: Any) -> Any:
        constant = _constant(other)
        return self.value() / other if constant is None else self * (1 / Fraction(constant))

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __ge__(self, other: Any) -> bool:
        return _at_least_zero(self - other)

    def __le__(self, other: Any) -> bool:
        return _at_least_zero(-self + other)

    def __lt__(self, other: Any) -> bool:
        return not self >= other

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, numbers.Number):
            return NotImplemented
        return self >= other and self <= other

    def __bool__(self) -> bool:
        return not self == 0  # noqa: SIM201

    def __deepcopy__(self, _memo: object) -> "Rounded":
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.value(), name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` sees. With a real request, a fraction here might be a float."""
        if type(self._factor) is type(self._offset) is int:
            return int
        if not is_library(sys._getframe(1).f_code.co_filename):
            self._rounding.refuse("a test of type on a multiple of a rounded request")
        return Fraction

    __radd__, __rmul__ = __add__, __mul__
    __index__, __int__, __float__ = (
        _concretely(operator.index),
        _concretely(int),
        _concretely(float),
    )
    __hash__, __format__ = _concretely(hash), _concretely(format)
    __repr__, __str__ = _concretely(repr), _concretely(str)
    __round__, __floor__, __ceil__ = (
        _concretely(round),
        _concretely(math.floor),
        _concretely(math.ceil),
    )
    __mod__, __rmod__ = _concretely(operator.mod), _concretely(operator.mod, True)
    __floordiv__, __rfloordiv__ = (
        _concretely(operator.floordiv),
        _concretely(operator.floordiv, True),
    )
    __pow__, __rtruediv__ = _concretely(pow), _concretely(operator.truediv, True)


def _constant(value: Any) -> Any:
    if issubclass(type(value), float):
        return intended_fraction(float(value)) if math.isfinite(value) else None
    if issubclass(type(value), numbers.Integral):  # numpy's too
        return int(value)
    return value if issubclass(type(value), Fraction) else None


def _at_least_zero(difference: Any) -> bool:
    if type(difference) is not Rounded:
        return bool(difference >= 0)
    level = Fraction(-difference._offset) / difference._factor
    if difference._factor > 0:
        return difference._rounding.at_least(math.ceil(level))
    return not difference._rounding.at_least(math.floor(level) + 1)
