"""One target with one rounding: play the safety game, and read off a priced automaton."""

from fractions import Fraction

import numpy as np

from adversary.clock import Clock
from adversary.engines.solve.any_capacity.debt_table import Rounding, price_vectors, tariff_of
from adversary.engines.solve.any_capacity.dominance_index import FILLED
from adversary.engines.solve.any_capacity.dominance_reduction import Shrinker
from adversary.engines.solve.any_capacity.safety_game import new_game, new_state, play
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.records.states import states_fields
from solvers.algorithms.automaton import pieces_of_runs
from solvers.compiled.outcomes import UNFINISHED
from solvers.model.problem import Problem

_BYTES = 640 * 2**20


class PricedAttempt:
    def __init__(self, problem: Problem, c: Fraction, rounding: Rounding) -> None:
        self.problem, self.c, self._rounding = problem, c, rounding
        self._tariff = tariff = tariff_of(problem, c, rounding)
        self._game = new_game(tariff, _BYTES)
        levels = np.full_like(tariff.floor[0], tariff.zero)
        self._start = new_state(tariff, self._game, 2**problem.k - 1, levels)
        self.outcome = UNFINISHED

    def advance(self, steps: int) -> None:
        self.outcome = play(self._tariff, self._game, self._start, steps)

    def finishing_seconds(self, searched: float) -> float:
        """Roughly, to shrink and check it."""
        states = self._game.states
        size = states.blocks[: states.newest[-1], FILLED].sum()
        return float(searched / 3 + size * (1e-4 + 4e-7 * states.levels.shape[1]))

    def record(self, clock: Clock, lower: Fraction) -> PricedAutomaton:
        tariff, rounding = self._tariff, self._rounding
        kept = Shrinker(tariff, self._game.states, self._start).shrunk(clock)
        number = {state: n for n, state in enumerate(kept)}
        runs = ([(*run[:4], number[run[4]], number[run[5]]) for run in it] for it in kept.values())
        states = tuple(pieces_of_runs(self.problem, rounding.fineness, it) for it in runs)
        levels = self._game.states.levels[list(kept)]
        used = np.flatnonzero(levels.min(axis=0) < tariff.top)
        debts = [*(str((it - tariff.zero) * rounding.unit) for it in range(tariff.top)), None]
        prices = price_vectors(self.problem)
        return PricedAutomaton(
            self.problem,
            self.c,
            states_fields(states, priced=True),
            [list(map(str, prices[it])) for it in used],
            [[debts[it] for it in row] for row in levels[:, used].tolist()],
        )
