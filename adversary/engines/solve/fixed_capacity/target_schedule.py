"""Choosing targets and grids at fixed capacities. A lost target gives a strategy to try."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, product

from adversary.engines.game.deterministic.game_schedule import GameSchedule
from adversary.engines.game.deterministic.off_grid import optimise_requests
from adversary.engines.solve.bracket import Bracket
from adversary.engines.solve.fixed_capacity.automaton_search import Attempt
from adversary.records.tree import Node
from solvers.compiled.outcomes import LOST, WON
from solvers.model.numbers import Ratio

# Cells in a gap. Many divisors let boundaries be simple, and too fine a grid makes a search creep.
_GRIDS = (2, 6, 12, 24, 60, 120, 360, 840, 2520, 5040, 27720, 55440, 360360, 720720, 12252240)
# N cells cost about 3.5 / N in ratio, which may be a quarter of what a target has to spare.
_CELLS_PER_MARGIN = 14
# After a timeout the next grid is coarser, this many times in a row.
_MOST_COARSENINGS = 2
_LEAST_PATIENCE = 0.5
# A strategy is looked for this far above the best so far, on each of these grids.
_RISES, _GRIDS_FOR_LOSSES = (Fraction(1, 10**6), Fraction(1, 300)), (840, 60, 55440, 12)


def _tried(
    bracket: Bracket, c: Fraction, fineness: int, patience: float
) -> tuple[int, float, tuple[Ratio, Node] | None]:
    """The outcome, the time it took, and the strategy that a loss gave."""
    attempt, problem = Attempt(bracket.problem, c, fineness), bracket.problem
    spent = bracket.run(attempt, patience)
    if attempt.outcome != LOST or not (tree := attempt.tree()):
        return attempt.outcome, spent, None
    found = optimise_requests(problem, tree, bracket.clock)
    bracket.raise_lower(*found)
    return LOST, spent, found


def _short_decimal(low: Fraction, high: Fraction) -> Fraction:
    steps = (Fraction(1, 10**places) for places in count())
    return next(it for step in steps if (it := high // step * step) >= low)


def from_above(bracket: Bracket) -> None:
    """Take a share of the gap at a time: a larger one after quick wins, less after a timeout."""
    share, patience, finer, floor = Fraction(1, 2), _LEAST_PATIENCE, 0, Fraction(1)
    opening, matched = Fraction(12), set[Fraction]()
    while not bracket.is_over:
        lower, upper = max(bracket.lower, floor), bracket.upper
        wait = patience
        if isinstance(upper, float):
            c, wait, opening = opening, math.inf, 2 * opening
        elif (target := bracket.claim_target) and target > floor:
            c, wait = target, math.inf
        elif lower not in matched and (lower.denominator <= 12 or not bracket.problem.on_line):
            matched.add(lower)  # the ends may meet exactly
            _tried(bracket, lower, _GRIDS[7], patience)
            continue
        elif upper - lower < upper / 10**9:
            if not bracket.problem.on_line:
                _tried(bracket, bracket.lower, 1, math.inf)
            return
        else:
            step = (upper - lower) * share
            c = _short_decimal(upper - step * 11 / 10, upper - step * 9 / 10)
        needed = _CELLS_PER_MARGIN / max(c - bracket.lower, Fraction(1, 10**5))
        grid = sum(it < needed for it in _GRIDS) + finer
        outcome, spent, _ = _tried(bracket, c, _GRIDS[max(0, min(grid, len(_GRIDS) - 1))], wait)
        if outcome == WON:
            share = min(share * 3 / 2, Fraction(4, 5)) if spent < patience / 2 else share
            patience = max(patience, 4 * spent)
        elif outcome == LOST and bracket.lower <= c:  # the cells were too wide, or the tree huge
            finer += 1
            if grid >= len(_GRIDS) or not bracket.problem.on_line:
                finer, floor = 0, c
        elif outcome != LOST:
            share, patience = max(share / 2, Fraction(1, 50)), patience * 1.5
            floor = c if c == bracket.claim_target else floor
            finer = finer - 1 if finer > -_MOST_COARSENINGS else 0


@dataclass
class FromBelow:
    """Turns of `game`, and between them targets just above the lower end."""

    bracket: Bracket
    games: GameSchedule = field(init=False)
    _decided: set[tuple[Fraction, int]] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.games = GameSchedule(self.bracket.problem, self.bracket.clock, lambda _: None)
        self.bracket.raise_lower(self.games.ratio, self.games.tree)

    def play(self, seconds: float) -> None:
        bracket, turn = self.bracket, self.bracket.clock.within(seconds)
        while not (turn.expired or self.games.is_done):
            if bracket.tree:
                self.games.keep_if_better(bracket.lower, bracket.tree)
            self.games.run(turn.within(0.05))
            bracket.raise_lower(self.games.ratio, self.games.tree)

    def run(self) -> None:
        bracket, patience = self.bracket, _LEAST_PATIENCE / 2
        while not bracket.clock.expired:
            self.play(2 * patience)
            before = len(self._decided)
            targets = list(product(_GRIDS_FOR_LOSSES, _RISES)) if bracket.problem.on_line else []
            unfinished = [not self._try(fineness, rise, patience) for fineness, rise in targets]
            idle = len(self._decided) == before and not any(unfinished)
            if self.games.is_done and (idle or bracket.is_over):
                return
            patience *= 2

    def _try(self, fineness: int, rise: Fraction, patience: float) -> bool:
        """True if it is decided."""
        bracket = self.bracket
        c = bracket.lower * (1 + rise)
        if (c, fineness) in self._decided or c >= bracket.upper or bracket.is_over:
            return True
        outcome, _, found = _tried(bracket, c, fineness, patience)
        if found:
            self.games.add_grids_from(found[1], float(found[0]))
        if outcome in (WON, LOST):
            self._decided.add((c, fineness))
        return outcome in (WON, LOST)
