"""An algorithm with finitely many states. Each state cuts the space into pieces."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from solvers.algorithms.threshold import ThresholdRule
from solvers.problem import Point, Rooms, one_less
from solvers.state import State

Relation = Literal["<", "<=", "=", "else"]


class Region(NamedTuple):
    """The requests that meet the condition and no earlier one, and their server."""

    relation: Relation
    bound: Point
    server: int


class Piece(NamedTuple):
    relation: Relation
    bound: Point
    server: int
    # The next state, or None once no room is left. The two differ only in a priced automaton.
    with_room: int | None
    when_full: int | None

    def holds(self, request: Point) -> bool:
        if self.relation == "else":
            return True
        if self.relation == "=":
            return bool(request == self.bound)
        return bool(request < self.bound if self.relation == "<" else request <= self.bound)


States = tuple[tuple[Piece, ...], ...]


def piece_for(pieces: Sequence[Piece], request: Point) -> Piece:
    if pieces[0].relation == "=":
        return next(piece for piece in pieces if piece.holds(request))
    return pieces[bisect_left(pieces, True, key=lambda piece: piece.holds(request))]


@dataclass(frozen=True, eq=False)
class Automaton:
    states: States

    def __call__(self, state: State, request: Point) -> int:
        piece = piece_for(self.states[state.memory.get("state", 0)], request)
        fills = state.remaining[piece.server] == 1
        state.memory["state"] = piece.when_full if fills else piece.with_room
        return piece.server


def one_state_per_load(capacities: Rooms, regions: Callable[[Rooms], Sequence[Region]]) -> States:
    """The automaton of an algorithm that looks only at the room that is left."""
    rooms, number, states = [capacities], {capacities: 0}, []
    for room in rooms:
        pieces = []
        for region in regions(room):
            left = one_less(room, region.server)
            if any(left) and left not in number:
                number[left] = len(rooms)
                rooms.append(left)
            pieces.append(Piece(*region, number.get(left), number.get(left)))
        states.append(tuple(pieces))
    return tuple(states)


def regions_of_rule(rule: ThresholdRule, room: Rooms) -> list[Region]:
    free = [j for j, left in enumerate(room) if left]

    def regions() -> Iterator[Region]:
        for i, j in pairwise(free):
            position, owner = rule.edge(i, j)
            yield Region("<=" if owner == i else "<", position, i)

    return [*regions(), Region("else", None, free[-1])]
