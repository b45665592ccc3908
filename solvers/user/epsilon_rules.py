"""Holding a user's code to what numbers in ε allow, so that it runs as it would on fractions."""

import fractions
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from types import FrameType
from typing import NoReturn

from solvers.model.epsilon import CannotUseEpsilon, EpsilonRules, rules
from solvers.user.floats import Exact, intended_fraction
from solvers.user.output_flow import is_printing
from solvers.user.reachable import Reachable


class _UserRules(EpsilonRules):
    def __init__(self, reachable: Reachable, reads_floats: bool) -> None:
        self._reachable, self._reads_floats = reachable, reads_floats
        # Kept, since the user's code may catch the exception.
        self.refused = ""

    def refuse(self, what: str) -> NoReturn:
        self.refused = self.refused or what
        raise CannotUseEpsilon(what)

    def read_float(self, value: float) -> Fraction:
        return intended_fraction(float(value)) if self._reads_floats else super().read_float(value)

    def constant(self, value: Fraction) -> Fraction:
        return Exact(value) if self._reads_floats else value

    def allow_inspection(self, what: str) -> None:
        if not (_is_arithmetic(sys._getframe(2)) or is_printing(self._reachable.output_flow)):
            self.refuse(what)


def _is_arithmetic(frame: FrameType) -> bool:
    """Whether Fraction or this package is asking for a type, to choose how to add or compare."""
    if frame.f_code.co_name == "__instancecheck__" and frame.f_back:
        frame = frame.f_back
    module = frame.f_globals.get("__name__")
    if module == fractions.__name__:
        return frame.f_code.co_name != "__new__"
    return module in (EpsilonRules.__module__, Exact.__module__)


@contextmanager
def user_rules(reachable: Reachable, reads_floats: bool) -> Iterator[None]:
    """Raises `CannotUseEpsilon` if the code did anything but arithmetic and printing with ε.

    With `reads_floats`, a float in the code counts as a fraction, by the rule in floats.py.
    """
    for _, what in reachable.hidden_inputs:
        raise CannotUseEpsilon(what)
    token = rules.set(watcher := _UserRules(reachable, reads_floats))
    try:
        yield
    finally:
        rules.reset(token)
    if watcher.refused:
        raise CannotUseEpsilon(watcher.refused)
