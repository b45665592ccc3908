"""One target on one grid: run the search over beliefs, and read off an automaton or a strategy."""

import math
from fractions import Fraction

import numpy as np

from adversary.clock import Clock
from adversary.engines.solve.fixed_capacity import nogoods as lost
from adversary.engines.solve.fixed_capacity.belief_search import new_stack, search_beliefs
from adversary.engines.solve.fixed_capacity.cell_game import TOLD, cut_into_cells
from adversary.engines.solve.fixed_capacity.pool_reduction import needed_runs
from adversary.engines.solve.fixed_capacity.state_pool import STATES, new_pool
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.states import states_fields
from adversary.records.tree import Node
from adversary.witness.automaton_worst_case import AutomatonProgram
from solvers import limits
from solvers.algorithms.automaton import pieces_of_runs, point_in_segment
from solvers.compiled.outcomes import OUT_OF_MEMORY, UNFINISHED
from solvers.model.problem import Problem, Rooms, after_serving
from solvers.model.state import state_with_room, surrounding

# Two attempts run at once, and the best that has won is kept.
_POOL_BYTES, _LOSS_BYTES = 480 * 2**20, 48 * 2**20
# About this many pieces are saved for each state in the pool.
_PIECES_PER_STATE = 8
_MOST_STATES = 200_000
_MOST_NODES = 4000


class _TooLarge(Exception):
    pass


class Attempt:
    def __init__(self, problem: Problem, c: Fraction, fineness: int) -> None:
        self.problem, self.c, self._fineness = problem, c, fineness
        self._cells = cut_into_cells(problem, float(c), fineness)
        self._pool = new_pool(self._cells, _POOL_BYTES)
        self._losses = lost.new_losses(self._cells, _LOSS_BYTES)
        self._stack = new_stack(self._cells)
        self._nodes = 0
        self.outcome = UNFINISHED

    @property
    def _checking_steps(self) -> int:
        pieces = int(self._pool.used[STATES]) * _PIECES_PER_STATE
        return pieces * self.problem.k * int(np.diff(self._cells.first).max())

    def advance(self, steps: int) -> None:
        self.outcome = search_beliefs(self._cells, self._pool, self._losses, self._stack, steps)
        if self._checking_steps > limits.CHECKING_STEPS or self._pool.used[STATES] > _MOST_STATES:
            self.outcome = OUT_OF_MEMORY

    def finishing_seconds(self, searched: float) -> float:
        """Roughly, to shrink and check it."""
        return float(2 * searched + 2e-4 * self._pool.used[STATES] + 2.5e-8 * self._checking_steps)

    def record(self, clock: Clock, lower: Fraction) -> AutomatonRecord:
        kept = needed_runs(self._cells, self._pool, int(self._stack.cursor[1]))
        number = {state: n for n, state in enumerate(kept)}
        runs = ([(*run[:4], *[number.get(run[4])] * 2) for run in it] for it in kept.values())
        states = tuple(pieces_of_runs(self.problem, self._fineness, it) for it in runs)
        hint = Fraction(math.floor(lower * 1000), 1000)
        witness, _ = AutomatonProgram(self.problem, states).worst_case(Clock(), hint=hint)
        return AutomatonRecord(self.problem, witness.limit, states_fields(states))

    def tree(self) -> Node | None:
        """After a loss: the strategy, with the replies that matter, unless it is huge."""
        try:
            return self._node(int(self._stack.cursor[1]), 0, self.problem.capacities)
        except _TooLarge:
            return None

    def _node(self, reason: int, load: int, room: Rooms) -> Node:
        cells, problem = self._cells, self.problem
        self._nodes += 1
        if self._nodes > _MOST_NODES * (1 if problem.on_line else 20):
            raise _TooLarge
        if reason >= 0:
            entry = self._losses.reasons[reason].tolist()
            middle = Fraction(2 * entry[lost.CELL] + 1, 2 * self._fineness)
            request = point_in_segment(problem, entry[lost.SEGMENT], middle)
            replies = cells.replies[load, entry[lost.SEGMENT]].tolist()
            below = {j: it for j, it in zip(replies, entry[lost.BELOW :], strict=True) if j >= 0}
        else:  # it can afford to request the optimum's own servers
            state, following = state_with_room(problem, room), cells.after[~reason]

            def worth(t: int) -> float:
                values = cells.values[TOLD, cells.row[cells.after[load, state.free]] + following[t]]
                return float(min(cells.between[state.free, t] + values))

            t = max(np.flatnonzero(following >= 0).tolist(), key=worth)
            request = problem.servers[t]
            replies = surrounding(state, request) if problem.on_line else state.free
            below = dict.fromkeys(replies, ~int(following[t]))
        return Node(
            request,
            {
                j: self._node(it, cells.after[load, j], after_serving(room, j))
                if sum(room) > 1
                else None
                for j, it in below.items()
            },
        )
