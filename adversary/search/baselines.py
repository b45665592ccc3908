"""Optuna's samplers on raw positions, with no refiner: what the engine is measured against."""

from collections.abc import Generator
from itertools import count

import optuna

from adversary.clock import Clock
from adversary.search.anneal import ONCE, Find
from adversary.search.arena import Arena
from adversary.search.plans import ANCHOR
from adversary.search.proposals import new_study

SAMPLERS = {
    "tpe": optuna.samplers.TPESampler,
    "cmaes": optuna.samplers.CmaEsSampler,
    "random": optuna.samplers.RandomSampler,
}


def raw_trials(
    arena: Arena, sampler: str, seed: int, clock: Clock, limit: int | None
) -> Generator[Find, None, None]:
    study = new_study(SAMPLERS[sampler](seed=seed % 2**32))
    plan = arena.resting_plan()
    for _ in count() if limit is None else range(limit):
        trial = study.ask()
        for row in range(len(plan)):
            if arena.problem.on_line:
                plan[row, ANCHOR] = trial.suggest_float(f"r{row}", arena.slots[0], arena.slots[-1])
            else:
                plan[row, ANCHOR] = trial.suggest_int(f"r{row}", 0, len(arena.frame.distances) - 1)
        find = arena.refine(plan, ONCE, clock)
        study.tell(trial, find.score)
        yield find
