"""The real line as a space of requests."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from solvers import limits
from solvers.model.numbers import common_denominator, parse_number

_Slot = TypeVar("_Slot")


def sorted_matching(requests: Sequence[Any], ascending: Sequence[_Slot]) -> list[_Slot]:
    """Each request's slot when every slot is used. On a line, keeping the order is cheapest."""
    ranked = sorted(range(len(requests)), key=requests.__getitem__)
    slot_of = dict(zip(ranked, ascending, strict=True))
    return [slot_of[step] for step in range(len(requests))]


@dataclass(frozen=True)
class Line:
    """Points are numbers: fractions, floats or linear expressions."""

    def point(self, value: object, digits: int = limits.DIGITS) -> Fraction:
        return parse_number(value, digits)

    def distance(self, a: Any, b: Any) -> Any:
        return abs(a - b)

    def matching_cost(self, requests: Sequence[Any], slots: Sequence[Any]) -> Any:
        return sum(map(self.distance, requests, sorted_matching(requests, sorted(slots))))

    def optimum(
        self, requests: Sequence[Fraction], servers: Sequence[Fraction], capacities: Sequence[int]
    ) -> Fraction:
        """The offline cost when slots may stay empty: each server takes a run of requests."""
        scale = common_denominator([*requests, *servers])
        ordered = sorted(r.numerator * (scale // r.denominator) for r in requests)
        best = {0: 0}  # leftmost requests served -> least cost with the servers so far
        room_after = sum(capacities)
        for server, capacity in zip(servers, capacities, strict=True):
            room_after -= capacity
            position = server.numerator * (scale // server.denominator)
            best = _with_server(best, ordered, position, capacity, len(ordered) - room_after)
        return Fraction(best[len(ordered)], scale)


def _with_server(
    best: dict[int, int], ordered: list[int], position: int, capacity: int, at_least: int
) -> dict[int, int]:
    """Extend the table by one server, with a sliding minimum over where its run starts."""
    extended = {}
    starts: deque[tuple[int, int]] = deque()
    travelled = 0
    for served in range(min(best), min(max(best) + capacity, len(ordered)) + 1):
        if served in best:
            base = best[served] - travelled
            while starts and starts[-1][1] >= base:
                starts.pop()
            starts.append((served, base))
        if starts[0][0] < served - capacity:
            starts.popleft()
        if served >= at_least:
            extended[served] = starts[0][1] + travelled
        if served < len(ordered):
            travelled += abs(ordered[served] - position)
    return extended
