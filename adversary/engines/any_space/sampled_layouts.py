"""The worst layout for an algorithm that the walk cannot take: not linear, or with many slots.

A layout is a tuple of integer gaps (gaps.py). CMA-ES proposes their logarithms, in the loop that
`tune` uses, and each layout gets a quick score (layout_scores.py). Hill climbing then improves the
best, and it is shrunk to the smallest integers that keep its ratio. The result is an exact sequence
on that layout: a lower bound on the algorithm's ratio over all layouts.
"""

import math
from dataclasses import replace
from itertools import pairwise

import optuna

from adversary.budget import TRIALS_USED_UP, Budget
from adversary.clock import Clock, Progress
from adversary.engines.any_space.gaps import Gaps, lowest_terms, nearby_gaps, rescale_gaps
from adversary.engines.any_space.layout_scores import SCORE_NOISE, LayoutScores, score_layout
from adversary.engines.prove.engine import run_proof
from adversary.engines.tune.optuna_loop import optimise_ratio
from adversary.engines.tune.quick_score import require_runnable
from adversary.engines.tune.worst_requests import search_worst_requests
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.kinds.sequence import Result
from adversary.witness.approach import replay_with_limit
from adversary.workers import is_picklable
from solvers import limits
from solvers.model.problem import Problem

_MAX_SERVERS = 32
# Spreads up to 2 to this power are searched, or up to 2 to the number of gaps if that is more.
_LOG_SPREAD = 10
# The narrowest gap of a proposed layout, before it is put in lowest terms.
_NARROWEST_GAP = 256
_SHARE_FOR_PROPOSALS = 0.7
_PATIENCE_PER_GAP, _STUDIES = 30, 6
# The spreads at which the best layout is tried, to see whether its ratio keeps growing.
_TREND_SPREADS = (4, 16, 64, 256, 1024, 4096)
_MAX_SPREAD_FOR_A_CLAIM = 2**20


def search_sampled_layouts(
    setup: Setup,
    template: Problem,
    budget: Budget,
    claim: Claim | None,
    clock: Clock,
    seconds: float,
    progress: Progress,
) -> Result:
    """`template` gives the number of servers and their capacities."""
    limits.require_at_most(template.k, _MAX_SERVERS, "servers for --any-layout")
    limits.require_at_most(template.total_capacity, limits.REQUESTS, "slots to search")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    require_runnable(setup, template)
    layouts = LayoutScores(setup, template, budget.seed, claim)
    searching, proposing = clock.within(seconds), clock.within(seconds * _SHARE_FOR_PROPOSALS)
    trials = _propose_layouts(layouts, budget, proposing, progress)
    best_proposed = layouts.best_ratio
    stopped = TRIALS_USED_UP if budget.trials else "no gain in the last studies"
    stopped = proposing.why_it_ended if proposing.expired else stopped
    progress("rounding the layout to small integers")
    _hill_climb(layouts, searching)
    trend = _growth_with_spread(layouts, clock)
    gaps = _shrink_layout(layouts, clock.within(max(2.0, searching.seconds_left)))
    details = {
        "any_layout": True,
        "sampler": budget.sampler or "plans",
        "seed": budget.seed,
        "trials": trials,
        "best_proposed": f"{best_proposed:.6g}",
        "stopped": "a layout exceeded the claim" if layouts.exceeds_claim else stopped,
        **({"trend": trend} if trend else {}),
    }
    progress("making the best sequence exact")
    problem, score = layouts.problem(gaps), layouts.scores[gaps]
    algorithm = setup(problem)
    if score.exact:
        requests = run_proof(algorithm, problem, Clock(), claim=claim).requests
    else:
        requests = search_worst_requests(algorithm, problem, score.worst_plan, budget.seed, claim)
    above = claim.stop_above if claim else None
    return replay_with_limit(algorithm, problem, requests, above, search=details)


