"""Optuna's samplers on raw positions, with no refiner: what the engine is measured against."""

from collections.abc import Generator
from itertools import count

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import ANCHOR, ScoredPlan


def raw_trials(
    annealer: Annealer, sampler: str, seed: int, clock: Clock, limit: int | None
) -> Generator[ScoredPlan, None, None]:
    from adversary.studies import new_study, sampler_named

    study = new_study(sampler_named(sampler, seed))
    plan = annealer.resting_plan()
    for _ in count() if limit is None else range(limit):
        trial = study.ask()
        for row in range(len(plan)):
            if annealer.problem.on_line:
                plan[row, ANCHOR] = trial.suggest_float(
                    f"r{row}", annealer.slots[0], annealer.slots[-1]
                )
            else:
                plan[row, ANCHOR] = trial.suggest_int(
                    f"r{row}", 0, len(annealer.frame.distances) - 1
                )
        find = annealer.best_of([plan], clock)
        study.tell(trial, find.score)
        yield find
