"""`game`: an adversary's strategy, which is a lower bound for every deterministic algorithm.

The adversary picks requests from a finite grid, and the algorithm replies with servers. Whether
the adversary can force ALG > c * OPT is decided by alpha-beta search (alpha_beta.py), pruned by
the values of three relaxed games (value_bounds.py); grid_game.py sets up one such game and reads
off the winning tree. A linear program then moves the tree's requests off the grid (off_grid.py),
and forced_ratio.py gives its exact ratio. game_schedule.py chooses the grids and the targets c,
on the whole problem and on parts of it (subproblems.py). Then completion.py adds the replies
that the search skipped, and the checker confirms the result. Last, algebraic_ratio.py looks for the
algebraic number that the tree's ratio comes close to.
"""

from dataclasses import replace
from fractions import Fraction

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.deterministic.algebraic_ratio import with_exact_form
from adversary.engines.game.deterministic.completion import add_missing_replies
from adversary.engines.game.deterministic.forced_ratio import forced_ratio
from adversary.engines.game.deterministic.game_schedule import GameSchedule
from adversary.engines.game.deterministic.grid_game import GridGame
from adversary.engines.game.deterministic.off_grid import simplify_requests
from adversary.records.check import check
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from solvers import limits
from solvers.model.numbers import ratio_of
from solvers.model.problem import Problem

DEFAULT_SECONDS = 15.0
# A record nests two levels for each request.
MOST_REQUESTS = (limits.NESTING - 20) // 2


def compile_game() -> None:
    """Play a tiny game, so that compiling the kernels does not count against a time limit."""
    problem = Problem((Fraction(0), Fraction(2)), (1, 1))
    GridGame(problem, [*problem.servers, Fraction(1)], 2.0, Clock()).winning_tree(100)


def run_game(
    problem: Problem, clock: Clock, seconds: float | None = None, progress: Progress = no_progress
) -> Strategy:
    limits.require_at_most(problem.total_capacity, MOST_REQUESTS, "slots for `game`")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    compile_game()
    schedule = GameSchedule(problem, clock.within(seconds or DEFAULT_SECONDS), progress)
    schedule.run(clock)
    stopped = "no grid that was tried improves on it" if schedule.is_done else clock.why_it_ended
    progress("adding a reply for every free server")
    strategy = certify_strategy(problem, schedule.tree)
    progress("looking for the ratio's exact form")
    return replace(with_exact_form(strategy, clock), stopped=stopped)


def certify_strategy(problem: Problem, tree: Node | None) -> Strategy:
    """Turn a tree of the search into a record that the checker has confirmed.

    On a line the tree need only have replies for the nearest free server on each side of a
    request. With no tree, the result is a strategy of ratio 1.
    """
    tree = tree or Node(problem.servers[0], {0: None})
    ratio = forced_ratio(problem, tree)
    if problem.on_line:
        tree = simplify_requests(problem, tree, ratio)
    tree = add_missing_replies(problem, tree, lambda *costs: ratio_of(*costs) >= ratio)
    strategy = Strategy(problem, forced_ratio(problem, tree), tree)
    if strategy.ratio < ratio or not check(strategy.record)[1]:
        raise RuntimeError(f"a strategy for {ratio} did not pass the checker")
    return strategy