def _propose_layouts(
    layouts: LayoutScores, budget: Budget, clock: Clock, progress: Progress
) -> int:
    """Score the layouts that Optuna proposes, and return how many there were."""
    gap_count = layouts.template.k - 1
    if gap_count < 2:  # up to scale, there is only one layout
        layouts.evaluate((1,) * gap_count, clock)
        return 1

    def propose(trial: optuna.Trial) -> Gaps:
        largest = max(_LOG_SPREAD, gap_count)
        logs = [trial.suggest_float(f"gap {index}", 0, largest) for index in range(gap_count)]
        return lowest_terms([round(_NARROWEST_GAP * 2 ** (log - min(logs))) for log in logs])

    trials = 0
    for gaps, score in optimise_ratio(
        "maximise",
        propose=propose,
        arguments_for=lambda gaps: layouts.task(gaps, clock),
        score=score_layout,
        budget=budget if is_picklable(layouts.setup) else replace(budget, jobs=1),
        clock=clock,
        patience=_PATIENCE_PER_GAP * gap_count,
        studies=_STUDIES,
    ):
        layouts.add(gaps, score)
        trials += 1
        progress(f"layout {trials}, best about {layouts.best_ratio:.6g}")
        if layouts.exceeds_claim or layouts.best_ratio == math.inf:
            break
    return trials


def _hill_climb(layouts: LayoutScores, clock: Clock) -> None:
    """Steepest ascent from several roundings of the best layout.

    The ratio often peaks at a kink, such as two equal gaps, which a sampler only comes near.
    """
    if not (start := layouts.best):
        return
    max_spread = 2 ** max(_LOG_SPREAD, len(start))
    for gaps in dict.fromkeys(rescale_gaps(start, narrowest) for narrowest in (1, 2, 4, 16)):
        while not (clock.expired or layouts.exceeds_claim):
            ratios = {
                nearby: layouts.evaluate(nearby, clock)
                for nearby in nearby_gaps(gaps)
                if max(nearby) <= max_spread * min(nearby) and not clock.expired
            }
            highest = max(ratios, key=ratios.__getitem__, default=gaps)
            if layouts.evaluate(highest, clock) <= layouts.evaluate(gaps, clock) * (
                1 + SCORE_NOISE
            ):
                break
            gaps = highest


def _growth_with_spread(layouts: LayoutScores, clock: Clock) -> list[list[str]]:
    """[spread, ratio] for the best layout stretched to several spreads, if the ratio keeps rising.

    That suggests that no layout is the worst. With a claim, stretching goes on to refute it.
    """
    shape = layouts.best
    if not shape or max(shape) < 16 * min(shape) or clock.was_interrupted or layouts.exceeds_claim:
        return []
    previous_best, log_spread = layouts.best_ratio, math.log2(max(shape) / min(shape))

    def ratio_at(spread: int) -> float:
        stretched = rescale_gaps(shape, 1, math.log2(spread) / log_spread)
        return layouts.evaluate(stretched, Clock().within(2))

    ratios = {spread: ratio_at(spread) for spread in _TREND_SPREADS}
    rises = all(wider > ratio * (1 + SCORE_NOISE) for ratio, wider in pairwise(ratios.values()))
    if not rises or layouts.best_ratio <= previous_best:
        return []
    while layouts.claim and not layouts.exceeds_claim and max(ratios) < _MAX_SPREAD_FOR_A_CLAIM:
        spread = 4 * max(ratios)
        ratios[spread] = ratio_at(spread)
    return [[str(spread), f"{ratio:.6g}"] for spread, ratio in ratios.items()]


def _shrink_layout(layouts: LayoutScores, clock: Clock) -> Gaps:
    """Greedily find small gaps that keep the best ratio, or that still exceed the claim."""
    if layouts.exceeds_claim:
        required = layouts.ratio_to_refute
    else:
        noise = 1e-12 if layouts.scores[layouts.best].exact else SCORE_NOISE
        required = layouts.best_ratio * (1 - noise)
    gaps = min((gaps for gaps, score in layouts.scores.items() if score.ratio >= required), key=sum)
    while True:
        smaller = {nearby for nearby in nearby_gaps(gaps) if sum(nearby) < sum(gaps)}
        for candidate in sorted(smaller, key=lambda nearby: (sum(nearby), nearby)):
            if not clock.expired and layouts.evaluate(candidate, clock) >= required:
                gaps = candidate
                break
        else:
            return gaps
