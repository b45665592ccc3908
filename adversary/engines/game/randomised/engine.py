"""`game --randomised`: a distribution over sequences that bounds every randomised algorithm.

By Yao's principle, the best deterministic algorithm's E[ALG] / E[OPT] on any distribution is such
a bound. Over a fixed set of sequences, the hardest distribution is the dual of a linear program
(hardest_distribution.py). The set is improved by column generation (candidate_support.py), with
requests from a fine grid (request_points.py). That finds local optima, so this file runs it from
many first requests, by successive halving. exact_weights.py rounds the best weights to fractions
and works out their ratio, and the checker confirms it.
"""

from dataclasses import replace
from itertools import count

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.randomised.candidate_support import CandidateSupport
from adversary.engines.game.randomised.exact_weights import PRICE_OF_SIMPLICITY, round_weights
from adversary.engines.game.randomised.hardest_distribution import FloatDistribution
from adversary.engines.game.randomised.request_points import RequestPoints
from adversary.records.check import check
from adversary.records.kinds.distribution import Distribution
from solvers import limits
from solvers.model.problem import Problem, rooms_by_level

DEFAULT_SECONDS = 15.0
_MOST_SERVERS, _MOST_LOADS = 12, 10_000
# Round after round, the first requests cut each gap into this many equal parts.
_DIVISIONS = (2, 3, 4, 5, 6)
_MOST_STEPS_WITHOUT_GAIN = 25
# This ends only a run that was given no time limit.
_MOST_ROUNDS_WITHOUT_GAIN = 2


def run_randomised_game(
    problem: Problem, clock: Clock, seconds: float | None = None, progress: Progress = no_progress
) -> Distribution:
    limits.require_at_most(problem.k, _MOST_SERVERS, "servers for `game --randomised`")
    loads = sum(map(len, rooms_by_level(problem.capacities)))
    limits.require_at_most(loads, _MOST_LOADS, "loads for `game --randomised`")
    points, clock = RequestPoints(problem), clock.within(seconds or DEFAULT_SECONDS)
    best = FloatDistribution(1.0, {tuple(points.servers[server] for server in problem.slots): 1.0})
    last_gain, stopped = 0, "no grid that was tried improves on it"
    for number in count():
        found = _run_round(points, number, clock, progress, best.ratio)
        if found.weights and found.ratio > best.ratio * (1 + PRICE_OF_SIMPLICITY):
            best, last_gain = found, number
        if clock.expired:
            stopped = clock.why_it_ended
            break
        if not seconds and number - last_gain >= _MOST_ROUNDS_WITHOUT_GAIN:
            break
    progress("rounding the weights, and checking them")
    return replace(_certify(points, best), stopped=stopped)


def _run_round(
    points: RequestPoints, number: int, clock: Clock, progress: Progress, best_ratio: float
) -> FloatDistribution:
    """Successive halving: improve every support, keep the better half, and give those longer."""
    divisions = _DIVISIONS[number % len(_DIVISIONS)]
    supports = _first_supports(points, divisions, number, clock)
    for stage in count(1):
        for support in supports:
            for _ in range(2 * stage):
                if not (clock.expired or _has_stalled(support)):
                    support.improve(clock)
        supports.sort(key=lambda support: -support.distribution.ratio)
        supports = supports[: (len(supports) + 1) // 2]
        best_ratio_now = max(best_ratio, supports[0].distribution.ratio)
        progress(f"grid of {divisions} parts, best about {best_ratio_now:.6f}")
        if clock.expired or all(map(_has_stalled, supports)):
            break
    return supports[0].distribution


def _first_supports(
    points: RequestPoints, divisions: int, seed: int, clock: Clock
) -> list[CandidateSupport]:
    """One for each first request on the grid, or as many as half of the time left allows."""
    grid = list(points.grid(divisions))
    first_requests = [point for point in grid if point not in points.servers] or grid
    half_time = clock.within(clock.seconds_left / 2)
    # From the middle outwards, in case the time ends first.
    first_requests.sort(key=lambda point: sum(points.distances(point)))
    supports = []
    for first_request in first_requests:
        supports.append(CandidateSupport(points, first_request, divisions, seed, clock))
        if half_time.expired:
            break
    return supports


def _has_stalled(support: CandidateSupport) -> bool:
    return support.steps_without_gain >= _MOST_STEPS_WITHOUT_GAIN


def _certify(points: RequestPoints, found: FloatDistribution) -> Distribution:
    ratio, weights = round_weights(points, found)
    sequences = tuple(
        (tuple(map(points.exact, requests)), weight) for requests, weight in weights.items()
    )
    distribution = Distribution(points.problem, ratio, sequences)
    if not (verdict := check(distribution.record)[1]):
        raise RuntimeError(f"a distribution did not pass the checker: {verdict.reason}")
    return distribution
