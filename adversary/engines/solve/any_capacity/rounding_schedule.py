"""Choosing targets and roundings for every capacity at once. A rounding that gains goes first."""

import heapq
import math
import threading
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from adversary.engines.solve.any_capacity.debt_table import Rounding
from adversary.engines.solve.any_capacity.priced_search import PricedAttempt
from adversary.engines.solve.bracket import Bracket
from solvers.compiled.outcomes import LOST, WON
from solvers.model.numbers import simplest_between
from solvers.model.problem import Problem

# Units in a gap, and the most credit and debt in gaps.
_UNITS, _CREDITS, _DEBTS = (1, 2, 4, 8, 32, 128), (1, 2, 3, 5), (0.0, 0.5, 1.0, 2.0)
_CELLS_PER_UNIT = 60
# With neither credit nor debt the states are few, so the cells can be as fine as an MPFS rule's.
_FINEST = 720720 * 17
_LEAST_STEP = Fraction(1, 2**10)


@dataclass(order=True)
class _Entry:
    # In seconds: what it is expected to cost, and what it has cost since it last gained.
    debit: float
    rounding: Rounding = field(compare=False)
    step: Fraction = field(default=Fraction(1, 2), compare=False)
    patience: float = field(default=0.2, compare=False)
    lost_at: Fraction = field(default=Fraction(0), compare=False)


class Roundings:
    def __init__(self, problem: Problem, bracket: Bracket) -> None:
        self._problem, self._bracket, self._lock = problem, bracket, threading.Lock()
        self._plain = Rounding(problem.smallest_gap, 0, 0, _FINEST)
        gaps = sorted(problem.gaps)
        lengths = {gaps[0], gaps[len(gaps) // 2], gaps[-1]}
        self._queue = [
            _Entry(
                0.002 * units * (credit + 2 * debt) * problem.k,
                Rounding(gap / units, credit * units, int(debt * units), _CELLS_PER_UNIT * units),
            )
            for gap, units, credit, debt in product(sorted(lengths), _UNITS, _CREDITS, _DEBTS)
            if (debt * units) % 1 == 0
        ]
        heapq.heapify(self._queue)

    def open(self) -> None:
        """As low as it goes without credit: whole numbers first, then halves, and so on."""
        bracket, c = self._bracket, Fraction(2)
        while not bracket.winner:
            bracket.run(PricedAttempt(self._problem, c := 2 * c, self._plain), math.inf)
        lost, high = Fraction(1), Fraction(bracket.upper)
        while high - lost > high / 10**6 and not bracket.is_over:
            third = (high - lost) / 3
            c = simplest_between(lost + third / 2, high - third / 2)
            bracket.run(attempt := PricedAttempt(self._problem, c, self._plain), math.inf)
            lost, high = (lost, c) if attempt.outcome == WON else (c, high)

    def run(self) -> None:
        bracket = self._bracket
        while not bracket.is_over:
            with self._lock:
                if not self._queue:
                    return
                entry = heapq.heappop(self._queue)
            if (c := self._target(entry)) is None:
                continue
            attempt = PricedAttempt(self._problem, c, entry.rounding)
            spent = bracket.run(attempt, entry.patience)
            if attempt.outcome == WON:
                entry.patience = max(entry.patience, 4 * spent)
            elif attempt.outcome == LOST:
                entry.lost_at, entry.debit = c, entry.debit + spent + 0.01
            else:
                entry.step = max(entry.step / 2, Fraction(1, 8))
                entry.debit, entry.patience = entry.debit + spent + 0.01, 2 * entry.patience
            with self._lock:
                heapq.heappush(self._queue, entry)

    def _target(self, entry: _Entry) -> Fraction | None:
        """The claim, or the next multiple of the entry's step that it may yet win."""
        bracket, upper = self._bracket, Fraction(self._bracket.upper)
        least = max(entry.lost_at, bracket.lower - _LEAST_STEP)
        if (claim := bracket.claim_target) is not None:
            c = claim if claim.denominator <= 10**4 else Fraction(claim * 10**4 // 1, 10**4)
            return c if c > least else None
        while entry.step >= _LEAST_STEP:
            if (c := (math.ceil(upper / entry.step) - 1) * entry.step) > least:
                return c
            entry.step /= 2
        return None
