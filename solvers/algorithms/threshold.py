"""Threshold rules: a boundary decides between the two free servers around a request."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from solvers.model.state import State, surrounding_servers

Ties = Literal["left", "right"]
Pair = tuple[int, int]


class RegionEnd(NamedTuple):
    """Where one server's region ends, and the server that gets a request exactly there."""

    position: Fraction
    owner: int


@dataclass(frozen=True)
class ThresholdRule:
    """Between adjacent free servers i < j, a request left of `boundary(i, j)` goes to i."""

    servers: tuple[Fraction, ...]
    boundary: Callable[[int, int], Fraction]
    ties: Ties = "left"

    def __call__(self, state: State, request: Any) -> int:
        around = surrounding_servers(state, request)
        if len(around) == 1:
            return around[0]
        left, right = around
        boundary = self.boundary(left, right)
        goes_left = request <= boundary if self.ties == "left" else request < boundary
        return left if goes_left else right

    def edge(self, i: int, j: int) -> RegionEnd:
        """The boundary clamped between servers i and j: a request on a free server stays there."""
        boundary = self.boundary(i, j)
        if boundary <= self.servers[i]:
            return RegionEnd(self.servers[i], i)
        if boundary >= self.servers[j]:
            return RegionEnd(self.servers[j], j)
        return RegionEnd(boundary, i if self.ties == "left" else j)

    def mpfs_violation(self) -> tuple[Pair, Pair] | None:
        """Two pairs whose boundaries are out of order, or None if the rule is MPFS."""
        k = len(self.servers)
        position_of = {pair: self.edge(*pair).position for pair in pairs(k)}
        for (i, j), position in position_of.items():
            for later in ((i, j + 1), (i + 1, j)):
                if position_of.get(later, position) < position:
                    return (i, j), later
        return None


@dataclass(frozen=True)
class BoundaryTable:
    boundaries: Mapping[Pair, Fraction]

    def __call__(self, i: int, j: int) -> Fraction:
        return self.boundaries[i, j]


def pairs(k: int) -> Iterator[Pair]:
    """Every i < j, neighbours first."""
    return ((i, i + apart) for apart in range(1, k) for i in range(k - apart))


def monotone_table(
    positions: Sequence[Any], pick: Callable[[Pair, Any, Any], Any]
) -> dict[Pair, Any]:
    """Build the boundaries of an MPFS rule, for nearer pairs of servers first.

    `pick(pair, low, high)` chooses each within the range that keeps the table monotone.
    """
    table: dict[Pair, Any] = {}
    for i, j in pairs(len(positions)):
        table[i, j] = pick(
            (i, j), table.get((i, j - 1), positions[i]), table.get((i + 1, j), positions[j])
        )
    return table
