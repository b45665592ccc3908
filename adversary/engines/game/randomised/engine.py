"""`game --randomised` from start to end: grow many lineages, and certify the hardest mixture."""

from dataclasses import replace
from fractions import Fraction
from itertools import count

from adversary.checker.best_reply import BestReply
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.randomised.candidate_support import Lineage
from adversary.engines.game.randomised.hardest_distribution import Mixture
from adversary.engines.game.randomised.request_points import Board
from adversary.records.kinds.distribution import Distribution
from solvers import limits
from solvers.model.numbers import common_denominator, ratio_of
from solvers.model.problem import Problem, rooms_by_level

DEFAULT_SECONDS = 15.0
_MOST_SERVERS, _MOST_LOADS = 12, 10_000
# Parts of a gap for the first requests, round after round.
_GRIDS = (2, 3, 4, 5, 6)
# Steps without a gain after which a lineage is left.
_PATIENCE = 25
_FRUITLESS_ROUNDS = 2
_DENOMINATORS = (12, 100, 1000, 10**4, 10**5, 10**6)
# Simpler weights may lose this share of the ratio.
_SIMPLICITY = 1e-6


def run_randomised_game(
    problem: Problem, clock: Clock, seconds: float | None = None, progress: Progress = no_progress
) -> Distribution:
    limits.require_at_most(problem.k, _MOST_SERVERS, "servers for `game --randomised`")
    loads = sum(map(len, rooms_by_level(problem.capacities)))
    limits.require_at_most(loads, _MOST_LOADS, "loads for `game --randomised`")
    board, clock = Board(problem), clock.within(seconds or DEFAULT_SECONDS)
    best = Mixture(1.0, {tuple(board.servers[j] for j in problem.slots): 1.0})
    last_gain, stopped = 0, "no grid that was tried improves on it"
    for number in count():
        found = _round(board, _GRIDS[number % len(_GRIDS)], number, clock, progress, best.ratio)
        if found and found.ratio > best.ratio * (1 + _SIMPLICITY):
            best, last_gain = found, number
        if clock.expired:
            stopped = clock.why_it_ended
        if clock.expired or (not seconds and number - last_gain >= _FRUITLESS_ROUNDS):
            break
    progress("rounding the weights, and checking them")
    return replace(_certified(board, best), stopped=stopped)


def _round(
    board: Board, parts: int, seed: int, clock: Clock, progress: Progress, known: float
) -> Mixture | None:
    """Every first request of a grid gets a lineage. The better half goes on, again and again."""
    grid = list(board.grid(parts))
    firsts = [it for it in grid if it not in board.servers] or grid
    time = clock.within(clock.seconds_left / 2)
    # From the middle outwards, in case the time ends first.
    firsts.sort(key=lambda it: sum(board.distances(it)))
    lineages: list[Lineage] = []
    for first in firsts:
        if not (lineages and time.expired):
            lineages.append(Lineage.begun(board, first, parts, seed, clock))
    for steps in count(1):
        for lineage in lineages:
            for _ in range(2 * steps):
                if not clock.expired and lineage.idle < _PATIENCE:
                    lineage.grow(clock)
        lineages.sort(key=lambda it: -it.mixture.ratio)
        lineages = lineages[: (len(lineages) + 1) // 2]
        progress(f"grid of {parts} parts, best about {max(known, lineages[0].mixture.ratio):.6f}")
        if clock.expired or all(it.idle >= _PATIENCE for it in lineages):
            break
    return lineages[0].mixture if lineages[0].mixture.weights else None


def _certified(board: Board, mixture: Mixture) -> Distribution:
    """The simplest rounding of the weights that keeps the ratio. The checker gives the figure."""
    problem, tried = board.problem, []
    ordered = sorted(mixture.weights.items())
    requests = [tuple(map(board.exact, it)) for it, _ in ordered]
    shares = [Fraction(weight / max(mixture.weights.values())) for _, weight in ordered]
    for most in _DENOMINATORS:
        nearest = [it.limit_denominator(most) for it in shares]
        short = common_denominator(nearest) <= most**2
        for weights in [nearest] * short + [[Fraction(round(it * most)) for it in shares]]:
            total = sum(weights)
            sequences = tuple((a, b / total) for a, b in zip(requests, weights, strict=True) if b)
            reply = BestReply(problem, sequences)
            ratio = ratio_of(reply.online_cost, reply.optimal_cost)
            tried.append(Distribution(problem, ratio, sequences))
            if ratio >= mixture.ratio * (1 - 1e-11):
                return tried[-1]
    least = max(it.ratio for it in tried) * (1 - _SIMPLICITY)
    return next(it for it in tried if it.ratio >= least)
