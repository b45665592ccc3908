"""How bad can one algorithm get? `search`, `prove`, `score` and `simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING

from adversary.api.arguments import checked_budget, chosen_class
from adversary.api.public_records import Result, for_user
from adversary.budget import Budget, parse_sampler
from adversary.clock import Progress, checked_seconds, interruptible, no_progress
from adversary.inputs.algorithms import AlgorithmSpec, locate, resolve
from adversary.inputs.lists import Listing
from adversary.inputs.metrics import Distances
from adversary.inputs.problems import Capacity, build_instance, build_problem
from adversary.records.claims import parse_claim
from solvers.algorithms.randomised import retry_if_randomised

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from solvers.compiled.simulator import Scores


def search(
    algorithm: AlgorithmSpec,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    seed: int = 0,
    seconds: float | None = None,
    trials: int | None = None,
    jobs: int | None = 1,
    claim: object = None,
    sampler: str = "plans",
    progress: Progress = no_progress,
    any_layout: bool = False,
    any_metric: bool = False,
) -> Result:
    """Look for the worst sequence. Its `ratio` is an exact lower bound on the competitive ratio.

    With `claim`, a number or a formula, stop at the first sequence above it: see `refuted`.
    With `any_layout` or `any_metric`, look for the worst layout or metric with k servers too.
    Ctrl-C ends the search early with its best so far.
    """
    spaces = chosen_class(
        any_layout, any_metric, k is not None and servers is None and metric is None
    )
    problem = build_problem(k, servers, capacity, metric)
    seed, seconds, trials = checked_budget(seed, seconds, trials)
    claimed = None if claim is None else parse_claim(claim, problem)
    optuna_sampler = parse_sampler(sampler)
    setup = locate(algorithm, Path(), seconds)
    target = None if spaces else setup(problem)
    with interruptible() as clock:
        from adversary.workers import job_count

        budget = Budget(seed, seconds, trials, job_count(jobs), optuna_sampler)
        if target is None:
            from adversary.engines.any_space.engine import run_space_search

            return for_user(
                run_space_search(setup, problem, spaces, budget, claimed, clock, progress)
            )
        from adversary.engines.search.engine import run_search

        return for_user(run_search(target, problem, budget, claimed, clock, progress))


def prove(
    algorithm: AlgorithmSpec,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    claim: object = None,
    seconds: float | None = None,
    jobs: int | None = 1,
    progress: Progress = no_progress,
    any_layout: bool = False,
    any_metric: bool = False,
) -> Result:
    """Compute the exact competitive ratio, as `supremum`: over a whole class, with `any_...`.

    `supremum` is None if the time ran out, or if the proof stopped at a counterexample to `claim`.
    """
    spaces = chosen_class(
        any_layout, any_metric, k is not None and servers is None and metric is None
    )
    problem, seconds = build_problem(k, servers, capacity, metric), checked_seconds(seconds)
    claimed = None if claim is None else parse_claim(claim, problem)
    if spaces:
        setup = locate(algorithm, Path(), seconds)
        with interruptible() as clock:
            from adversary.engines.any_space.class_proof import run_class_proof

            return for_user(
                run_class_proof(setup, problem, spaces, clock, seconds, claimed, progress)
            )
    target = resolve(algorithm, problem, seconds)
    with interruptible() as clock:
        from adversary.engines.prove.engine import run_proof
        from adversary.workers import job_count

        return for_user(
            run_proof(target, problem, clock, seconds, claimed, job_count(jobs), progress)
        )


def score(
    algorithm: AlgorithmSpec,
    requests: Listing,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
) -> Result:
    """Play one sequence exactly, and compare the cost with the offline optimum."""
    problem, sequence = build_instance(k, servers, capacity, metric, requests)
    from adversary.witness.replay import replay

    return for_user(replay(resolve(algorithm, problem), problem, sequence))


def simulate(
    algorithm: AlgorithmSpec,
    batch: "ArrayLike",
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
) -> "Scores":
    """Estimate `online_cost`, `optimal_cost` and `ratio` for each row of an array, in floats.

    On a `metric`, the array holds the names of points.
    """
    from adversary.witness.batch_scores import score_batch

    problem = build_problem(k, servers, capacity, metric)
    return retry_if_randomised(
        resolve(algorithm, problem), lambda target: score_batch(target, problem, batch)
    )
