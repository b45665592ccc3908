"""Which setting or rule is best? `tune` and `design`."""

from collections.abc import Mapping
from typing import Any

from adversary.api.arguments import checked_budget
from adversary.api.public_records import Result, for_user
from adversary.budget import Budget
from adversary.clock import Progress, interruptible, no_progress
from adversary.inputs.algorithms import AlgorithmSpec
from adversary.inputs.lists import Listing
from adversary.inputs.metrics import Distances
from adversary.inputs.problems import Capacity, build_problem
from adversary.inputs.ranges import read_tunable


def tune(
    algorithm: AlgorithmSpec,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    ranges: Mapping[str, Any] | None = None,
    seed: int = 0,
    seconds: float | None = None,
    trials: int | None = None,
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Result:
    """The worst case of the best setting found, which the result's `algorithm` names.

    Give ranges in the name, as in "work-function:gamma=1..10", or as `ranges={"alpha": (0, 1)}`.
    """
    problem, tunable = build_problem(k, servers, capacity, metric), read_tunable(algorithm, ranges)
    seed, seconds, trials = checked_budget(seed, seconds, trials)
    with interruptible() as clock:
        from adversary.engines.tune.engine import run_tuning
        from adversary.workers import job_count

        budget = Budget(seed, seconds, trials, job_count(jobs))
        return for_user(run_tuning(tunable, problem, budget, clock, progress))


def design(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    capacity: Capacity | None = None,
    seed: int = 0,
    seconds: float | None = None,
    trials: int | None = None,
    progress: Progress = no_progress,
) -> Result:
    """Look for the MPFS rule with the least competitive ratio. The result is an algorithm too."""
    problem = build_problem(k, servers, capacity)
    seed, seconds, trials = checked_budget(seed, seconds, trials)
    with interruptible() as clock:
        from adversary.engines.tune.design import run_design

        return for_user(run_design(problem, Budget(seed, seconds, trials), clock, progress))
