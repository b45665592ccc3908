"""The adversary's strategy, read from the nogoods of a search that the algorithm lost."""

from fractions import Fraction

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame
from adversary.engines.solve.fixed_capacity.nogoods import NogoodStore
from adversary.records.tree import Node
from solvers.algorithms.automaton import point_in_segment
from solvers.model.problem import Point, Problem, Rooms, after_serving
from solvers.model.state import state_with_room, surrounding_servers

# On a line the tree goes on to a linear program, which limits its size.
_MOST_NODES_ON_A_LINE, _MOST_NODES_IN_A_METRIC = 4000, 80_000

# A request, and the nogood that follows each reply.
_Move = tuple[Point, dict[int, int]]


class _TreeTooLarge(Exception):
    pass


def strategy_from_nogoods(
    problem: Problem, game: CellGame, store: NogoodStore, first_nogood: int
) -> Node | None:
    """The tree, with the replies that the search tried. None if it is too large."""
    nodes_left = _MOST_NODES_ON_A_LINE if problem.on_line else _MOST_NODES_IN_A_METRIC

    def subtree(nogood: int, load: int, room: Rooms) -> Node:
        nonlocal nodes_left
        if (nodes_left := nodes_left - 1) < 0:
            raise _TreeTooLarge
        if nogood >= 0:
            request, children = _stored_move(problem, game, store, nogood, load)
        else:
            request, children = _informed_move(problem, game, ~nogood, load, room)
        replies: dict[int, Node | None] = dict.fromkeys(children)
        for server, child in children.items() if sum(room) > 1 else ():
            next_load = game.loads.after[load, server]
            replies[server] = subtree(child, next_load, after_serving(room, server))
        return Node(request, replies)

    try:
        return subtree(first_nogood, 0, problem.capacities)
    except _TreeTooLarge:
        return None


def _stored_move(
    problem: Problem, game: CellGame, store: NogoodStore, nogood: int, load: int
) -> _Move:
    """Request the middle of the nogood's cell."""
    entry = store.nogoods[nogood]
    segment, cell = int(entry["segment"]), int(entry["cell"])
    middle = Fraction(2 * cell + 1, 2 * int(game.segments.cell_counts[segment]))
    pairs = zip(game.replies[load, segment].tolist(), store.children[nogood].tolist(), strict=True)
    children = {server: child for server, child in pairs if server >= 0}
    return point_in_segment(problem, segment, middle), children


def _informed_move(
    problem: Problem, game: CellGame, opt_load: int, load: int, room: Rooms
) -> _Move:
    """Request the free server of the optimum that earns `CellGame.future_gain_lower`."""
    state, opt_after = state_with_room(problem, room), game.loads.after[opt_load]
    rows = game.loads.row[game.loads.after[load, state.free]]

    def value(opt_server: int) -> float:
        rest = game.future_gain_lower[rows + opt_after[opt_server]]
        return float(min(game.server_distances[state.free, opt_server] + rest))

    opt_server = max(np.flatnonzero(opt_after >= 0).tolist(), key=value)
    request = problem.servers[opt_server]
    replies = surrounding_servers(state, request) if problem.on_line else state.free
    return request, dict.fromkeys(replies, ~int(opt_after[opt_server]))
