"""An algorithm with finitely many states, each of which partitions the requests into pieces."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeVar

from solvers import limits
from solvers.algorithms.threshold import ThresholdRule
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Rooms, after_serving
from solvers.model.state import State

Relation = Literal["<", "<=", "=", "else"]


class Region(NamedTuple):
    """The requests that are in `relation` to `bound` and in no earlier region; their server."""

    relation: Relation
    bound: Point
    server: int


class Piece(NamedTuple):
    """A transition: a `Region`, and the state that follows a request in it."""

    relation: Relation
    bound: Point
    server: int
    # The next state if the server still has room afterwards, and if it is then full. They differ
    # only in an automaton for every capacity. None means that no request can follow.
    with_room: int | None
    when_full: int | None

    def holds(self, request: Point) -> bool:
        """Whether the request meets this piece's own condition. Earlier pieces are not checked."""
        if self.relation == "else":
            return True
        if self.relation == "=":
            return bool(request == self.bound)
        return bool(request < self.bound if self.relation == "<" else request <= self.bound)


States = tuple[tuple[Piece, ...], ...]
_Key = TypeVar("_Key", bound=Hashable)
# A region, and the key of the state that it leads to.
Step = tuple[Region, _Key | None]


def piece_for(pieces: Sequence[Piece], request: Point) -> Piece:
    """The first piece whose condition the request meets. On a line the bounds are in order."""
    if pieces[0].relation == "=":
        return next(piece for piece in pieces if piece.holds(request))
    return pieces[bisect_left(pieces, True, key=lambda piece: piece.holds(request))]


@dataclass(frozen=True, eq=False)
class Automaton:
    """Plays `states` as an algorithm, starting in state 0."""

    states: States

    def __call__(self, state: State, request: Point) -> int:
        piece = piece_for(self.states[state.memory.get("state", 0)], request)
        fills = state.remaining[piece.server] == 1
        state.memory["state"] = piece.when_full if fills else piece.with_room
        return piece.server


def number_reachable_states(
    start: _Key, pieces_at: Callable[[_Key], Iterable[Step[_Key]]]
) -> States:
    """Number the states that can be reached from `start`, in breadth-first order.

    `pieces_at` gives a state's regions, each with the next state's key, or None at the end.
    """
    keys, number, states = [start], {start: 0}, []
    for key in keys:
        pieces = []
        for region, following in pieces_at(key):
            if following is not None and following not in number:
                number[following] = len(keys)
                keys.append(following)
            next_state = None if following is None else number[following]
            pieces.append(Piece(*region, next_state, next_state))
        states.append(tuple(pieces))
        limits.require_at_most(len(keys), limits.STATES, "states")
    return tuple(states)


def one_state_per_load(capacities: Rooms, regions: Callable[[Rooms], Sequence[Region]]) -> States:
    """The automaton of an algorithm that looks only at the room that is left."""

    def steps(room: Rooms) -> Iterator[Step[Rooms]]:
        for region in regions(room):
            yield region, after_serving(room, region.server) if sum(room) > 1 else None

    return number_reachable_states(capacities, steps)


def unroll(states: States, capacities: Rooms) -> States:
    """The same algorithm at these capacities, as an acyclic automaton over (state, load)."""

    def steps(key: tuple[int, Rooms]) -> Iterator[Step[tuple[int, Rooms]]]:
        state, room = key
        for piece in states[state]:
            left = after_serving(room, piece.server)
            following = piece.with_room if left[piece.server] else piece.when_full
            yield Region(*piece[:3]), (following or 0, left) if any(left) else None

    return number_reachable_states((0, capacities), steps)


def count_pieces(states: Sequence[Sized]) -> int:
    return sum(map(len, states))


def regions_of_rule(rule: ThresholdRule, room: Rooms) -> list[Region]:
    """The region of each free server, from left to right."""
    free = [j for j, left in enumerate(room) if left]

    def regions() -> Iterator[Region]:
        for i, j in pairwise(free):
            position, owner = rule.edge(i, j)
            yield Region("<=" if owner == i else "<", position, i)

    return [*regions(), Region("else", None, free[-1])]


def point_in_segment(problem: Problem, segment: int, share: Fraction) -> Point:
    """The point at `share` of the way through a gap of the line.

    In a finite metric, `segment` is the index of a point, and `share` is ignored.
    """
    if isinstance(problem.space, FiniteMetric):
        return problem.space.names[segment]
    start, end = problem.servers[segment : segment + 2]
    return start + (end - start) * share


def pieces_of_runs(
    problem: Problem, fineness: int, runs: Sequence[Sequence[Any]]
) -> tuple[Piece, ...]:
    """One state's pieces, from its decisions on a grid with `fineness` cells in each gap.

    A run is (segment, first cell, last cell, server, `with_room`, `when_full`). A run needs no
    piece of its own if it decides like the next run on a line, or like the last run in a metric.
    """
    relation: Relation = "<=" if problem.on_line else "="
    pieces = [
        Piece(relation, point_in_segment(problem, run[0], Fraction(run[2] + 1, fineness)), *run[3:])
        for run, following in pairwise(runs)
        if run[3:] != (following if problem.on_line else runs[-1])[3:]
    ]
    return (*pieces, Piece("else", None, *runs[-1][3:])) if runs else ()
