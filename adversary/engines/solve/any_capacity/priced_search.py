"""The search for a priced automaton of one target ratio with one rounding of the debts."""

from fractions import Fraction

import numpy as np

from adversary.clock import Clock
from adversary.engines.solve.any_capacity.debt_table import (
    DebtRounding,
    build_debt_table,
    price_vectors,
)
from adversary.engines.solve.any_capacity.dominance_reduction import StateReduction
from adversary.engines.solve.any_capacity.safety_game import (
    add_assumed_state,
    new_safety_game,
    solve_safety_game,
)
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.records.states import states_fields
from solvers.algorithms.automaton import pieces_of_runs
from solvers.compiled.outcomes import UNFINISHED
from solvers.model.problem import Problem

_GAME_BYTES = 640 * 2**20


class PricedSearch:
    """A `TargetSearch` for every capacity at once."""

    def __init__(self, problem: Problem, c: Fraction, rounding: DebtRounding) -> None:
        self.c, self.outcome = c, UNFINISHED
        self._problem, self._rounding = problem, rounding
        self._table = table = build_debt_table(problem, c, rounding)
        self._game = new_safety_game(table, _GAME_BYTES)
        all_free, no_debts = 2**problem.k - 1, np.full_like(table.least_debts[0], table.stored_zero)
        self._start = add_assumed_state(table, self._game, all_free, no_debts)

    def advance(self, steps: int) -> None:
        self.outcome = solve_safety_game(self._table, self._game, self._start, steps)

    def seconds_to_certify(self, seconds_searched: float) -> float:
        states = self._game.states
        count = states.blocks["lanes_used"][: states.used["blocks"]].sum()
        prices = states.debts.shape[1]
        return float(seconds_searched / 3 + count * (1e-4 + 4e-7 * prices))

    def build_record(self, clock: Clock, lower_bound: Fraction) -> PricedAutomaton:
        """The automaton, with c as its ratio. It keeps only the price vectors that it uses."""
        problem, table, rounding = self._problem, self._table, self._rounding
        kept = StateReduction(table, self._game.states, self._start).run(clock)
        number = {state: index for index, state in enumerate(kept)}
        linked_runs = (
            [(*run, number[with_room], number[when_full]) for *run, with_room, when_full in runs]
            for runs in kept.values()
        )
        cells = rounding.cells_per_gap
        states = tuple(pieces_of_runs(problem, cells, runs) for runs in linked_runs)
        debts, prices = self._game.states.debts[list(kept)], price_vectors(problem)
        used = np.flatnonzero(debts.min(axis=0) < table.given_up)
        texts = {
            debt: str((debt - table.stored_zero) * rounding.unit) for debt in range(table.given_up)
        }
        return PricedAutomaton(
            problem,
            self.c,
            states_fields(states, priced=True),
            [list(map(str, prices[vector])) for vector in used],
            [list(map(texts.get, row)) for row in debts[:, used].tolist()],
        )
