"""The stream of trials: Optuna proposes a round, workers refine it, Optuna hears the scores."""

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import optuna

from adversary.clock import Clock
from adversary.searching.anneal import ONCE, Schedule, ScoredPlan
from adversary.searching.plans import ABANDONED
from adversary.searching.proposals import Parts, Proposal, lifted, new_study, propose
from adversary.searching.refiner import Refiner
from adversary.workers import can_travel, in_parallel
from solvers.compiled.jit import Floats
from solvers.errors import InputError

# Fixed, so that what Optuna knows at each trial does not depend on the number of workers.
ROUND = 8
# A study slows down and grows as it ages, so a long search starts a new one now and then.
_STUDY_LIFETIME = 160


@dataclass
class _Proposer:
    """One study, on new plans or on going on from the best so far."""

    refiner: Refiner
    goes_on: bool
    parts: Parts
    seeds: np.random.Generator
    study: optuna.Study = field(init=False)
    asked: int = 0

    def ask(self, best: ScoredPlan | None) -> tuple[optuna.Study, optuna.Trial, Proposal]:
        seed = int(self.seeds.integers(2**31))
        if self.asked % _STUDY_LIFETIME == 0:
            learning = optuna.samplers.TPESampler(
                seed=seed, n_startup_trials=ROUND, constant_liar=False
            )
            self.study = new_study(
                learning if self.parts.learning else optuna.samplers.RandomSampler(seed)
            )
        self.asked += 1
        trial = self.study.ask()
        return (
            self.study,
            trial,
            propose(trial, self.refiner, best if self.goes_on else None, seed, self.parts),
        )


def plan_trials(
    refiner: Refiner, seed: int, jobs: int, clock: Clock, parts: Parts, limit: int | None
) -> Generator[ScoredPlan, None, None]:
    """Above capacity 1, the first round and some later trials search at capacity 1."""
    seeds = np.random.default_rng(seed)
    small = refiner
    if refiner.problem.total_capacity > refiner.problem.k and refiner.algorithm.set_up_for:
        problem = refiner.problem.at_capacity_one()
        with suppress(InputError):  # a function need not work on a problem that it was not given
            small = Refiner(refiner.algorithm.set_up_for(problem), problem, refiner.patience)
    proposers = {
        (where, goes_on): _Proposer(where, goes_on, parts, seeds)
        for where in (refiner, small)
        for goes_on in (False, True)
    }
    best: dict[Refiner, ScoredPlan] = {}
    jobs = min(jobs, ROUND) if refiner.is_compiled or can_travel(refiner) else 1
    for first in count(0, ROUND):
        numbers = range(first, first + ROUND if limit is None else min(first + ROUND, limit))
        if not numbers:
            return
        places = [small if n < ROUND or n % ROUND < 3 else refiner for n in numbers]
        asked = [
            proposers[where, where in best and n % ROUND in (0, 3, 4)].ask(best.get(where))
            for n, where in zip(numbers, places, strict=True)
        ]
        tasks = [
            (where, where is refiner, *it[2], clock)
            for where, it in zip(places, asked, strict=True)
        ]
        finds = in_parallel(_refined, tasks, jobs, "threading" if refiner.is_compiled else "loky")
        for find, where, (study, trial, _) in zip(finds, places, asked, strict=True):
            study.tell(trial, math.log(max(find.score, 1.0)))
            outcomes = {where: find}
            if where is not refiner and find.score == ABANDONED and not clock.expired:
                small = refiner
            if where is not refiner and find.score > 0:
                outcomes[refiner] = refiner.refine(lifted(find.plan, refiner), ONCE, Clock())
            for place, outcome in outcomes.items():
                # On a plateau the later plan wins, so that going on keeps moving.
                if place not in best or outcome.score >= best[place].score:
                    best[place] = outcome
            yield outcomes.get(refiner, find)


def _refined(
    refiner: Refiner, given: bool, plan: Floats, schedule: Schedule, clock: Clock
) -> ScoredPlan:
    try:
        return refiner.refine(plan, schedule, clock)
    except InputError:
        if given:
            raise
        return ScoredPlan(ABANDONED, plan)
