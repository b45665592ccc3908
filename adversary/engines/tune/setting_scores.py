"""The settings that `tune` has tried, their scores, and which of them is best so far."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.tune.quick_score import (
    Score,
    ScoringTask,
    ShortSearch,
    WorstPlan,
    quick_score,
)
from adversary.inputs.algorithms import Setup
from adversary.inputs.ranges import Tunable
from solvers.errors import InputError
from solvers.model.numbers import simple_fractions_near
from solvers.model.problem import Problem

# One value for each range.
Setting = tuple[Fraction, ...]

# A simpler setting wins if its ratio is within this factor of the least.
SIMPLICITY_MARGIN = 1 + 1e-4
# The worst plan of a setting within this factor of the least ratio is replayed on later settings.
_WORTH_REPLAYING = 1.1
_PLANS_REPLAYED = 48


@dataclass
class SettingScores:
    tunable: Tunable
    problem: Problem
    seed: int
    scores: dict[Setting, Score] = field(default_factory=dict)
    worst_plans: list[WorstPlan] = field(default_factory=list)
    # The settings that have had a long search, as well as a short one.
    rechecked: set[Setting] = field(default_factory=set)

    @property
    def least_ratio(self) -> float:
        return min((float(score.ratio) for score in self.scores.values()), default=math.inf)

    @property
    def best(self) -> Setting:
        """The setting with the smallest denominators among those near the least ratio."""
        limit = self.least_ratio * SIMPLICITY_MARGIN
        return min(
            (setting for setting, score in self.scores.items() if score.ratio <= limit),
            key=lambda setting: (
                sum(value.denominator for value in setting),
                self.scores[setting].ratio,
            ),
        )

    def task(self, setting: Setting, trials: int, clock: Clock) -> ScoringTask:
        """Its search stops early once the setting is seen to be worse than another."""
        others = (float(score.ratio) for other, score in self.scores.items() if other != setting)
        search = ShortSearch(
            seed=self.seed + len(self.scores) + len(self.rechecked),
            trials=trials,
            known_plans=self.worst_plans[-_PLANS_REPLAYED:],
            stop_above=min(others, default=math.inf) * SIMPLICITY_MARGIN,
        )
        return ScoringTask(self.tunable.member(setting), self.problem, search, clock)

    def add(self, setting: Setting, score: Score) -> None:
        """Of two scores for one setting the higher stays, since each is a lower bound."""
        if score.worst_plan and score.ratio < _WORTH_REPLAYING * self.least_ratio:
            self.worst_plans.append(score.worst_plan)
        self.scores[setting] = score.or_higher(self.scores.get(setting))

    def evaluate(self, setting: Setting, trials: int, clock: Clock) -> None:
        self.add(setting, score_or_failure(*self.task(setting, trials, clock)))

    def roundings(self, setting: Setting, shares: list[Fraction]) -> list[Setting]:
        """For each share, the simplest setting within that share of each range's width."""
        columns = []
        for value, (low, high) in zip(setting, self.tunable.ranges.values(), strict=True):
            simple = simple_fractions_near(value, (share * (high - low) for share in shares))
            columns.append([max(low, min(fraction, high)) for fraction in simple])
        return list(zip(*columns, strict=True))


def score_or_failure(setup: Setup, problem: Problem, search: ShortSearch, clock: Clock) -> Score:
    """An invalid setting is no error here: a range may well end at one, such as gamma=0."""
    try:
        return quick_score(setup, problem, search, clock)
    except InputError:
        return Score(math.inf, failed=True)
