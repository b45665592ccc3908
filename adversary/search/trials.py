"""The stream of trials: Optuna proposes a round, workers refine it, Optuna hears the scores."""

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import optuna

from adversary.clock import Clock
from adversary.search.anneal import ONCE, Find, Schedule
from adversary.search.arena import Arena
from adversary.search.plans import ABANDONED
from adversary.search.proposals import Parts, Proposal, lifted, new_study, propose
from adversary.workers import can_travel, side_by_side
from solvers.compiled.jit import Floats
from solvers.errors import InputError

# Fixed, so that what Optuna knows at each trial does not depend on the number of workers.
ROUND = 8
# A study slows down and grows as it ages, so a long search starts a new one now and then.
_STUDY_LIFETIME = 160


@dataclass
class _Proposer:
    """One study, on new plans or on going on from the best so far."""

    arena: Arena
    goes_on: bool
    parts: Parts
    seeds: np.random.Generator
    study: optuna.Study = field(init=False)
    asked: int = 0

    def ask(self, best: Find | None) -> tuple[optuna.Study, optuna.Trial, Proposal]:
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
            propose(trial, self.arena, best if self.goes_on else None, seed, self.parts),
        )


def plan_trials(
    arena: Arena, seed: int, jobs: int, clock: Clock, parts: Parts, limit: int | None
) -> Generator[Find, None, None]:
    """Above capacity 1, the first round and some later trials search at capacity 1."""
    seeds = np.random.default_rng(seed)
    small = arena
    if arena.problem.total_capacity > arena.problem.k:
        assert arena.algorithm.set_up_for
        problem = arena.problem.at_capacity_one()
        with suppress(InputError):  # a function need not work on a problem that it was not given
            small = Arena(arena.algorithm.set_up_for(problem), problem, arena.patience)
    proposers = {
        (where, goes_on): _Proposer(where, goes_on, parts, seeds)
        for where in (arena, small)
        for goes_on in (False, True)
    }
    best: dict[Arena, Find] = {}
    jobs = min(jobs, ROUND) if arena.compiled or can_travel(arena) else 1
    for first in count(0, ROUND):
        numbers = range(first, first + ROUND if limit is None else min(first + ROUND, limit))
        if not numbers:
            return
        places = [small if n < ROUND or n % ROUND < 3 else arena for n in numbers]
        asked = [
            proposers[where, where in best and n % ROUND in (0, 3, 4)].ask(best.get(where))
            for n, where in zip(numbers, places, strict=True)
        ]
        tasks = [
            (where, where is arena, *it[2], clock) for where, it in zip(places, asked, strict=True)
        ]
        finds = side_by_side(_refined, tasks, jobs, "threading" if arena.compiled else "loky")
        for find, where, (study, trial, _) in zip(finds, places, asked, strict=True):
            study.tell(trial, math.log(max(find.score, 1.0)))
            outcomes = {where: find}
            if where is not arena and find.score == ABANDONED and not clock.expired:
                small = arena
            if where is not arena and find.score > 0:
                outcomes[arena] = arena.refine(lifted(find.plan, arena), ONCE, Clock())
            for place, outcome in outcomes.items():
                # On a plateau the later plan wins, so that going on keeps moving.
                if place not in best or outcome.score >= best[place].score:
                    best[place] = outcome
            yield outcomes.get(arena, find)


def _refined(arena: Arena, given: bool, plan: Floats, schedule: Schedule, clock: Clock) -> Find:
    try:
        return arena.refine(plan, schedule, clock)
    except InputError:
        if given:
            raise
        return Find(ABANDONED, plan)
