"""`search --any-layout`: on which layout of k servers is an algorithm worst?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, pairwise

import optuna

from adversary.budget import TRIALS_USED_UP, Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.tune.optuna_loop import scored_proposals
from adversary.engines.tune.quick_score import Counterexample, Effort, Score, scored
from adversary.engines.tune.worst_requests import certified
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.kinds.sequence import Result
from adversary.witness.replay import replay
from adversary.workers import is_picklable
from solvers import limits
from solvers.errors import AlgorithmError, InputError
from solvers.model.problem import Problem

Gaps = tuple[int, ...]

DEFAULT_SECONDS = 45.0
_MOST_SERVERS = 32
# The widest gap may be 2 to this power times the narrowest, which has so many units.
_OCTAVES, _UNITS = 10, 256
_SHARE_FOR_PROPOSALS = 0.7
_PATIENCE_PER_GAP, _STUDIES = 30, 6
_TRIALS, _KEPT = 4, 12
# After one trial, a layout below this share of the best is pruned.
_PROMISING = 0.9
# What an estimate may be off by, and the spreads at which a trend is shown.
_NOISE = 1e-5
_TREND, _WIDEST_FOR_A_CLAIM = (4, 16, 64, 256, 1024, 4096), 2**20


@dataclass
class _Layouts:
    setup: Setup
    like: Problem
    seed: int
    claim: Claim | None
    scores: dict[Gaps, Score] = field(default_factory=dict)
    earlier: list[Counterexample] = field(default_factory=list)
    best: Gaps = ()

    @property
    def ratio(self) -> float:
        return float(self.scores[self.best].ratio) if self.scores else 0.0

    @property
    def refutes(self) -> bool:
        return self.claim is not None and self.ratio > self.claim.stop_above * (1 + _NOISE / 100)

    def problem(self, gaps: Gaps) -> Problem:
        return replace(self.like, servers=tuple(map(Fraction, accumulate(gaps, initial=0))))

    def task(self, gaps: Gaps, clock: Clock) -> tuple[Setup, Problem, Effort, Clock]:
        worthwhile = _PROMISING * self.ratio, math.inf
        effort = Effort(self.seed + len(self.scores), _TRIALS, self.earlier[-_KEPT:], worthwhile)
        return self.setup, self.problem(gaps), effort, clock

    def note(self, gaps: Gaps, score: Score) -> None:
        before = self.ratio
        self.scores[gaps] = max(score, self.scores.get(gaps, score), key=lambda it: it.ratio)
        if score.ratio > before:
            self.best = gaps
        if score.counterexample and score.ratio > before * _PROMISING:
            self.earlier = [*self.earlier[-_KEPT:], score.counterexample]
            self.earlier += filter(None, [self.scores[self.best].counterexample])

    def ratio_on(self, gaps: Gaps, clock: Clock) -> float:
        if gaps not in self.scores:
            self.note(gaps, _scored_on(*self.task(gaps, clock)))
        return float(self.scores[gaps].ratio)


def _scored_on(setup: Setup, problem: Problem, effort: Effort, clock: Clock) -> Score:
    try:
        return scored(setup, problem, effort, clock)
    except InputError as error:
        kind = AlgorithmError if isinstance(error, AlgorithmError) else InputError
        raise kind(f"on the servers {','.join(map(str, problem.servers))}: {error}") from None


def run_layout_search(
    setup: Setup,
    like: Problem,
    budget: Budget,
    claim: Claim | None,
    clock: Clock,
    progress: Progress = no_progress,
) -> Result:
    """`like` gives the number of servers and their capacities."""
    limits.require_at_most(like.k, _MOST_SERVERS, "servers for --any-layout")
    limits.require_at_most(like.total_capacity, limits.REQUESTS, "slots to search")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    scored(setup, like, Effort(0, 1), Clock(deadline=0))
    layouts = _Layouts(setup, like, budget.seed, claim)
    seconds = budget.time_limit(DEFAULT_SECONDS)
    whole, early = clock.within(seconds), clock.within(seconds * _SHARE_FOR_PROPOSALS)
    trials = _propose(layouts, budget, early, progress)
    proposed = layouts.ratio
    stopped = TRIALS_USED_UP if budget.trials else "no gain in the last studies"
    stopped = early.why_it_ended if early.expired else stopped
    progress("snapping the layout to small integers")
    _climb(layouts, whole)
    trend = _trend(layouts, clock)
    gaps = _shrunk(layouts, clock.within(max(2.0, whole.seconds_left)))
    search = {
        "any_layout": True,
        "sampler": budget.sampler or "plans",
        "seed": budget.seed,
        "trials": trials,
        "best_proposed": f"{proposed:.6g}",
        "stopped": "a layout exceeded the claim" if layouts.refutes else stopped,
        **({"trend": trend} if trend else {}),
    }
    progress("certifying the best sequence")
    problem = layouts.problem(gaps)
    algorithm = setup(problem)
    requests = certified(algorithm, problem, layouts.scores[gaps], budget.seed, claim)
    result = replay(algorithm, problem, requests, search=search)
    if claim:
        return claim.judge(result, proving=False, uses_floats=algorithm.uses_floats)
    return result


def _propose(layouts: _Layouts, budget: Budget, clock: Clock, progress: Progress) -> int:
    count, done = layouts.like.k - 1, 0
    if count < 2:
        layouts.ratio_on((1,) * count, clock)
        return 1

    def propose(trial: optuna.Trial) -> Gaps:
        octaves = [trial.suggest_float(f"gap {n}", 0, max(_OCTAVES, count)) for n in range(count)]
        return _reduced([round(_UNITS * 2 ** (it - min(octaves))) for it in octaves])

    budget = budget if is_picklable(layouts.setup) else replace(budget, jobs=1)
    patience = _PATIENCE_PER_GAP * count
    for gaps, score in scored_proposals(
        propose,
        lambda it: layouts.task(it, clock),
        _scored_on,
        1,
        budget,
        patience,
        clock,
        _STUDIES,
    ):
        layouts.note(gaps, score)
        progress(f"layout {(done := done + 1)}, best about {layouts.ratio:.6g}")
        if layouts.refutes or layouts.ratio == math.inf:
            break
    return done


def _reduced(gaps: list[int]) -> Gaps:
    divisor = math.gcd(*gaps)
    return tuple(it // divisor for it in gaps)


def _scaled(gaps: Gaps, narrowest: float, power: float = 1.0) -> Gaps:
    return _reduced([max(1, round(narrowest * (it / min(gaps)) ** power)) for it in gaps])


def _neighbours(gaps: Gaps) -> Iterator[Gaps]:
    """Coarser roundings, and single gaps moved by a unit or by a share."""
    for narrowest in (1, 2, 3, 4, 6, 8, 12, 16, 32) if gaps else ():
        yield _scaled(gaps, narrowest)
    for at, gap in enumerate(gaps):
        steps = {1, 2, gap // 64, gap // 16, gap // 4, gap // 2}
        for moved in sorted({*gaps, *(gap + sign * it for it in steps for sign in (1, -1))}):
            if moved > 0:
                yield _reduced([*gaps[:at], moved, *gaps[at + 1 :]])


def _climb(layouts: _Layouts, clock: Clock) -> None:
    """A peak is often a corner, which samplers only come near. Climb from each rounding."""
    found = layouts.best
    widest = 2 ** max(_OCTAVES, len(found))
    for gaps in dict.fromkeys(_scaled(found, it) for it in (1, 2, 4, 16)) if found else ():
        while not (clock.expired or layouts.refutes):
            near = (it for it in _neighbours(gaps) if max(it) <= widest * min(it))
            ratios = {it: layouts.ratio_on(it, clock) for it in near if not clock.expired}
            higher = max(ratios, key=ratios.__getitem__, default=gaps)
            if layouts.ratio_on(higher, clock) <= layouts.ratio_on(gaps, clock) * (1 + _NOISE):
                break
            gaps = higher


def _trend(layouts: _Layouts, clock: Clock) -> list[list[str]]:
    """The best layout's shape at several spreads, if the ratio rises through all of them."""
    found = layouts.best
    if not found or max(found) < 16 * min(found) or clock.was_interrupted or layouts.refutes:
        return []
    known, octaves = layouts.ratio, math.log2(max(found) / min(found))

    def at(spread: int) -> float:
        return layouts.ratio_on(_scaled(found, 1, math.log2(spread) / octaves), Clock().within(2))

    ratios = {spread: at(spread) for spread in _TREND}
    if any(b <= a * (1 + _NOISE) for a, b in pairwise(ratios.values())) or layouts.ratio <= known:
        return []
    while layouts.claim and not layouts.refutes and max(ratios) < _WIDEST_FOR_A_CLAIM:
        ratios[4 * max(ratios)] = at(4 * max(ratios))
    return [[str(spread), f"{ratio:.6g}"] for spread, ratio in ratios.items()]


def _shrunk(layouts: _Layouts, clock: Clock) -> Gaps:
    """The smallest integers that keep the ratio, or that still exceed the claim."""
    least = layouts.ratio * (1 - (1e-12 if layouts.scores[layouts.best].exact else _NOISE))
    if layouts.claim and layouts.refutes:
        least = float(layouts.claim.stop_above) * (1 + _NOISE / 100)
    gaps = min((it for it, score in layouts.scores.items() if score.ratio >= least), key=sum)
    while True:
        smaller = sorted({it for it in _neighbours(gaps) if sum(it) < sum(gaps)}, key=_size)
        keeping = (
            it for it in smaller if not clock.expired and layouts.ratio_on(it, clock) >= least
        )
        if not (simpler := next(keeping, None)):
            return gaps
        gaps = simpler


def _size(gaps: Gaps) -> tuple[int, Gaps]:
    return sum(gaps), gaps
