"""`game` from start to end: find a tree, complete it, and have the checker confirm it."""

from dataclasses import replace

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.deterministic.completion import completed
from adversary.engines.game.deterministic.forced_ratio import least_ratio
from adversary.engines.game.deterministic.game_schedule import Attempts
from adversary.engines.game.deterministic.grid_game import GridGame
from adversary.engines.game.deterministic.off_grid import with_simple_requests
from adversary.records.check import check
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from solvers import limits
from solvers.model.numbers import parse_number
from solvers.model.problem import Problem

DEFAULT_SECONDS = 15.0
# A record nests two levels for each request.
MOST_REQUESTS = (limits.NESTING - 20) // 2


def compile_game() -> None:
    problem = Problem((parse_number(0), parse_number(2)), (1, 1))
    GridGame(problem, [*problem.servers, parse_number(1)], 2.0, Clock()).winning_tree(100)


def run_game(
    problem: Problem, clock: Clock, seconds: float | None = None, progress: Progress = no_progress
) -> Strategy:
    limits.require_at_most(problem.total_capacity, MOST_REQUESTS, "slots for `game`")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    compile_game()
    attempts = Attempts(problem, clock.within(seconds or DEFAULT_SECONDS), progress)
    attempts.run(clock)
    stopped = "no grid that was tried improves on it" if attempts.decided else clock.why_it_ended
    progress("adding a reply for every free server")
    return replace(certified_strategy(problem, attempts.tree), stopped=stopped)


def certified_strategy(problem: Problem, tree: Node | None) -> Strategy:
    """From a tree with the replies that matter."""
    tree = tree or Node(problem.servers[0], {0: None})
    ratio = least_ratio(problem, tree)
    if problem.on_line:
        tree = with_simple_requests(problem, tree, ratio)
    tree = completed(problem, tree, ratio)
    strategy = Strategy(problem, least_ratio(problem, tree), tree)
    if strategy.ratio < ratio or not check(strategy.record)[1]:
        raise RuntimeError(f"a strategy for {ratio} did not pass the checker")
    return strategy
