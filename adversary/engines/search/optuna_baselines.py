"""Optuna's samplers on raw positions, with no refiner: what the engine is measured against."""

from collections.abc import Generator
from itertools import count

from adversary.clock import Clock
from adversary.engines.search.annealer import Refiner
from adversary.engines.search.annealing_loop import ONCE, ScoredPlan
from adversary.engines.search.plans import ANCHOR


def raw_trials(
    refiner: Refiner, sampler: str, seed: int, clock: Clock, limit: int | None
) -> Generator[ScoredPlan, None, None]:
    from adversary.studies import new_study, sampler_named

    study = new_study(sampler_named(sampler, seed))
    plan = refiner.resting_plan()
    for _ in count() if limit is None else range(limit):
        trial = study.ask()
        for row in range(len(plan)):
            if refiner.problem.on_line:
                plan[row, ANCHOR] = trial.suggest_float(
                    f"r{row}", refiner.slots[0], refiner.slots[-1]
                )
            else:
                plan[row, ANCHOR] = trial.suggest_int(
                    f"r{row}", 0, len(refiner.frame.distances) - 1
                )
        find = refiner.refine([plan], ONCE, clock)
        study.tell(trial, find.score)
        yield find
