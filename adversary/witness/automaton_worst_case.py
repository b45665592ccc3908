"""The worst sequence of an automaton without loops, by a dynamic program over the optimum's loads.

For a ratio c it finds the sequence with the largest ALG - c * OPT. That sequence's ratio is the
next c, until nothing gains (Dinkelbach). Every sum is an exact integer.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from adversary.clock import Clock
from adversary.witness.regions import worst_requests_on_path
from adversary.witness.sequence import Witness
from solvers import limits
from solvers.algorithms.automaton import States, piece_for
from solvers.compiled.jit import Ints, kernel
from solvers.compiled.loads import all_loads
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, common_denominator, ratio_of
from solvers.model.problem import Problem

# Pairs of a state and a load of the optimum, at 8 bytes each.
_MOST_VALUES = 300_000_000
# Below this many additions, plain Python is done before the kernel would be compiled.
_WORTH_COMPILING = 300_000
_STATES_BETWEEN_LOOKS = 500
# An edge, and the optimum's server.
Move = tuple[int, int]


class AutomatonProgram:
    """An edge is a piece on a line, and a point in a finite metric."""

    def __init__(self, problem: Problem, states: States) -> None:
        """The states must be in breadth-first order, as `number_reachable_states` gives them."""
        limits.require_at_most(
            math.prod(it + 1 for it in problem.capacities), limits.LOADS, "loads"
        )
        self._problem, self._loads = problem, all_loads(problem.capacities)
        if isinstance(space := problem.space, FiniteMetric):
            states = tuple(tuple(piece_for(it, point) for point in space.names) for it in states)
        self._states, end = states, len(states)
        edges = [piece for pieces in states for piece in pieces]
        self._first = np.cumsum([0, *map(len, states)])
        self._next = np.array([it.with_room or end for it in edges])
        self._levels = np.zeros(end + 1, dtype=np.int64)
        for state, pieces in enumerate(states):
            self._levels[[it.with_room or end for it in pieces]] = self._levels[state] + 1
        sizes = np.diff(self._loads.first)[self._levels]
        limits.require_at_most(int(sizes.sum()), _MOST_VALUES, "pairs of a state and a load")
        # V of a state and a load stands at the state's offset plus the load.
        self._offsets = np.cumsum(sizes) - sizes - self._loads.first[self._levels]
        self._size, self.work = int(sizes.sum()), int(sizes[self._next].sum()) * problem.k
        servers = np.array([it.server for it in edges])
        costs = self._costs_on_a_line if problem.on_line else self._costs_in_a_metric
        self._online, self._offline, self._open = costs(servers)

    def _costs_on_a_line(self, own: Ints) -> tuple[Any, Any, Any]:
        edges = [piece for pieces in self._states for piece in pieces]
        bounds = {id(it.bound): it.bound for it in edges if it.bound is not None}
        points = [*self._problem.servers, *bounds.values()]
        scale, far = common_denominator(points), 1 + max(map(abs, points))
        whole = {key: int(bound * scale) for key, bound in bounds.items()}
        kind = np.int64 if far * scale < 2**60 else object
        servers = np.array([int(it * scale) for it in self._problem.servers], dtype=kind)
        beyond = math.ceil(far * scale)
        high = np.array([whole.get(id(it.bound), beyond) for it in edges], dtype=kind)[:, None]
        closed = np.array([it.relation != "<" for it in edges])[:, None]
        low = np.roll(np.where(high == beyond, -high, high), 1)
        nearest = np.maximum(low, np.minimum(servers, high))
        outside = ((nearest == high) & ~closed) | ((nearest == low) & np.roll(closed, 1))
        return np.abs(nearest - servers[own, None]), np.abs(nearest - servers), outside

    def _costs_in_a_metric(self, own: Ints) -> tuple[Any, Any, Any]:
        space, servers = self._problem.space, self._problem.servers
        assert isinstance(space, FiniteMetric)
        rows = [[space.in_integers.distance(a, b) for b in servers] for a in space.names]
        offline = np.tile(np.array(rows, dtype=object), (len(self._states), 1))
        online = np.take_along_axis(offline, own[:, None], axis=1).repeat(len(servers), axis=1)
        return online, offline, np.zeros(offline.shape, dtype=bool)

    def worst_case(
        self, clock: Clock, above: Fraction | None = None, hint: Ratio = Fraction(1)
    ) -> tuple[Witness, bool]:
        """And whether the clock let it be proved. A `hint` below the ratio saves passes."""
        ratio: Ratio = Fraction(1)
        worst, c, complete = None, hint, True
        while isinstance(c, Fraction):
            if (moves := self._best_moves(c, clock)) is None:
                complete = False
                break
            found = ratio_of(*(_sum(it, moves) for it in (self._online, self._offline)))
            if found >= ratio or worst is None:
                worst = moves
            if found <= ratio == c:
                break
            c = ratio = max(found, ratio)
        if worst is None:
            return Witness(self._problem.servers[:1], Fraction(1), Fraction(1)), False
        return self._witness(worst, above), complete

    def _witness(self, moves: list[Move], above: Fraction | None) -> Witness:
        problem = self._problem
        owners = np.searchsorted(self._first, [edge for edge, _ in moves], side="right") - 1
        path = [
            (self._states[state], int(edge - self._first[state]))
            for state, (edge, _) in zip(owners, moves, strict=True)
        ]
        if not isinstance(problem.space, FiniteMetric):
            return worst_requests_on_path(problem, path, [t for _, t in moves], above)
        requests = tuple(problem.space.names[place] for _, place in path)
        choices = [pieces[place].server for pieces, place in path]
        ratio = ratio_of(problem.cost(requests, choices), problem.optimum(requests))
        return Witness(requests, ratio, ratio)

    def _best_moves(self, c: Fraction, clock: Clock) -> list[Move] | None:
        # Among equal gains: first the fewest requests that stand off a tie, then any real cost.
        spread, loads = self._problem.total_capacity + 1, self._loads
        largest = int(max(self._online.max(), self._offline.max(), 1)) * 2 * c.numerator * spread**3
        kind = np.int64 if largest < 2**62 else object
        online, offline = self._online.astype(kind), self._offline.astype(kind)
        gains = (c.denominator * online - c.numerator * offline) * spread - self._open.astype(int)
        gains = gains * spread + (offline > 0).astype(int)
        values = np.full(self._size, -largest, dtype=kind)
        values[-1] = 0
        compiled = kind is np.int64 and self.work > _WORTH_COMPILING
        fill = _fill if compiled else _fill.py_func  # type: ignore[attr-defined]
        arrays = self._first, self._next, self._levels, self._offsets, loads.first, loads.after
        for last in range(len(self._states), 0, -_STATES_BETWEEN_LOOKS):
            if clock.expired:
                return None
            fill(max(last - _STATES_BETWEEN_LOOKS, 0), last, *arrays, gains, values)
        moves, state, load = [], 0, 0
        while state < len(self._states):
            moves.append(
                next(
                    (edge, t)
                    for edge in range(self._first[state], self._first[state + 1])
                    for t, after in enumerate(loads.after[load])
                    if after >= 0
                    and gains[edge, t] + values[self._offsets[self._next[edge]] + after]
                    == values[self._offsets[state] + load]
                )
            )
            state, load = self._next[moves[-1][0]], loads.after[load, moves[-1][1]]
        return moves


def _sum(table: Any, moves: list[Move]) -> Fraction:
    return Fraction(sum(int(table[move]) for move in moves))


@kernel
def _fill(
    low: int, high: int, first_edge: Ints, following: Ints, levels: Ints, offsets: Ints,
    first_load: Ints, after: Ints, gains: Ints, values: Ints,
) -> None:  # fmt: skip
    for state in range(high - 1, low - 1, -1):
        for load in range(first_load[levels[state]], first_load[levels[state] + 1]):
            best = values[offsets[state] + load]
            for t in range(after.shape[1]):
                if after[load, t] >= 0:
                    for edge in range(first_edge[state], first_edge[state + 1]):
                        later = values[offsets[following[edge]] + after[load, t]]
                        best = max(best, gains[edge, t] + later)
            values[offsets[state] + load] = best
