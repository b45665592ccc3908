"""An automaton as one table of pieces: the intervals on which a state gives one answer."""

from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.algorithms.automaton import States, piece_for
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Ints, Records, inlined
from solvers.model.metric import FiniteMetric

_PIECE = np.dtype(
    [
        # The largest request that the piece takes. It is infinite for a state's last piece.
        ("last", np.float64),
        # 1 if `last` is the exact bound, and 0 if it is the float just before an open bound.
        ("closed", np.int64),
        ("server", np.int64),
        # The next state, if the server still has room afterwards and if it does not.
        ("with_room", np.int64),
        ("when_full", np.int64),
    ]
)


class AutomatonTable(NamedTuple):
    """A state's pieces are consecutive, from left to right. A state is the index of its first."""

    pieces: Records
    # One entry: the current state. A sequence starts in state 0.
    state: Ints


def new_automaton_table(states: States, frame: Frame) -> AutomatonTable:
    if isinstance(space := frame.problem.space, FiniteMetric):
        # A point's coordinate is its index, so each point gets a piece of its own.
        states = tuple(
            tuple(
                piece_for(pieces, point)._replace(relation="<=", bound=point)
                for point in space.names
            )
            for pieces in states
        )
    first_piece, to_float = np.cumsum([0, *map(len, states)]).tolist(), cache(frame.to_float)
    table = np.array(
        [
            (
                np.inf if relation == "else" else to_float(bound),
                relation != "<",
                server,
                first_piece[with_room or 0],
                first_piece[when_full or 0],
            )
            for pieces in states
            for relation, bound, server, with_room, when_full in pieces
        ],
        dtype=_PIECE,
    )
    table["last"] = np.where(table["closed"], table["last"], np.nextafter(table["last"], -np.inf))
    return AutomatonTable(table, np.zeros(1, dtype=np.int64))


@inlined
def piece_index(automaton: AutomatonTable, request: float) -> int:
    """The index of the current state's piece that takes the request."""
    index = automaton.state[0]
    while request > automaton.pieces[index].last:
        index += 1
    return int(index)


@inlined
def advance_automaton(automaton: AutomatonTable, request: float, room_left: int) -> None:
    """Move to the next state. `room_left` is that of the server that has just taken the request."""
    piece = automaton.pieces[piece_index(automaton, request)]
    automaton.state[0] = piece.with_room if room_left else piece.when_full
