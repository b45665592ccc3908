"""Choosing which games to play: the cheapest first, and again with more budget if undecided.

A win is usually quick and a loss slow. A tree that wins a little below the best ratio often
beats that ratio once it is moved off the grid, so each grid is also tried at discounted targets.
"""

import heapq
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from adversary.clock import Clock, Progress
from adversary.engines.game.deterministic.grid_game import GameUndecided, GridGame
from adversary.engines.game.deterministic.off_grid import optimise_requests
from adversary.engines.game.deterministic.subproblems import Subproblem, embed_tree, subproblems_of
from adversary.records.tree import Node
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, decimal_below
from solvers.model.problem import Point, Problem

# Each grid cuts every gap into this many equal parts.
_DIVISIONS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24)
_DISCOUNTS = (0.0, 0.005, 0.015, 0.03, 0.06)
# A target lies this share above the ratio to beat.
_LEAST_IMPROVEMENT = 1e-7
# Budgets count the positions that a game may search.
_FIRST_BUDGET, _BUDGET_GROWTH = 20_000, 5
# A hard game is often won sooner in a slightly smaller subproblem, so those get time too. Their
# cost is multiplied by a penalty, which depends on `Subproblem.steps_from_largest`.
_PENALTIES = (1, 2, 2, 3)
# A much smaller subproblem is only good for early answers: it waits longer and gives up sooner.
_SMALL_PENALTY, _SMALL_MOST_BUDGET = 30, 100_000
# A tree is worth a game on its own requests while it has this share of the best ratio.
_PROMISING_SHARE = 0.97


@dataclass(frozen=True)
class _QueuedGame:
    subproblem: Subproblem
    points: tuple[Point, ...]
    discount: float = 0.0
    # None stands for the best ratio at the time that the game is played.
    ratio_to_beat: float | None = None
    budget: int = _FIRST_BUDGET

    @property
    def cost(self) -> float:
        """Its place in the queue: roughly its running time, in positions, times a penalty."""
        subproblem = self.subproblem
        tables = subproblem.load_pairs * len(self.points) / 10
        small = _is_small(subproblem)
        penalty = _SMALL_PENALTY if small else _PENALTIES[subproblem.steps_from_largest]
        return (tables + self.budget * len(self.points) / 40) * penalty


