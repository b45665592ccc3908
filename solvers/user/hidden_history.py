"""Showing that a function ignores parts of the state, by putting placeholders there.

Any operation on a placeholder raises. A function that returns has not depended on what was hidden.
"""

from collections.abc import Sequence
from typing import Any, NoReturn

from solvers.model.state import State

_OPERATIONS = (
    "eq ne lt le gt ge hash bool len iter reversed contains getitem getattr index int float repr "
    "format round floor ceil trunc neg pos abs invert reduce_ex"
)
_ARITHMETIC = "add sub mul truediv floordiv mod divmod pow lshift rshift and or xor"


class HistoryWasRead(BaseException):
    """Not an Exception: it passes through the user's code."""


class _Tripwire:
    def __init__(self, hider: "HiddenHistory") -> None:
        self._hider = hider

    def _report_read(self, *_: object) -> NoReturn:
        self._hider.was_read = True  # in case the code catches everything
        raise HistoryWasRead


for _name in (*_OPERATIONS.split(), *(r + name for name in _ARITHMETIC.split() for r in ("", "r"))):
    setattr(_Tripwire, f"__{_name}__", _Tripwire._report_read)
# What `isinstance` reads, and what makes `match` ask for a length.
_Placeholder: Any = type(
    "_Placeholder", (_Tripwire,), {"__class__": property(_Tripwire._report_read)}
)
Sequence.register(_Placeholder)


class HiddenHistory:
    """Hides the entries of `history`. With `hides_load`, also its length and the capacities."""

    def __init__(self, hides_load: bool) -> None:
        self.was_read, self._hides_load = False, hides_load

    def __call__(self, state: State) -> State:
        if self._hides_load:
            placeholders = _Placeholder(self), _Placeholder(self), state.free, _Placeholder(self)
            return State(state.servers, *placeholders, state.memory, state.space)
        served = range(sum(state.capacities) - sum(state.remaining))
        return state._replace(
            history=tuple((_Placeholder(self), _Placeholder(self)) for _ in served)
        )


class HiddenChoices(HiddenHistory):
    """Hides only which servers the earlier requests went to."""

    def __init__(self) -> None:
        super().__init__(hides_load=False)

    def __call__(self, state: State) -> State:
        return state._replace(
            history=tuple((request, _Placeholder(self)) for request, _ in state.history)
        )
