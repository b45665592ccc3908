"""Choosing the target ratios and the roundings of debts to search, for every capacity at once.

The roundings wait in a priority queue. A search that fails is charged its time, so a rounding that
keeps winning keeps its turn.
"""

import heapq
import math
import threading
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from adversary.engines.solve.any_capacity.debt_table import DebtRounding
from adversary.engines.solve.any_capacity.priced_search import PricedSearch
from adversary.engines.solve.bracket import Bracket
from solvers.compiled.outcomes import LOST, WON
from solvers.model.numbers import simplest_between
from solvers.model.problem import Problem

_UNITS_PER_GAP = (1, 2, 4, 8, 32, 128)
# The limits on credit and on debt, in multiples of a gap's length.
_CREDITS, _DEBTS = (1, 2, 3, 5), (0.0, 0.5, 1.0, 2.0)
_CELLS_PER_UNIT = 60
# With neither credit nor debt the states are few, so the cells can be very fine.
_FINEST_CELLS = 720720 * 17
_LEAST_STEP = Fraction(1, 2**10)
# A claim is rounded down to this denominator, which keeps the table's integers short.
_LARGEST_DENOMINATOR = 10**4


@dataclass(order=True)
class _QueuedRounding:
    # The seconds that it was expected to take, and those of all its searches that did not win.
    seconds_charged: float
    rounding: DebtRounding = field(compare=False)
    # Its targets are multiples of this.
    step: Fraction = field(default=Fraction(1, 2), compare=False)
    most_seconds: float = field(default=0.2, compare=False)
    highest_lost: Fraction = field(default=Fraction(0), compare=False)


class RoundingSchedule:
    """Both threads may call `run` at once."""

    def __init__(self, problem: Problem, bracket: Bracket) -> None:
        self._problem, self._bracket, self._lock = problem, bracket, threading.Lock()
        gaps = sorted(problem.gaps)
        lengths = sorted({gaps[0], gaps[len(gaps) // 2], gaps[-1]})
        self._queue = [
            _QueuedRounding(
                0.002 * units * (credit + 2 * debt) * problem.k,
                DebtRounding(
                    gap / units, credit * units, int(debt * units), _CELLS_PER_UNIT * units
                ),
            )
            for gap, units, credit, debt in product(lengths, _UNITS_PER_GAP, _CREDITS, _DEBTS)
            if (debt * units) % 1 == 0
        ]
        heapq.heapify(self._queue)

    def find_first_automaton(self) -> None:
        """With neither credit nor debt: double the target until it is won, and then bisect."""
        bracket = self._bracket
        rounding = DebtRounding(self._problem.smallest_gap, 0, 0, _FINEST_CELLS)

        def wins(c: Fraction) -> bool:
            search = PricedSearch(self._problem, c, rounding)
            bracket.run_search(search, math.inf)
            return search.outcome == WON

        lost, won = Fraction(1), Fraction(4)
        while not wins(won):
            won *= 2
        while won - lost > won / 10**6 and not bracket.is_over:
            margin = (won - lost) / 6
            c = simplest_between(lost + margin, won - margin)
            lost, won = (lost, c) if wins(c) else (c, won)

    def run(self) -> None:
        """Search until the bracket is over, or no rounding has a target left."""
        while not self._bracket.is_over:
            with self._lock:
                if not self._queue:
                    return
                entry = heapq.heappop(self._queue)
            if (c := self._next_target(entry)) is not None:
                self._try_target(entry, c)
                with self._lock:
                    heapq.heappush(self._queue, entry)

    def _next_target(self, entry: _QueuedRounding) -> Fraction | None:
        """The claim, or the next multiple of the entry's step that it may yet win."""
        bracket, upper = self._bracket, Fraction(self._bracket.upper)
        hopeless = max(entry.highest_lost, bracket.lower - _LEAST_STEP)
        if (c := bracket.claim_target) is not None:
            if c.denominator > _LARGEST_DENOMINATOR:
                c = Fraction(math.floor(c * _LARGEST_DENOMINATOR), _LARGEST_DENOMINATOR)
            return c if c > hopeless else None
        while entry.step >= _LEAST_STEP:
            if (c := (math.ceil(upper / entry.step) - 1) * entry.step) > hopeless:
                return c
            entry.step /= 2
        return None

    def _try_target(self, entry: _QueuedRounding, c: Fraction) -> None:
        search = PricedSearch(self._problem, c, entry.rounding)
        seconds = self._bracket.run_search(search, entry.most_seconds)
        if search.outcome == WON:
            entry.most_seconds = max(entry.most_seconds, 4 * seconds)
            return
        entry.seconds_charged += seconds + 0.01
        if search.outcome == LOST:
            entry.highest_lost = c
        else:  # out of time or of memory
            entry.step = max(entry.step / 2, Fraction(1, 8))
            entry.most_seconds *= 2
