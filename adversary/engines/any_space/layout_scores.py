"""The layouts that `--any-layout` has tried, their scores, and which has the highest ratio."""

import math
import sys
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate

from adversary.clock import Clock
from adversary.engines.any_space.gaps import Gaps
from adversary.engines.tune.quick_score import (
    Score,
    ScoringTask,
    ShortSearch,
    WorstPlan,
    quick_score,
)
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from solvers.errors import AlgorithmError, InputError
from solvers.model.problem import Problem

# A score in floats may be off by this share.
SCORE_NOISE = 1e-5
_SEARCH_TRIALS, _PLANS_REPLAYED = 4, 12
# Below this share of the best ratio, a layout gets one trial only, and its plan is not kept.
_PROMISING_SHARE = 0.9


@dataclass
class LayoutScores:
    setup: Setup
    # Gives the number of servers and their capacities.
    template: Problem
    seed: int
    claim: Claim | None
    scores: dict[Gaps, Score] = field(default_factory=dict)
    worst_plans: list[WorstPlan] = field(default_factory=list)
    # The layout with the highest ratio.
    best: Gaps = ()

    @property
    def best_ratio(self) -> float:
        return float(self.scores[self.best].ratio) if self.scores else 0.0

    @property
    def ratio_to_refute(self) -> float:
        """A score above this exceeds the claim by more than rounding error."""
        if not self.claim or self.claim.stop_above > sys.float_info.max:
            return math.inf
        return float(max(self.claim.stop_above, Fraction(0))) * (1 + SCORE_NOISE / 100)

    @property
    def exceeds_claim(self) -> bool:
        return self.best_ratio > self.ratio_to_refute

    def problem(self, gaps: Gaps) -> Problem:
        return replace(self.template, servers=tuple(map(Fraction, accumulate(gaps, initial=0))))

    def task(self, gaps: Gaps, clock: Clock) -> ScoringTask:
        search = ShortSearch(
            seed=self.seed + len(self.scores),
            trials=_SEARCH_TRIALS,
            known_plans=self.worst_plans[-_PLANS_REPLAYED:],
            stop_below=_PROMISING_SHARE * self.best_ratio,
        )
        return ScoringTask(self.setup, self.problem(gaps), search, clock)

    def add(self, gaps: Gaps, score: Score) -> None:
        """Of two scores for one layout the higher stays, since each is a lower bound."""
        previous_best = self.best_ratio
        self.scores[gaps] = score.or_higher(self.scores.get(gaps))
        if score.ratio > previous_best:
            self.best = gaps
        if score.worst_plan and score.ratio > previous_best * _PROMISING_SHARE:
            self.worst_plans = [*self.worst_plans[-_PLANS_REPLAYED:], score.worst_plan]
            # Added each time, so that it is always among those that are replayed.
            if plan_of_best := self.scores[self.best].worst_plan:
                self.worst_plans.append(plan_of_best)

    def evaluate(self, gaps: Gaps, clock: Clock) -> float:
        """The layout's ratio. It is scored now if it has not been before."""
        if gaps not in self.scores:
            self.add(gaps, score_layout(*self.task(gaps, clock)))
        return float(self.scores[gaps].ratio)


def score_layout(setup: Setup, problem: Problem, search: ShortSearch, clock: Clock) -> Score:
    """An error names the servers, since the user did not choose them."""
    try:
        return quick_score(setup, problem, search, clock)
    except InputError as error:
        kind = AlgorithmError if isinstance(error, AlgorithmError) else InputError
        raise kind(f"on the servers {','.join(map(str, problem.servers))}: {error}") from None
