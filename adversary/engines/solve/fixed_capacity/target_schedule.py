"""Choosing the target ratios and the grids of cells to search, at given capacities.

A target that is won lowers the upper bound. One that is lost gives a strategy, which may raise the
lower bound. There is one schedule for each bound, and each runs in a thread of its own.
"""

import math
from fractions import Fraction
from itertools import count, product
from typing import NamedTuple

from adversary.engines.game.deterministic.off_grid import optimise_requests
from adversary.engines.solve.bracket import Bracket
from adversary.engines.solve.fixed_capacity.automaton_search import AutomatonSearch
from adversary.engines.solve.game_turns import GameTurns
from adversary.records.tree import Node
from solvers.compiled.outcomes import LOST, WON
from solvers.model.numbers import Ratio

# Cells in a gap. Many divisors let boundaries be simple. On too fine a grid a search adds a
# state for nearly every cell.
_GRIDS = (2, 6, 12, 24, 60, 120, 360, 840, 2520, 5040, 27720, 55440, 360360, 720720, 12252240)
# N cells cost about 3.5 / N in ratio. That may use a quarter of a target's margin over the lower
# bound, so N is this number divided by the margin.
_CELLS_TIMES_MARGIN = 14
# After a timeout the next grid is coarser, up to this many times in a row.
_MOST_COARSENINGS = 2
# The time that a search gets at first.
_FIRST_SECONDS = 0.5
# A lower bound with at most this denominator may be the exact value, and is tried on this grid.
_SIMPLE_DENOMINATOR, _GRID_FOR_EXACT_VALUE = 12, 840
# A strategy is sought these shares above the lower bound, on each of these grids.
_RELATIVE_MARGINS, _GRIDS_FOR_STRATEGIES = (
    (Fraction(1, 10**6), Fraction(1, 300)),
    (840, 60, 55440, 12),
)


class _SearchResult(NamedTuple):
    outcome: int
    seconds: float
    # After a loss: the strategy's ratio, and its tree.
    strategy: tuple[Ratio, Node] | None = None


def _search_target(
    bracket: Bracket, c: Fraction, cells_per_gap: int, most_seconds: float
) -> _SearchResult:
    """Run one search, and give the bracket its automaton or its strategy."""
    search = AutomatonSearch(bracket.problem, c, cells_per_gap)
    seconds = bracket.run_search(search, most_seconds)
    if search.outcome != LOST or not (tree := search.adversary_tree()):
        return _SearchResult(search.outcome, seconds)
    strategy = optimise_requests(bracket.problem, tree, bracket.clock)
    bracket.raise_lower(*strategy)
    return _SearchResult(LOST, seconds, strategy)


class UpperBoundSchedule:
    """Steps down through the bracket: further after a quick win, and less far after a timeout."""

    def __init__(self, bracket: Bracket) -> None:
        self._bracket = bracket
        # The next target lies this share of the bracket below the upper bound.
        self._share = Fraction(1, 2)
        self._seconds = _FIRST_SECONDS
        # How many places in _GRIDS to go past the grid that a target's margin asks for.
        self._refinements = 0
        # Targets up to this one are no longer tried, even where the lower bound allows them.
        self._given_up = Fraction(1)

    def run(self) -> None:
        bracket, first_target, tried_exactly = self._bracket, Fraction(12), set[Fraction]()
        on_line = bracket.problem.on_line
        while not bracket.is_over:
            lower, upper = max(bracket.lower, self._given_up), bracket.upper
            may_be_exact = lower.denominator <= _SIMPLE_DENOMINATOR or not on_line
            if isinstance(upper, float):  # there is no automaton yet
                self._try_target(first_target, math.inf)
                first_target *= 2
            elif (target := bracket.claim_target) and target > self._given_up:
                self._try_target(target, math.inf)
            elif may_be_exact and lower not in tried_exactly:
                tried_exactly.add(lower)
                _search_target(bracket, lower, _GRID_FOR_EXACT_VALUE, self._seconds)
            elif upper - lower < upper / 10**9:
                if not on_line:
                    _search_target(bracket, bracket.lower, 1, math.inf)
                return
            else:
                step = (upper - lower) * self._share
                target = _shortest_decimal(upper - step * 11 / 10, upper - step * 9 / 10)
                self._try_target(target, self._seconds)

    def _try_target(self, c: Fraction, most_seconds: float) -> None:
        """Search on a grid that suits the target, and adapt the schedule to the outcome."""
        bracket = self._bracket
        cells_needed = _CELLS_TIMES_MARGIN / max(c - bracket.lower, Fraction(1, 10**5))
        grid = sum(cells < cells_needed for cells in _GRIDS) + self._refinements
        cells_per_gap = _GRIDS[max(0, min(grid, len(_GRIDS) - 1))]
        result = _search_target(bracket, c, cells_per_gap, most_seconds)
        if result.outcome == WON:
            if result.seconds < self._seconds / 2:
                self._share = min(self._share * 3 / 2, Fraction(4, 5))
            self._seconds = max(self._seconds, 4 * result.seconds)
        elif result.outcome != LOST:  # out of time or of memory
            self._share = max(self._share / 2, Fraction(1, 50))
            self._seconds *= 1.5
            self._given_up = c if c == bracket.claim_target else self._given_up
            can_coarsen = self._refinements > -_MOST_COARSENINGS
            self._refinements = self._refinements - 1 if can_coarsen else 0
        elif bracket.lower <= c:  # lost, but the cells were too wide or the strategy too large
            self._refinements += 1
            if grid >= len(_GRIDS) or not bracket.problem.on_line:
                self._refinements, self._given_up = 0, c


def _shortest_decimal(low: Fraction, high: Fraction) -> Fraction:
    """The largest number in [low, high] among those with the fewest decimal places."""
    units = (Fraction(1, 10**places) for places in count())
    return next(decimal for unit in units if (decimal := high // unit * unit) >= low)


class LowerBoundSchedule:
    """Alternates turns of `game` with targets just above the lower bound, ever longer each."""

    def __init__(self, bracket: Bracket, games: GameTurns) -> None:
        self._bracket, self._games = bracket, games
        # The targets and grids on which a search has won or lost.
        self._decided: set[tuple[Fraction, int]] = set()

    def run(self) -> None:
        bracket, seconds = self._bracket, _FIRST_SECONDS / 2
        searches = (
            list(product(_GRIDS_FOR_STRATEGIES, _RELATIVE_MARGINS))
            if bracket.problem.on_line
            else []
        )
        while not bracket.clock.expired:
            self._games.play(2 * seconds)
            searched = [self._try_rise(rise, cells, seconds) for cells, rise in searches]
            if self._games.schedule.is_done and (not any(searched) or bracket.is_over):
                return
            seconds *= 2

    def _try_rise(self, rise: Fraction, cells_per_gap: int, most_seconds: float) -> bool:
        """Search a target just above the lower bound. False if there was no need to."""
        bracket = self._bracket
        c = bracket.lower * (1 + rise)
        if (c, cells_per_gap) in self._decided or c >= bracket.upper or bracket.is_over:
            return False
        result = _search_target(bracket, c, cells_per_gap, most_seconds)
        if result.strategy:
            ratio, tree = result.strategy
            self._games.schedule.add_grids_from(tree, float(ratio))
        if result.outcome in (WON, LOST):
            self._decided.add((c, cells_per_gap))
        return True
