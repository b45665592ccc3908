"""How floats in a user's code are read as fractions, so that 0.1 is exactly 1/10."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar

from solvers.model.numbers import simplest_near

# What a record's "numbers" says when the rule was used.
AS_MEANT = "floats as meant"
RULE = (
    "a float counts as the simple fraction within rounding of it, or else as the decimal it prints"
)
# The error of a few operations, relative to their operands.
_ROUNDING = Fraction(1, 2**48)
# The chance that a fraction so simple lies so near by accident.
_ACCIDENT = Fraction(1, 1000)
_FLOAT_ISCLOSE = math.isclose


@lru_cache(maxsize=4096)
def intended_fraction(value: float, scale: Fraction = Fraction(0)) -> Fraction:
    """0.1 is 1/10 and 2/3 is 2/3. `scale` is the size of what the value was computed from."""
    exact = Fraction(value)
    error = max(abs(exact), scale) * _ROUNDING
    simple = simplest_near(exact, error)
    return simple if simple.denominator**2 * error <= _ACCIDENT else Fraction(repr(value))


class Exact(Fraction):
    """A fraction that stays exact when it meets a float."""

    __slots__ = ()
    # How often a float has been read as a fraction. A record says so if this grew in its replay.
    floats_met: ClassVar[int] = 0

    def __repr__(self) -> str:
        return repr(Fraction(self))

    def __format__(self, specification: str, /) -> str:
        return format(float(self), specification) if specification else str(self)


def _exact_operation(name: str) -> Any:
    plain = getattr(Fraction, name)

    def operation(self: Exact, *others: Any) -> Any:
        if others and issubclass(type(others[0]), float) and math.isfinite(others[0]):
            Exact.floats_met += 1
            others = (intended_fraction(float(others[0])),)
        result = plain(self, *others)
        return Exact(result) if type(result) is Fraction else result

    return operation


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod"):
    setattr(Exact, f"__r{_name}__", _exact_operation(f"__r{_name}__"))
    setattr(Exact, f"__{_name}__", _exact_operation(f"__{_name}__"))
for _name in ("lt", "le", "gt", "ge", "eq", "neg", "pos", "abs", "round"):
    setattr(Exact, f"__{_name}__", _exact_operation(f"__{_name}__"))


def _isclose(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0) -> bool:
    if any(type(number) is float and not math.isfinite(number) for number in (a, b)):
        return type(a) is type(b) and a == b
    if not any(type(number) is Exact or hasattr(type(number), "_as_key") for number in (a, b)):
        return _FLOAT_ISCLOSE(a, b, rel_tol=rel_tol, abs_tol=abs_tol)
    apart = abs(a - b)
    return bool(apart <= abs_tol or apart <= abs(a) * rel_tol or apart <= abs(b) * rel_tol)


@contextmanager
def exact_isclose(names: Sequence[tuple[dict[str, Any], str]]) -> Iterator[None]:
    """Replace math.isclose, which would round its arguments, wherever the user's code finds it."""
    for namespace, name in names:
        namespace[name] = _isclose
    try:
        yield
    finally:
        for namespace, name in names:
            namespace[name] = _FLOAT_ISCLOSE