class GameSchedule:
    """A queue of games on grids, and the best strategy for the whole problem that they gave."""

    def __init__(self, whole: Problem, clock: Clock, progress: Progress) -> None:
        self.ratio: Ratio = Fraction(1)
        self.tree: Node | None = None
        self._whole, self._clock, self._progress = whole, clock, progress
        self._queue: list[tuple[float, int, _QueuedGame]] = []
        self._arrival_numbers = count()
        # Games that were won. They are queued again when the best ratio rises.
        self._won: list[_QueuedGame] = []
        # By subproblem and grid, the least target at which the adversary lost.
        self._least_lost: dict[tuple[int, tuple[Point, ...]], float] = {}
        # By subproblem and ratio, the trees whose requests have been made into grids.
        self._trees_seen: set[tuple[int, float]] = set()
        self._subproblems = list(subproblems_of(whole))
        for subproblem in self._subproblems:
            self._queue_first_games(subproblem)

    @property
    def is_done(self) -> bool:
        return not self._queue

    def run(self, turn: Clock) -> None:
        """Begin games until `turn` expires. One that has begun stops only at the main deadline."""
        while self._queue and not (turn.expired or self._clock.expired):
            self._play(heapq.heappop(self._queue)[-1], self._clock)

    def keep_if_better(self, ratio: Ratio, tree: Node) -> None:
        """Offer a strategy for the whole problem."""
        if ratio > self.ratio * (1 + _LEAST_IMPROVEMENT / 2):
            self.ratio, self.tree = ratio, tree
            while self._won:
                self._enqueue(self._won.pop())

    def add_grids_from(self, tree: Node, ratio: float) -> None:
        """Queue games on the requests of a strategy for the whole problem, found elsewhere."""
        for subproblem in self._subproblems:
            if subproblem.problem == self._whole and subproblem.problem.on_line:
                self._queue_games_on_requests(subproblem, tree, ratio)

    def _enqueue(self, game: _QueuedGame) -> None:
        heapq.heappush(self._queue, (game.cost, next(self._arrival_numbers), game))

    def _queue_first_games(self, subproblem: Subproblem) -> None:
        problem = subproblem.problem
        if isinstance(problem.space, FiniteMetric):
            self._enqueue(_QueuedGame(subproblem, problem.space.names))
            return
        if problem.total_capacity == 2 and not self.tree:
            # Played at once and with no deadline, so that there is always a bound to show.
            self._play(_QueuedGame(subproblem, _even_grid(problem, 2)), Clock())
        for divisions in _DIVISIONS[:3] if _is_small(subproblem) else _DIVISIONS:
            points = _even_grid(problem, divisions)
            for discount in _DISCOUNTS:
                self._enqueue(_QueuedGame(subproblem, points, discount))

    def _queue_games_on_requests(self, subproblem: Subproblem, tree: Node, ratio: float) -> None:
        """Try to beat a tree on grids that hold its own requests and a few evenly spaced points."""
        if (key := (id(subproblem), round(ratio, 6))) in self._trees_seen:
            return
        self._trees_seen.add(key)
        requests = {node.request for node in tree.nodes()}
        for divisions in (2,) if _is_small(subproblem) else (1, 2, 3, 4):
            points = tuple(sorted({*requests, *_even_grid(subproblem.problem, divisions)}))
            for discount in _DISCOUNTS[:3]:
                self._enqueue(_QueuedGame(subproblem, points, discount, ratio))

    def _play(self, game: _QueuedGame, clock: Clock) -> None:
        subproblem, key = game.subproblem, (id(game.subproblem), game.points)
        discounted = (game.ratio_to_beat or float(self.ratio)) * (1 - game.discount)
        c = max(1.0, discounted) * (1 + _LEAST_IMPROVEMENT)
        outdated = game.ratio_to_beat is not None and c < self.ratio * _PROMISING_SHARE
        if outdated or c >= self._least_lost.get(key, math.inf):
            return
        size = f"{len(game.points)} points, {game.budget:,} positions"
        self._progress(f"best {decimal_below(self.ratio)}; {size}")
        try:
            tree = GridGame(subproblem.problem, game.points, c, clock).winning_tree(game.budget)
        except GameUndecided:
            if not _is_small(subproblem) or game.budget < _SMALL_MOST_BUDGET:
                self._enqueue(replace(game, budget=game.budget * _BUDGET_GROWTH))
            return
        if tree is None:
            self._least_lost[key] = c
        else:
            self._use_win(game, tree, clock)

    def _use_win(self, game: _QueuedGame, tree: Node, clock: Clock) -> None:
        subproblem, part = game.subproblem, game.subproblem.problem
        if game.ratio_to_beat is None:
            self._won.append(game)
        ratio, tree = optimise_requests(part, tree, clock)
        if part.on_line:
            self._queue_games_on_requests(subproblem, tree, float(ratio))
        self.keep_if_better(ratio, embed_tree(tree, part, subproblem.first_server, self._whole))


def _is_small(subproblem: Subproblem) -> bool:
    return subproblem.steps_from_largest >= len(_PENALTIES)


def _even_grid(problem: Problem, divisions: int) -> tuple[Fraction, ...]:
    """The servers, and the points that cut each gap into equal parts."""
    shares = [Fraction(part, divisions) for part in range(divisions)]
    before_the_last_server = (
        start + gap * share
        for start, gap in zip(problem.servers, problem.gaps, strict=False)
        for share in shares
    )
    return (*before_the_last_server, problem.servers[-1])
