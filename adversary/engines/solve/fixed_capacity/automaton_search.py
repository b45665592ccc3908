"""The search for an automaton of one target ratio on one grid of cells, and what it gives."""

import math
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.solve.fixed_capacity.belief_search import new_belief_stack, search_beliefs
from adversary.engines.solve.fixed_capacity.cell_game import build_cell_game
from adversary.engines.solve.fixed_capacity.nogood_strategy import strategy_from_nogoods
from adversary.engines.solve.fixed_capacity.nogoods import new_nogood_store
from adversary.engines.solve.fixed_capacity.pool_reduction import reduce_pool
from adversary.engines.solve.fixed_capacity.state_pool import new_state_pool
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.states import states_fields
from adversary.records.tree import Node
from adversary.witness.automaton_worst_case import AutomatonProgram
from solvers import limits
from solvers.algorithms.automaton import pieces_of_runs
from solvers.compiled.outcomes import OUT_OF_MEMORY, UNFINISHED
from solvers.model.problem import Problem

# Three searches may be in memory at once: one in each thread, and the best that has won.
_POOL_BYTES, _NOGOOD_BYTES = 480 * 2**20, 48 * 2**20
# A record has about this many pieces for each state in the pool.
_PIECES_PER_STATE = 8
_MOST_STATES = 200_000


class AutomatonSearch:
    """A `TargetSearch` at the problem's own capacities."""

    def __init__(self, problem: Problem, c: Fraction, cells_per_gap: int) -> None:
        self.c, self.outcome = c, UNFINISHED
        self._problem, self._cells_per_gap = problem, cells_per_gap
        self._game = build_cell_game(problem, float(c), cells_per_gap)
        self._pool = new_state_pool(self._game, _POOL_BYTES)
        self._nogoods = new_nogood_store(self._game, _NOGOOD_BYTES)
        self._stack = new_belief_stack(self._game)
        self._checking_steps_per_state = _PIECES_PER_STATE * problem.k * self._game.widest_level

    def advance(self, steps: int) -> None:
        self.outcome = search_beliefs(self._game, self._pool, self._nogoods, self._stack, steps)
        states = int(self._pool.used["states"])
        if states > _MOST_STATES or states * self._checking_steps_per_state > limits.CHECKING_STEPS:
            self.outcome = OUT_OF_MEMORY

    def seconds_to_certify(self, seconds_searched: float) -> float:
        seconds_per_state = 2e-4 + 2.5e-8 * self._checking_steps_per_state
        return 2 * seconds_searched + int(self._pool.used["states"]) * seconds_per_state

    def build_record(self, clock: Clock, lower_bound: Fraction) -> AutomatonRecord:
        """The automaton, with its exact ratio, which may be below c."""
        kept = reduce_pool(self._game, self._pool, int(self._stack.cursor["certificate"]))
        # The end state gets no number: it is None in a record.
        number = {state: index for index, state in enumerate(kept)}
        linked_runs = (
            [(*run, number.get(next_state), number.get(next_state)) for *run, next_state in runs]
            for runs in kept.values()
        )
        problem, cells_per_gap = self._problem, self._cells_per_gap
        states = tuple(pieces_of_runs(problem, cells_per_gap, runs) for runs in linked_runs)
        hint = Fraction(math.floor(lower_bound * 1000), 1000)
        witness, _ = AutomatonProgram(problem, states).worst_case(Clock(), hint=hint)
        return AutomatonRecord(problem, witness.limit, states_fields(states))

    def adversary_tree(self) -> Node | None:
        """After LOST, the strategy that beat every automaton on these cells, unless it is huge.

        Its requests are the middles of cells, so the ratio that it forces may be below c.
        """
        first_nogood = int(self._stack.cursor["certificate"])
        return strategy_from_nogoods(self._problem, self._game, self._nogoods, first_nogood)
