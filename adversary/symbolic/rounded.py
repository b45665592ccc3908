"""A linear expression rounded to a whole number, which branches only as far as the code looks."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from solvers.user.floats import intended_fraction

_FARTHEST = 2**70


class Rounding(NamedTuple):
    # Whether the whole number is at least n. It is a linear condition on the requests.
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


def _by_value(operation: Any, reflected: bool = False) -> Any:
    def method(self: "Rounded", *others: Any) -> Any:
        arguments = (self.value(), *others)
        return operation(*(reversed(arguments) if reflected else arguments))

    return method


class Rounded:
    """factor * n + offset, for the whole number n."""

    __slots__ = ("_factor", "_offset", "_rounding")

    def __init__(self, rounding: Rounding, factor: Any = 1, offset: Any = 0) -> None:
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

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, int | float | Fraction) and self >= other and self <= other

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
        return int if type(self._factor) is type(self._offset) is int else Fraction

    __radd__, __rmul__ = __add__, __mul__
    __index__, __int__, __float__ = _by_value(operator.index), _by_value(int), _by_value(float)
    __hash__, __repr__, __format__ = _by_value(hash), _by_value(str), _by_value(format)
    __round__, __floor__, __ceil__ = _by_value(round), _by_value(math.floor), _by_value(math.ceil)
    __mod__, __rmod__ = _by_value(operator.mod), _by_value(operator.mod, True)
    __floordiv__, __rfloordiv__ = _by_value(operator.floordiv), _by_value(operator.floordiv, True)
    __pow__, __rtruediv__ = _by_value(pow), _by_value(operator.truediv, True)


def _constant(value: Any) -> Any:
    if issubclass(type(value), float):
        return intended_fraction(float(value)) if math.isfinite(value) else None
    return value if issubclass(type(value), int | Fraction) else None


def _at_least_zero(difference: Any) -> bool:
    if type(difference) is not Rounded:
        return bool(difference >= 0)
    level = Fraction(-difference._offset) / difference._factor
    if difference._factor > 0:
        return difference._rounding.at_least(math.ceil(level))
    return not difference._rounding.at_least(math.floor(level) + 1)
