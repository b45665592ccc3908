"""The worst sequence of an acyclic automaton, by a dynamic program over the optimum's loads.

For a ratio c it finds the sequence with the largest ALG - c * OPT. That sequence's ratio is the
next c, until no sequence exceeds it (Dinkelbach's method). Every sum is an exact integer.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.witness.regions import worst_requests_on_path
from adversary.witness.witness import Witness
from solvers import limits
from solvers.algorithms.automaton import Piece, States, piece_for
from solvers.compiled.jit import Ints, kernel
from solvers.compiled.loads import Loads, all_loads
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, common_denominator, ratio_of
from solvers.model.problem import Problem

# Pairs of a state and a load of the optimum, at 8 bytes each.
_MAX_VALUES = 300_000_000
# Below this many additions, plain Python is done before the kernel would be compiled.
_WORTH_COMPILING = 300_000
_STATES_PER_CLOCK_CHECK = 500
# One request of a run: the automaton's edge, and the server that the optimum uses.
Move = tuple[int, int]


class _Graph(NamedTuple):
    """The automaton as a directed acyclic graph. One extra state, the last, follows a full run."""

    # The edges out of state s are first_edge[s] up to first_edge[s + 1].
    first_edge: Ints
    # For each edge, the state that it leads to.
    next_state: Ints
    # For each state, how many requests have been served on reaching it.
    level: Ints
    # The value of a state and a load of its level is values[offset[state] + load].
    offset: Ints


class _Costs(NamedTuple):
    """Arrays over [edge, optimum's server], for the request of that edge nearest that server.

    Costs are scaled to integers: int64 where they fit, and else Python's.
    """

    online: Any
    offline: Any
    # True if that request is an open end of its piece, and so can only be approached.
    is_open: Any


class AutomatonProgram:
    """The dynamic program. An edge is a piece on a line, and a point in a finite metric."""

    def __init__(self, problem: Problem, states: States) -> None:
        """The states must be in breadth-first order, as `number_reachable_states` gives them."""
        load_count = math.prod(capacity + 1 for capacity in problem.capacities)
        limits.require_at_most(load_count, limits.LOADS, "loads")
        self._problem, self._loads = problem, all_loads(problem.capacities)
        if isinstance(space := problem.space, FiniteMetric):
            states = tuple(
                tuple(piece_for(pieces, point) for point in space.names) for pieces in states
            )
        self._states, end = states, len(states)
        edges = [piece for pieces in states for piece in pieces]
        next_state = np.array([edge.with_room or end for edge in edges])
        level = np.zeros(end + 1, dtype=np.int64)
        for state, pieces in enumerate(states):
            level[[piece.with_room or end for piece in pieces]] = level[state] + 1
        loads_at_state = np.diff(self._loads.first)[level]
        self._value_count = int(loads_at_state.sum())
        limits.require_at_most(self._value_count, _MAX_VALUES, "pairs of a state and a load")
        offset = np.cumsum(loads_at_state) - loads_at_state - self._loads.first[level]
        self._graph = _Graph(np.cumsum([0, *map(len, states)]), next_state, level, offset)
        # The additions in one pass.
        self.work = int(loads_at_state[next_state].sum()) * problem.k
        self._costs = (_costs_on_line if problem.on_line else _costs_in_metric)(problem, edges)

    def worst_case(
        self, clock: Clock, above: Fraction | None = None, hint: Ratio = Fraction(1)
    ) -> tuple[Witness, bool]:
        """The worst sequence found, and whether there was time to prove that none is worse.

        `above` is a claimed ratio. `hint` is the first c: one just below the ratio saves passes.
        """
        ratio: Ratio = Fraction(1)
        worst, c, complete = None, hint, True
        while isinstance(c, Fraction):
            if (moves := self._best_moves(c, clock)) is None:
                complete = False
                break
            found = ratio_of(_total(self._costs.online, moves), _total(self._costs.offline, moves))
            if found >= ratio or worst is None:
                worst = moves
            if found <= ratio == c:
                break
            c = ratio = max(found, ratio)
        if worst is None:
            return Witness(self._problem.servers[:1], Fraction(1), Fraction(1)), False
        return self._witness(worst, above), complete

    def _witness(self, moves: list[Move], above: Fraction | None) -> Witness:
        problem, first_edge = self._problem, self._graph.first_edge
        visited = np.searchsorted(first_edge, [edge for edge, _ in moves], side="right") - 1
        path = [
            (self._states[state], int(edge - first_edge[state]))
            for state, (edge, _) in zip(visited, moves, strict=True)
        ]
        if not isinstance(problem.space, FiniteMetric):
            return worst_requests_on_path(problem, path, [server for _, server in moves], above)
        requests = tuple(problem.space.names[index] for _, index in path)
        choices = [pieces[index].server for pieces, index in path]
        ratio = ratio_of(problem.cost(requests, choices), problem.optimum(requests))
        return Witness(requests, ratio, ratio)

    def _best_moves(self, c: Fraction, clock: Clock) -> list[Move] | None:
        """The full run with the largest ALG - c * OPT, or None if the clock expires first."""
        gains, gain_bound = self._gains(c)
        values = np.full(self._value_count, -gain_bound, dtype=gains.dtype)
        values[-1] = 0
        compiled = gains.dtype == np.int64 and self.work > _WORTH_COMPILING
        fill = _fill_values if compiled else _fill_values.py_func  # type: ignore[attr-defined]
        for stop in range(len(self._states), 0, -_STATES_PER_CLOCK_CHECK):
            if clock.expired:
                return None
            start = max(stop - _STATES_PER_CLOCK_CHECK, 0)
            fill(start, stop, self._graph, self._loads, gains, values)
        return self._trace_moves(gains, values)

    def _gains(self, c: Fraction) -> tuple[Any, int]:
        """ALG - c * OPT for each move, scaled to integers, and a bound on any run's total.

        Two low digits break ties: first for the fewest open ends, then for a positive OPT. Their
        base exceeds the number of requests, so that they never carry.
        """
        online, offline, is_open = self._costs
        base = self._problem.total_capacity + 1
        bound = int(max(online.max(), offline.max(), 1)) * 2 * c.numerator * base**3
        dtype = np.int64 if bound < 2**62 else object
        online, offline = online.astype(dtype), offline.astype(dtype)
        gains = (c.denominator * online - c.numerator * offline) * base - is_open.astype(int)
        return gains * base + (offline > 0).astype(int), bound

    def _trace_moves(self, gains: Any, values: Any) -> list[Move]:
        """Follow, from the start, the first moves that attain the filled-in values."""
        first_edge, next_state, _, offset = self._graph
        moves, state, load = [], 0, 0
        while state < len(self._states):
            edge, server = next(
                (edge, server)
                for edge in range(first_edge[state], first_edge[state + 1])
                for server, next_load in enumerate(self._loads.after[load])
                if next_load >= 0
                and gains[edge, server] + values[offset[next_state[edge]] + next_load]
                == values[offset[state] + load]
            )
            moves.append((edge, server))
            state, load = next_state[edge], self._loads.after[load, server]
        return moves


def _costs_on_line(problem: Problem, edges: list[Piece]) -> _Costs:
    # Keyed by identity: pieces share their bounds, and hashing a fraction is slow.
    bounds = {id(edge.bound): edge.bound for edge in edges if edge.bound is not None}
    points = [*problem.servers, *bounds.values()]
    scale, far = common_denominator(points), 1 + max(map(abs, points))
    scaled_bounds = {key: int(bound * scale) for key, bound in bounds.items()}
    dtype = np.int64 if far * scale < 2**60 else object
    servers = np.array([int(server * scale) for server in problem.servers], dtype=dtype)
    infinity = math.ceil(far * scale)
    upper_ends = [scaled_bounds.get(id(edge.bound), infinity) for edge in edges]
    high = np.array(upper_ends, dtype=dtype)[:, None]
    closed = np.array([edge.relation != "<" for edge in edges])[:, None]
    # A piece begins where the previous one ends. A state's first piece begins at minus infinity.
    low = np.roll(np.where(high == infinity, -high, high), 1)
    nearest = np.maximum(low, np.minimum(servers, high))
    is_open = ((nearest == high) & ~closed) | ((nearest == low) & np.roll(closed, 1))
    chosen = np.array([edge.server for edge in edges])
    return _Costs(np.abs(nearest - servers[chosen, None]), np.abs(nearest - servers), is_open)


def _costs_in_metric(problem: Problem, edges: list[Piece]) -> _Costs:
    space = problem.space
    assert isinstance(space, FiniteMetric)
    rows = [
        [space.in_integers.distance(point, server) for server in problem.servers]
        for point in space.names
    ]
    offline = np.tile(np.array(rows, dtype=object), (len(edges) // len(rows), 1))
    chosen = np.array([edge.server for edge in edges])
    online = np.take_along_axis(offline, chosen[:, None], axis=1).repeat(problem.k, axis=1)
    return _Costs(online, offline, np.zeros(offline.shape, dtype=bool))


def _total(costs: Any, moves: list[Move]) -> Fraction:
    return Fraction(sum(int(costs[move]) for move in moves))


@kernel
def _fill_values(
    start: int, stop: int, graph: _Graph, loads: Loads, gains: Ints, values: Ints
) -> None:
    """Fill in the values of the states from `stop` - 1 down to `start`.

    `gains[edge, server]` is what a move adds to ALG - c * OPT. The value of a state and a load of
    the optimum is the most that the remaining moves can add. On entry, `values` holds that for all
    later states, and a lower bound for these. It has one entry for each pair, so no index can
    fall outside it.
    """
    first_edge, next_state, level, offset = graph
    first_load, load_after = loads.first, loads.after
    for state in range(stop - 1, start - 1, -1):
        for load in range(first_load[level[state]], first_load[level[state] + 1]):
            best = values[offset[state] + load]
            for server in range(load_after.shape[1]):
                if load_after[load, server] >= 0:
                    for edge in range(first_edge[state], first_edge[state + 1]):
                        later = values[offset[next_state[edge]] + load_after[load, server]]
                        best = max(best, gains[edge, server] + later)
            values[offset[state] + load] = best
