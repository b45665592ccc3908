"""Nogoods: what the search learns from a belief that the algorithm loses.

A nogood belongs to one load of the algorithm. It is a few terms, each a load of the optimum and a
gain. The algorithm loses every belief that reaches all those gains, which is far more beliefs
than the one that it was learned from. It also names the cell to request and the nogood that
follows each reply, so that together they are a strategy for the adversary.

A negative number, ~opt_load, stands for a nogood that is not stored. Its one term says that with
this load of the optimum, the adversary wins by the lower bound `CellGame.future_gain_lower` alone.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame, largest_gain
from solvers.compiled.jit import Floats, Ints, Records, inlined

NO_NOGOOD = -(2**40)
# In tolerances. A loss must be clear of rounding, since a tie belongs to the algorithm.
_LOSING_MARGIN = 100

_NOGOOD = np.dtype(
    [
        ("terms_start", np.int64),
        ("terms_end", np.int64),
        ("previous", np.int64),  # the next older nogood of the same load, or -1
        ("segment", np.int64),
        ("cell", np.int64),
    ]
)
# The optimum's load, counted from the first of its level, and the least gain with that load.
_TERM = np.dtype([("load_index", np.int64), ("gain", np.float64)])
_USED = np.dtype([("nogoods", np.int64), ("terms", np.int64)])


class NogoodStore(NamedTuple):
    # Of _NOGOOD and _TERM.
    nogoods: Records
    terms: Records
    # children[nogood, option]: the nogood after each reply, in the order of CellGame.replies.
    children: Ints
    # By load, or -1.
    newest: Ints
    # One _USED record: how much of each array is taken.
    used: Any
    # Scratch: the gain that a new nogood needs with each load of its level, or -inf.
    needs: Floats


class LostCell(NamedTuple):
    """A belief, and a cell on which the algorithm loses it after every reply."""

    load: int
    level: int
    # One for each load of the level.
    gains: Floats
    segment: int
    cell: int
    # The nogood after each reply.
    children: Ints


def new_nogood_store(game: CellGame, most_bytes: int) -> NogoodStore:
    most_replies = game.replies.shape[2]
    most_nogoods = most_bytes // 3 // (_NOGOOD.itemsize + 8 * most_replies)
    return NogoodStore(
        nogoods=np.empty(most_nogoods, _NOGOOD),
        terms=np.empty(most_bytes * 2 // 3 // _TERM.itemsize, _TERM),
        children=np.empty((most_nogoods, most_replies), dtype=np.int64),
        newest=np.full(len(game.loads.after), -1),
        used=np.zeros(1, _USED)[0],
        needs=np.zeros(game.widest_level),
    )


@inlined
def _losing_threshold(game: CellGame, load: int, opt_load: int) -> float:
    """The least gain with which the adversary wins by the lower bound alone."""
    return float(
        _LOSING_MARGIN * game.tolerance - game.future_gain_lower[game.loads.row[load] + opt_load]
    )


@inlined
def find_nogood(game: CellGame, store: NogoodStore, load: int, level: int, gains: Floats) -> int:
    """A nogood that applies, or NO_NOGOOD. `gains` has one gain for each load of the level."""
    first, found, widest_margin = game.loads.first[level], NO_NOGOOD, 0.0
    for opt_load in range(first, game.loads.first[level + 1]):
        margin = gains[opt_load - first] - _losing_threshold(game, load, opt_load)
        if margin >= widest_margin:
            found, widest_margin = ~opt_load, margin
    number = store.newest[load] if found == NO_NOGOOD else -1
    while number >= 0:
        nogood = store.nogoods[number]
        term, end = nogood.terms_start, nogood.terms_end
        while term < end and gains[store.terms[term].load_index] >= store.terms[term].gain:
            term += 1
        if term == end:
            return int(number)
        number = nogood.previous
    return found


@inlined
def learn_nogood(game: CellGame, store: NogoodStore, lost: LostCell) -> int:
    """Store a nogood that applies to the lost belief. NO_NOGOOD if there is no room for it.

    Any belief that it applies to reaches, on this cell, the child nogood after each reply.
    """
    level_size = game.loads.first[lost.level + 1] - game.loads.first[lost.level]
    number, term = store.used.nogoods, store.used.terms
    if number == len(store.nogoods) or term + level_size > len(store.terms):
        return NO_NOGOOD
    for index in range(level_size):
        store.needs[index] = -math.inf
    for option, server in enumerate(game.replies[lost.load, lost.segment]):
        if server >= 0:
            store.children[number, option] = lost.children[option]
            _require_child(game, store, lost, server, lost.children[option])
    nogood = store.nogoods[number]
    nogood.terms_start = term
    for index in range(level_size):
        if store.needs[index] > -math.inf:
            store.terms[term].load_index = index
            store.terms[term].gain = min(store.needs[index], lost.gains[index])
            term += 1
    nogood.terms_end, nogood.segment, nogood.cell = term, lost.segment, lost.cell
    nogood.previous, store.newest[lost.load] = store.newest[lost.load], number
    store.used.nogoods, store.used.terms = number + 1, term
    return int(number)


@inlined
def _require_child(
    game: CellGame, store: NogoodStore, lost: LostCell, server: int, child: int
) -> None:
    """Raise store.needs so that the nogood `child` applies after the reply `server`."""
    if child < 0:
        gain = _losing_threshold(game, game.loads.after[lost.load, server], ~child)
        _require_term(game, store.needs, lost, server, ~child, gain)
        return
    for index in range(store.nogoods[child].terms_start, store.nogoods[child].terms_end):
        term = store.terms[index]
        opt_load = game.loads.first[lost.level + 1] + term.load_index
        _require_term(game, store.needs, lost, server, opt_load, term.gain)


@inlined
def _require_term(
    game: CellGame, needs: Floats, lost: LostCell, server: int, opt_after: int, gain_after: float
) -> None:
    """Raise one entry of `needs`, so that the next belief has `gain_after` at the load `opt_after`.

    Any load that leads to `opt_after` will do. One whose need is high enough already is best,
    since it does not narrow the nogood. Otherwise take the one with most to spare.
    """
    chosen, chosen_need, most_to_spare = 0, 0.0, -math.inf
    for opt_server, opt_load in enumerate(game.load_before[opt_after]):
        if opt_load >= 0:
            index = opt_load - game.loads.first[lost.level]
            need = gain_after - largest_gain(
                game.segments, lost.segment, server, opt_server, lost.cell, lost.cell
            )
            to_spare = math.inf if needs[index] >= need else lost.gains[index] - need
            if to_spare > most_to_spare:
                chosen, chosen_need, most_to_spare = index, need, to_spare
    needs[chosen] = max(needs[chosen], chosen_need)
