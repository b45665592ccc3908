"""Running trials until there is a reason to stop, and keeping their best plans."""

import math
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from adversary.budget import TRIALS_USED_UP, Budget
from adversary.clock import Clock, Progress
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.exact_sequences import witness_of_plan
from adversary.engines.search.plans import ScoredPlan
from adversary.engines.search.proposals.optuna_trials import optuna_trials
from adversary.engines.search.trial_rounds import annealing_trials
from adversary.records.claims import Claim
from adversary.witness.witness import Witness

# An estimate above this may stand for an infinite ratio.
LOOKS_UNBOUNDED = 1e8
_FINALISTS = 3
# A smaller relative gain does not count as progress.
_LEAST_GAIN = 1e-5
# A start has reached a ratio if it comes this close.
_SHARE_TO_REACH = 0.999
# An estimate above this share of the claim is checked exactly at once.
_NEAR_CLAIM = Fraction(999_999, 10**6)
# The fewest trials without a gain after which the search has stalled.
_PATIENCE_FOR_RULES, _PATIENCE = 64, 120
_PATIENCE_FOR_PROPOSALS = 2000
# Against an algorithm that reads its history, a search with no given budget also ends if there
# are this many independent starts (from random plans), and all have reached the best.
_AGREEING_STARTS = 32


class Gain(NamedTuple):
    trial: int
    estimate: float


@dataclass
class Exploration:
    """What the trials have given so far."""

    trials: int = 0
    # The best few plans with different scores, best first.
    finalists: list[ScoredPlan] = field(default_factory=list)
    gains: list[Gain] = field(default_factory=list)
    # The best score that each independent start has led to, by its number.
    best_of_start: dict[int, float] = field(default_factory=dict)
    # The last plan that was made exact early, because it might have ended the search.
    early_witness: Witness | None = None
    stopped: str = TRIALS_USED_UP

    @property
    def last_gain(self) -> Gain:
        return self.gains[-1] if self.gains else Gain(0, 1.0)

    def add(self, find: ScoredPlan) -> bool:
        """Count a trial. Returns whether its plan is the best so far."""
        self.trials += 1
        if find.origin is not None and find.score > self.best_of_start.get(find.origin, 0):
            self.best_of_start[find.origin] = find.score
        if find.score <= 0 or any(find.score == finalist.score for finalist in self.finalists):
            return False
        ranking = sorted([*self.finalists, find], key=lambda finalist: -finalist.score)
        self.finalists = ranking[:_FINALISTS]
        if not self.gains or find.score > self.last_gain.estimate * (1 + _LEAST_GAIN):
            self.gains.append(Gain(self.trials, find.score))
        return find is self.finalists[0]

    def starts_reaching(self, ratio: float) -> int:
        """How many independent starts came within 0.1% of this ratio."""
        return sum(score >= ratio * _SHARE_TO_REACH for score in self.best_of_start.values())

    def agreement(self) -> str | None:
        """Say so if many starts were made, and every one has reached the best.

        A majority is not enough: where starts end at different ratios, a rare one may end higher.
        """
        starts = len(self.best_of_start)
        all_agree = self.starts_reaching(self.last_gain.estimate) == starts
        return "all independent starts agreed" if all_agree and starts >= _AGREEING_STARTS else None

    def stall(self, patience: int) -> str | None:
        """Say so if there was no gain for `patience` trials, nor in the later half of them all."""
        idle = self.trials - self.last_gain.trial
        has_stalled = idle >= max(patience, self.last_gain.trial)
        return f"no gain in the last {idle} trials" if has_stalled else None


def explore(
    annealer: Annealer, budget: Budget, claim: Claim | None, clock: Clock, progress: Progress
) -> Exploration:
    """Run trials until the budget ends them, or an exact sequence settles the question."""
    exploration, trials_clock = Exploration(), clock.within(math.inf)
    finds = (
        optuna_trials(annealer, budget.sampler, budget.seed, trials_clock)
        if budget.sampler
        else annealing_trials(annealer, budget, trials_clock)
    )
    patience = _PATIENCE_FOR_RULES if annealer.algorithm.rule else _PATIENCE
    patience = _PATIENCE_FOR_PROPOSALS if budget.sampler else patience
    worth_checking = min(LOOKS_UNBOUNDED, claim.stop_above * _NEAR_CLAIM if claim else math.inf)
    with closing(finds):
        for find in finds:
            reason = None
            if exploration.add(find) and find.score > worth_checking:
                witness = exploration.early_witness = witness_of_plan(annealer, find.plan, clock)
                reason = _conclusion(witness, claim, annealer.algorithm.uses_floats)
            progress(f"trial {exploration.trials}, best about {exploration.last_gain.estimate:.6g}")
            stalled = exploration.stall(patience)
            if annealer.may_read_history and not (budget.seconds or budget.trials):
                stalled = stalled or exploration.agreement()
            if reason := reason or budget.reason_to_stop(exploration.trials, clock, stalled):
                exploration.stopped = reason
                break
        if clock.seconds_left == 0 and not budget.sampler:
            for find in finds:  # the trials that other workers ran until the time was up
                if find.score > 0:
                    exploration.add(find)
        trials_clock.deadline = 0  # ends the trials that other threads have begun
    return exploration


def _conclusion(witness: Witness, claim: Claim | None, uses_floats: bool) -> str | None:
    """Why this sequence makes more trials needless, if it does."""
    if claim and witness.ratio > claim.clearly_above(uses_floats):
        return "a sequence exceeded the claim"
    return "the ratio is unbounded" if witness.limit == math.inf else None
