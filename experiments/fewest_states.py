"""The smallest capacity-insensitive automata below 2k-1: `python -m experiments.fewest_states`.

`solve` aims at a low ratio. This tries targets just under IDAS's, each with every coarse rounding,
and keeps the automaton with the fewest states whose ratio at capacity 1 equals its bound.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from pathlib import Path

from adversary.clock import Clock
from adversary.engines.solve.any_capacity.debt_table import DebtRounding
from adversary.engines.solve.any_capacity.priced_search import PricedSearch
from adversary.inputs.problems import build_problem
from adversary.records.check import check
from adversary.records.kinds.priced_automaton import PricedAutomaton
from solvers.algorithms.automaton import count_pieces
from solvers.compiled.outcomes import WON
from solvers.model.numbers import Ratio

FOLDER = Path("results/insensitive")
_MARGINS = (Fraction(1, 10), Fraction(1, 4), Fraction(1, 2), Fraction(1))
_UNITS, _CREDITS = (Fraction(1), Fraction(1, 2), Fraction(1, 4), Fraction(1, 8)), (1, 2, 3)
_STEPS = 300_000


def _insensitive_automata(k: int) -> Iterator[PricedAutomaton]:
    for margin, unit, credit in product(_MARGINS, _UNITS, _CREDITS):
        c = 2 * k - 1 - margin
        # Boundaries fall on multiples of 1 / (c + 1) and of 1 / (c - 1).
        cells = (c + 1).numerator * (c - 1).numerator * unit.denominator
        search = PricedSearch(build_problem(k), c, DebtRounding(unit, credit, 0, cells))
        search.advance(_STEPS)
        if search.outcome == WON:
            automaton = search.build_record(Clock(), Fraction(1))
            if automaton.ratio_at_capacity_one == c:
                yield automaton


def _size(automaton: PricedAutomaton) -> tuple[int, int, Ratio]:
    return len(automaton.rows), count_pieces(automaton.rows), automaton.ratio


if __name__ == "__main__":
    for k in (3, 4, 5):
        best = min(_insensitive_automata(k), key=_size)
        if not (verdict := check(best.record)[1]):
            raise RuntimeError(verdict.reason)
        best.save(FOLDER / f"k{k}.json")
        print(best, flush=True)
