"""The points of an unknown metric, which allow only what is the same in every space.

Code may ask for distances, for the cost of a matching, and whether two points are equal. A point
has no name and no position, and the space has no list of points: asking raises `CannotFollow`.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from adversary.symbolic.linear import BranchOracle, CannotFollow
from solvers.model.metric import least_matching_cost

NEEDS_A_LINE = "arithmetic or order on points, which only a line has"
_NAME = "a use of a point's name"
_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")


class _Opaque:
    """Refuses whatever a subclass does not define."""

    def __init__(self, oracle: BranchOracle) -> None:
        self._oracle = oracle

    def _refuse(self, what: str) -> NoReturn:
        self._oracle.refusal = CannotFollow(what)
        raise self._oracle.refusal

    def _label(self) -> str:
        return "space"

    def _as_key(self) -> str:
        """solvers/user knows a symbolic value by this method."""
        return self._label()

    def __deepcopy__(self, _memo: object = None) -> Any:
        return self

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        if self._oracle.is_printing and not self._oracle.is_printing():
            self._refuse(_NAME)
        return f"<{self._label()}>"

    def __format__(self, _specification: str) -> str:
        return repr(self)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` reads. The model may ask, but not a user's code."""
        if not str(sys._getframe(1).f_globals.get("__name__")).startswith("solvers."):
            self._refuse("a test of type, which could tell a line from a graph")
        return type(self)

    def __hash__(self) -> int:
        self._refuse("hashing a point or the space, as a set, a dict or a cache does")

    def __reduce_ex__(self, _protocol: object) -> NoReturn:
        self._refuse(_NAME)


class OpaqueSpace(_Opaque):
    def __init__(self, distance: Callable[[int, int], Any], oracle: BranchOracle) -> None:
        """`distance` takes the numbers of two points."""
        super().__init__(oracle)
        self._distance = distance

    def distance(self, a: Any, b: Any) -> Any:
        if not (type(a) is type(b) is OpaquePoint):
            self._refuse("a point that is neither a server nor a request")
        return self._distance(a._number, b._number)

    def matching_cost(self, requests: Sequence[Any], slots: Sequence[Any]) -> Any:
        return least_matching_cost([[self.distance(a, b) for b in slots] for a in requests])

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        self._refuse(f"`state.space.{name}`, since the space may have any other points")


class OpaquePoint(_Opaque):
    def __init__(self, space: OpaqueSpace, number: int, k: int) -> None:
        """The k servers are numbered first, and then the requests."""
        super().__init__(space._oracle)
        self._space, self._number, self._k = space, number, k

    def _label(self) -> str:
        return f"s{self._number}" if self._number < self._k else f"r{self._number - self._k + 1}"

    def __eq__(self, other: object) -> bool:
        if other is None:
            return False
        if type(other) is not OpaquePoint:
            self._refuse(_NAME)
        if max(self._number, other._number) < self._k:
            return self._number == other._number
        return bool(self._space.distance(self, other) <= 0)

    __hash__ = _Opaque.__hash__

    def __lt__(self, other: object) -> NoReturn:
        """Always refused: putting servers in order counts as using their names."""
        are_servers = type(other) is OpaquePoint and max(self._number, other._number) < self._k
        self._refuse(_NAME if are_servers or type(other) is str else NEEDS_A_LINE)

    __le__ = __gt__ = __ge__ = __lt__

    def _refuse_arithmetic(self, other: object = None) -> NoReturn:
        self._refuse(_NAME if type(other) is str else NEEDS_A_LINE)

    def _refuse_name(self, *_: object) -> NoReturn:
        self._refuse(_NAME)

    __len__ = __iter__ = __getitem__ = __contains__ = __bool__ = _refuse_name
    __int__ = __float__ = __index__ = __getattr__ = _refuse_name
    __abs__ = __neg__ = _refuse_arithmetic


for _name in _ARITHMETIC:
    setattr(OpaquePoint, f"__{_name}__", OpaquePoint._refuse_arithmetic)
    setattr(OpaquePoint, f"__r{_name}__", OpaquePoint._refuse_arithmetic)
