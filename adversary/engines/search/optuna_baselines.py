"""`search --sampler`: Optuna proposes raw positions, as a baseline for the annealing of plans."""

from collections.abc import Generator
from itertools import count

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import ScoredPlan, zero_cost_plan


def optuna_trials(
    annealer: Annealer, sampler: str, budget: Budget, clock: Clock
) -> Generator[ScoredPlan, None, None]:
    """Yield one sequence for each trial. The annealer only plays it."""
    from adversary.studies import new_study, sampler_named

    study = new_study(sampler_named(sampler, budget.seed))
    plan, slots = zero_cost_plan(annealer.slots), annealer.slots
    for _ in range(budget.trials) if budget.trials else count():
        trial = study.ask()
        plan["anchor"] = [
            trial.suggest_float(f"r{step}", slots[0], slots[-1])
            if annealer.problem.on_line
            else trial.suggest_int(f"r{step}", 0, len(annealer.frame.distances) - 1)
            for step in range(len(plan))
        ]
        find = annealer.best_of([plan], clock)
        study.tell(trial, find.score)
        yield find
