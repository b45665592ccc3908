"""The one outer loop: Optuna proposes a batch, workers score it, and Optuna hears the scores."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, TypeVar

import optuna

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.tune.quick_score import Score
from adversary.studies import new_study, sampler_named
from adversary.workers import in_parallel

_Proposal = TypeVar("_Proposal")

# Fixed, so that the proposals do not depend on the number of workers.
BATCH = 8
_NOTICEABLE = 1e-5
_HUGE = 1e12


def scored_proposals(
    propose: Callable[[optuna.Trial], _Proposal],
    task: Callable[[_Proposal], tuple[Any, ...]],
    score: Callable[..., Score],
    sign: int,
    budget: Budget,
    patience: int,
    clock: Clock,
    studies: int = 1,
) -> Iterator[tuple[_Proposal, Score]]:
    """Raise the ratio if `sign` is 1, and lower it if -1. `score(*task(proposal))` gives it.

    A study ends after `patience` trials without a gain, and a new one begins. Without a budget,
    the loop ends after so many `studies` in a row that did not improve on the earlier ones.
    """
    done, overall, fruitless = 0, -math.inf, 0
    for restart in count():
        study = new_study(sampler_named(budget.sampler or "cmaes", 1009 * budget.seed + restart))
        best, idle = -math.inf, 0
        while idle < patience:
            size = min(BATCH, (budget.trials or done + BATCH) - done)
            trials = [study.ask() for _ in range(size)]
            proposals = list(map(propose, trials))
            scores = list(in_parallel(score, list(map(task, proposals)), budget.jobs))
            for trial, proposal, it in zip(trials, proposals, scores, strict=True):
                study.tell(trial, value := sign * math.log(max(1, min(it.ratio, _HUGE))))
                idle, done = 0 if value > best + _NOTICEABLE else idle + 1, done + 1
                best = max(best, value)
                yield proposal, it
            if budget.reason_to_stop(done, clock, stalled=None):
                return
        fruitless = 0 if best > overall + _NOTICEABLE else fruitless + 1
        overall = max(overall, best)
        if fruitless + 1 >= studies and budget.reason_to_stop(done, clock, stalled="no gain"):
            return
