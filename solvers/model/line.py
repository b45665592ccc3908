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
        """The cost of the cheapest perfect matching. There is one slot for each request."""
        return sum(map(self.distance, requests, sorted_matching(requests, sorted(slots))))

    def optimum(
        self, requests: Sequence[Any], servers: Sequence[Fraction], capacities: Sequence[int]
    ) -> Any:
        """The exact offline cost, for any number of requests up to the total capacity.

        The requests may be any exact numbers that add and compare. Fractions are scaled to
        integers, which is much quicker.
        """
        if not all(isinstance(request, Fraction | int) for request in requests):
            return _least_cost(sorted(requests), servers, capacities)
        scale = common_denominator([*requests, *servers])
        whole_requests, whole_servers = (
            [point.numerator * (scale // point.denominator) for point in points]
            for points in (requests, servers)
        )
        return Fraction(_least_cost(sorted(whole_requests), whole_servers, capacities), scale)


def _least_cost(ascending: list[Any], servers: Sequence[Any], capacities: Sequence[int]) -> Any:
    """Some optimal matching keeps the order, so each server takes a consecutive run of the sorted
    requests. This is the dynamic program over those runs."""
    least_cost = {0: 0}  # leftmost requests served -> least cost with the servers so far
    later_capacity = sum(capacities)
    for server, capacity in zip(servers, capacities, strict=True):
        later_capacity -= capacity
        least_cost = _add_server(
            least_cost, ascending, server, capacity, len(ascending) - later_capacity
        )
    return least_cost[len(ascending)]


def _add_server(
    least_cost: dict[int, int], ascending: list[int], position: int, capacity: int, at_least: int
) -> dict[int, int]:
    """Extend the table by one server, using a sliding minimum over where its run starts.

    Entries that serve fewer than `at_least` requests are dropped: the rest would not fit.
    """
    extended = {}
    # (start of the run, least_cost there - travelled there), increasing in both.
    starts: deque[tuple[int, int]] = deque()
    travelled = 0  # the distance to this server, summed over the first `served` requests
    for served in range(min(least_cost), min(max(least_cost) + capacity, len(ascending)) + 1):
        if served in least_cost:
            base = least_cost[served] - travelled
            while starts and starts[-1][1] >= base:
                starts.pop()
            starts.append((served, base))
        if starts[0][0] < served - capacity:
            starts.popleft()
        if served >= at_least:
            extended[served] = starts[0][1] + travelled
        if served < len(ascending):
            travelled += abs(ascending[served] - position)
    return extended
