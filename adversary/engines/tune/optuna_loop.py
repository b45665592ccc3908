"""The loop of `tune`, `design` and `--any-layout`: Optuna proposes, and workers score."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, Literal, TypeVar

import optuna

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.tune.quick_score import Score
from adversary.studies import new_study, sampler_named
from adversary.workers import map_in_parallel

_Proposal = TypeVar("_Proposal")

# Fixed, so that the proposals do not depend on the number of workers.
_BATCH_SIZE = 8
# Optuna is told the logarithm of the ratio, so this gain is relative.
_LEAST_GAIN = 1e-5
# Optuna is told this in place of an infinite ratio.
_RATIO_CAP = 1e12


def optimise_ratio(
    direction: Literal["minimise", "maximise"],
    *,
    propose: Callable[[optuna.Trial], _Proposal],
    arguments_for: Callable[[_Proposal], tuple[Any, ...]],
    score: Callable[..., Score],
    budget: Budget,
    clock: Clock,
    patience: int,
    studies: int = 1,
) -> Iterator[tuple[_Proposal, Score]]:
    """Yield each proposal with its score, `score(*arguments_for(proposal))`, from a worker.

    A study ends after `patience` trials without a gain, and a new one begins. If the budget sets
    no limit, the loop ends once the last `studies` studies have not improved on the first of them.
    """
    sign = 1 if direction == "maximise" else -1
    trials_done, best_overall, studies_without_gain = 0, -math.inf, 0
    for restart in count():
        study = new_study(sampler_named(budget.sampler or "cmaes", budget.seed, restart))
        best, trials_without_gain = -math.inf, 0
        while trials_without_gain < patience:
            size = min(_BATCH_SIZE, budget.trials - trials_done) if budget.trials else _BATCH_SIZE
            trials = [study.ask() for _ in range(size)]
            proposals = list(map(propose, trials))
            scores = list(map_in_parallel(score, list(map(arguments_for, proposals)), budget.jobs))
            for trial, proposal, proposal_score in zip(trials, proposals, scores, strict=True):
                value = sign * math.log(max(1, min(proposal_score.ratio, _RATIO_CAP)))
                study.tell(trial, value)
                trials_done += 1
                trials_without_gain = 0 if value > best + _LEAST_GAIN else trials_without_gain + 1
                best = max(best, value)
                yield proposal, proposal_score
            if budget.reason_to_stop(trials_done, clock, stalled=None):
                return
        studies_without_gain = 0 if best > best_overall + _LEAST_GAIN else studies_without_gain + 1
        best_overall = max(best_overall, best)
        stalled = "no gain" if studies_without_gain + 1 >= studies else None
        if budget.reason_to_stop(trials_done, clock, stalled):
            return
