"""An automaton's states as saved: lists of pieces, each a condition, a server and next states."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from adversary.records.fields import digest, point_text
from solvers import limits
from solvers.algorithms.automaton import Automaton, Piece, Relation, States, count_pieces
from solvers.algorithms.catalogue import SAVED_AUTOMATON
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt
from solvers.model.numbers import parse_whole
from solvers.model.problem import Point, Problem

Rows = Sequence[Sequence[Any]]
# A sequence record holds a copy of an automaton up to this size, so that it can be checked alone.
_MOST_PIECES_COPIED = 3000


def states_fields(states: States, priced: bool = False) -> list[list[list[Any]]]:
    def piece_fields(piece: Piece) -> list[Any]:
        bound = "" if piece.bound is None else point_text(piece.bound)
        return [piece.relation + bound, *piece[2 : 5 if priced else 4]]

    return [list(map(piece_fields, pieces)) for pieces in states]


def read_rows(rows: object) -> Rows:
    """The saved states, checked only to be a list of lists. `read_states` parses them."""
    if not (isinstance(rows, list) and rows):
        raise InputError("an automaton is a list of at least one state.")
    limits.require_at_most(len(rows), limits.STATES, "states")
    for state, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"state {state} must be a list of pieces, not {excerpt(row)}.")
    return rows


def read_states(rows: Rows, problem: Problem, priced: bool = False) -> States:
    """Requires each state's pieces to cover the space. A priced automaton's may also be none."""

    @cache
    def condition(text: str) -> tuple[Relation, Point]:
        text = text.strip()
        relations: tuple[Relation, ...] = ("<=", "<") if problem.on_line else ("=",)
        for relation in relations:
            if text.startswith(relation):
                return relation, problem.space.point(text[len(relation) :], limits.RECORD_DIGITS)
        if text.lower() != "else":
            forms = " or ".join(f"{relation}x" for relation in relations)
            raise InputError(f"{excerpt(text)} is no condition. Write {forms} or else.")
        return "else", None

    def index(value: Any, count: int, what: str) -> int:
        number = value if type(value) is int else parse_whole(value, f"a {what}", 0)
        if not 0 <= number < count:
            raise InputError(f"there is no {what} {number}.")
        return number

    def piece(cells: Any) -> Piece:
        if not (isinstance(cells, list) and len(cells) == 3 + priced):
            links = "two next states" if priced else "a next state"
            raise InputError(f"{excerpt(cells)} is not a condition, a server and {links}.")
        to = [
            None if link is None and not priced else index(link, len(rows), "state")
            for link in cells[2:]
        ]
        return Piece(*condition(str(cells[0])), index(cells[1], problem.k, "server"), to[0], to[-1])

    states = []
    for state, row in enumerate(rows):
        try:
            states.append(tuple(map(piece, row)))
            if row or not priced:
                _require_cover(states[-1], problem)
        except InputError as error:
            raise error.at(f"state {state}") from None
    return tuple(states)


def _require_cover(pieces: Sequence[Piece], problem: Problem) -> None:
    if [piece.relation == "else" for piece in pieces] != [False] * (len(pieces) - 1) + [True]:
        raise InputError('its pieces leave a gap: the last, and no other, must be "else".')
    for a, b in pairwise(pieces[:-1] if problem.on_line else ()):
        if not (a.bound < b.bound or (a.bound == b.bound and a.relation < b.relation)):
            raise InputError(f"its conditions do not ascend at {b.relation}{b.bound}.")


def saved_algorithm(states: States, priced: bool = False) -> Algorithm:
    """A saved automaton as an algorithm, named after its digest."""
    rows = states_fields(states, priced)
    mark = digest(rows)
    copy = {"automaton": rows} if count_pieces(rows) <= _MOST_PIECES_COPIED else {}
    identity = {"source_digest": mark, **copy}
    return Algorithm(SAVED_AUTOMATON + mark, Automaton(states), identity=identity, automaton=states)
