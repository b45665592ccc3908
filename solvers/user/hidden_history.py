"""Hiding parts of the state from a function. If it never touches them, it cannot depend on them."""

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


class _Sealed:
    def __init__(self, veil: "HiddenHistory") -> None:
        self._veil = veil

    def _touched(self, *_: object) -> NoReturn:
        self._veil.lifted = True  # in case the code catches everything
        raise HistoryWasRead


for _name in (*_OPERATIONS.split(), *(r + it for it in _ARITHMETIC.split() for r in ("", "r"))):
    setattr(_Sealed, f"__{_name}__", _Sealed._touched)
# What `isinstance` reads, and what makes `match` ask for a length.
_Seal: Any = type("_Seal", (_Sealed,), {"__class__": property(_Sealed._touched)})
Sequence.register(_Seal)


class HiddenHistory:
    """Always hides what the earlier requests were. With `hides_load`, only `free` is left."""

    def __init__(self, hides_load: bool) -> None:
        self.lifted, self._hides_load = False, hides_load

    def __call__(self, state: State) -> State:
        if self._hides_load:
            seals = _Seal(self), _Seal(self), state.free, _Seal(self)
            return State(state.servers, *seals, state.memory, state.space)
        served = range(sum(state.capacities) - sum(state.remaining))
        return state._replace(history=tuple((_Seal(self), _Seal(self)) for _ in served))


class ChoiceVeil(HiddenHistory):
    """Hides only which servers the earlier requests went to."""

    def __init__(self) -> None:
        super().__init__(hides_load=False)

    def __call__(self, state: State) -> State:
        return state._replace(history=tuple((it, _Seal(self)) for it, _ in state.history))
