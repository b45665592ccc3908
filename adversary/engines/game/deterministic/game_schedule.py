"""Choosing which games to solve: cheap grids first, and more effort where it is undecided.

A win is usually quick and a loss slow. A tree that wins a little below the best ratio often
beats it once it is moved off the grid, so each grid is also tried with some discount.
"""

import heapq
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count

from adversary.clock import Clock, Progress
from adversary.engines.game.deterministic.forced_ratio import least_ratio
from adversary.engines.game.deterministic.grid_game import GridGame, Unfinished
from adversary.engines.game.deterministic.off_grid import move_off_grid
from adversary.engines.game.deterministic.subproblems import Subproblem, subproblems_of
from adversary.records.tree import Node
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, decimal_below
from solvers.model.problem import Point, Problem

_DIVISIONS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24)
_DISCOUNTS = (0.0, 0.005, 0.015, 0.03, 0.06)
_ABOVE = 1e-7
_FIRST_BUDGET, _GROWTH = 20_000, 5
# Hard games are often won sooner in a slightly smaller subproblem, so those get some time too.
# A much smaller one only gives early answers: it waits longer and gives up sooner.
_DELAY_BY_SHORTFALL = (1, 2, 2, 3)
_SMALL_SUBPROBLEM_DELAY, _SMALL_SUBPROBLEM_BUDGET = 30, 100_000
# A tree this near the best is worth a game on its own positions.
_PROMISING = 0.97


@dataclass(frozen=True)
class _Attempt:
    subproblem: Subproblem
    points: tuple[Point, ...]
    discount: float = 0.0
    # The ratio to beat, if it is not the best so far.
    to_beat: float | None = None
    budget: int = _FIRST_BUDGET

    @property
    def cost(self) -> float:
        """Roughly in positions searched."""
        tables = self.subproblem.pairs * len(self.points) / 10
        wait = _SMALL_SUBPROBLEM_DELAY
        if _serious(self.subproblem):
            wait = _DELAY_BY_SHORTFALL[self.subproblem.shortfall]
        return (tables + self.budget * len(self.points) / 40) * wait


@dataclass
class Attempts:
    whole: Problem
    clock: Clock
    progress: Progress
    ratio: Ratio = Fraction(1)
    # The best strategy so far, with the replies that matter.
    tree: Node | None = None
    _queue: list[tuple[float, int, _Attempt]] = field(default_factory=list)
    _ticket: "count[int]" = field(default_factory=count)
    # Won without a gain: worth another try when the ratio to beat has changed.
    _resting: list[_Attempt] = field(default_factory=list)
    _lost_at: dict[tuple[int, tuple[Point, ...]], float] = field(default_factory=dict)
    _followed: set[tuple[int, float]] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._subproblems = list(subproblems_of(self.whole))
        for subproblem in self._subproblems:
            self._open(subproblem)

    @property
    def decided(self) -> bool:
        return not self._queue

    def run(self, turn: Clock) -> None:
        """Begin attempts for as long as the turn lasts."""
        while self._queue and not (turn.expired or self.clock.expired):
            self._try(heapq.heappop(self._queue)[-1])

    def adopt(self, ratio: Ratio, tree: Node) -> None:
        """Take a strategy for the whole problem, if it is better."""
        if ratio > self.ratio * (1 + _ABOVE / 2):
            self.ratio, self.tree = ratio, tree
            while self._resting:
                self._enqueue(self._resting.pop())

    def follow(self, tree: Node, ratio: float) -> None:
        """Play on the positions of a tree for the whole problem that was found elsewhere."""
        for subproblem in self._subproblems:
            if subproblem.problem == self.whole and subproblem.problem.on_line:
                self._follow(subproblem, tree, ratio)

    def _open(self, subproblem: Subproblem) -> None:
        space = subproblem.problem.space
        if isinstance(space, FiniteMetric):
            self._enqueue(_Attempt(subproblem, space.names))
            return
        if subproblem.problem.total_capacity == 2 and not self.tree:  # so there is always a bound
            self._try(_Attempt(subproblem, _grid(subproblem.problem, 2)), Clock())
        for divisions in _DIVISIONS if _serious(subproblem) else _DIVISIONS[:3]:
            points = _grid(subproblem.problem, divisions)
            for discount in _DISCOUNTS:
                self._enqueue(_Attempt(subproblem, points, discount))

    def _enqueue(self, attempt: _Attempt) -> None:
        heapq.heappush(self._queue, (attempt.cost, next(self._ticket), attempt))

    def _try(self, attempt: _Attempt, clock: Clock | None = None) -> None:
        subproblem, clock = attempt.subproblem, clock or self.clock
        c = max(1.0, (attempt.to_beat or float(self.ratio)) * (1 - attempt.discount)) * (1 + _ABOVE)
        game = id(subproblem), attempt.points
        outdated = attempt.to_beat is not None and c < self.ratio * _PROMISING
        if outdated or c >= self._lost_at.get(game, math.inf):
            return
        size = f"{len(attempt.points)} points, {attempt.budget:,} positions"
        self.progress(f"best {decimal_below(self.ratio)}; {size}")
        try:
            tree = GridGame(subproblem.problem, attempt.points, c, clock).winning_tree(
                attempt.budget
            )
        except Unfinished:
            if _serious(subproblem) or attempt.budget < _SMALL_SUBPROBLEM_BUDGET:
                self._enqueue(replace(attempt, budget=attempt.budget * _GROWTH))
            return
        if tree is None:
            self._lost_at[game] = c
            return
        if attempt.to_beat is None:
            self._resting.append(attempt)
        if subproblem.problem.on_line:
            ratio, tree = move_off_grid(subproblem.problem, tree, clock)
            self._follow(subproblem, tree, float(ratio))
        else:
            ratio = least_ratio(subproblem.problem, tree)
        self.adopt(ratio, subproblem.lifted(tree, self.whole))

    def _follow(self, subproblem: Subproblem, tree: Node, ratio: float) -> None:
        """Play again on the positions that the linear program found."""
        if (mark := (id(subproblem), round(ratio, 6))) in self._followed:
            return
        self._followed.add(mark)
        found = {node.request for node in tree.nodes()}
        for divisions in (1, 2, 3, 4) if _serious(subproblem) else (2,):
            points = tuple(sorted({*found, *_grid(subproblem.problem, divisions)}))
            for discount in _DISCOUNTS[:3]:
                self._enqueue(_Attempt(subproblem, points, discount, ratio))


def _serious(subproblem: Subproblem) -> bool:
    return subproblem.shortfall < len(_DELAY_BY_SHORTFALL)


def _grid(problem: Problem, divisions: int) -> tuple[Fraction, ...]:
    steps = [Fraction(step, divisions) for step in range(divisions)]
    inner = (
        at + gap * step
        for at, gap in zip(problem.servers, problem.gaps, strict=False)
        for step in steps
    )
    return (*inner, problem.servers[-1])
