"""The Python interface. Each function imports its heavy libraries when it is first called.

A problem is `k` (servers at 0 ... k-1), `servers` (a list or a file) or `metric` (a file), with
`capacity`: one number, or one for each server. Bad input raises `InputError`.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.clock import Progress, checked_seconds, interruptible, no_progress
from adversary.inputs.algorithms import AlgorithmSpec, as_recorded, locate, resolve
from adversary.inputs.lists import Listing, read_requests
from adversary.inputs.metrics import Distances
from adversary.inputs.problems import Capacity, File, build_problem
from adversary.inputs.ranges import read_tunable
from adversary.records.check import Verdict, check, open_record
from adversary.records.claims import parse_claim
from adversary.records.files import read_record
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.kinds.priced_automaton import ANY_CAPACITY
from adversary.records.kinds.sequence import OF_WHAT_IT_CARRIES, Result
from adversary.records.kinds.strategy import Strategy
from adversary.records.record import Record
from adversary.records.tree import Node
from solvers.algorithms.online import requests_of, serve
from solvers.algorithms.randomised import retry_if_randomised
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import format_number, parse_whole
from solvers.model.state import initial_state
from solvers.user.watchdog import output_suppressed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from solvers.compiled.simulator import Scores

_SAMPLERS = ("plans", "tpe", "cmaes", "random")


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
) -> Result:
    """Look for the worst sequence. Its `ratio` is an exact lower bound on the competitive ratio.

    With `claim`, a number or a formula, stop at the first sequence above it: see `refuted`.
    With `any_layout`, look for the worst layout of k servers too.
    Ctrl-C ends the search early with its best so far.
    """
    if any_layout and (k is None or servers is not None or metric is not None):
        raise InputError("--any-layout chooses the servers on a line, so give only -k K.")
    problem = build_problem(k, servers, capacity, metric)
    seed, seconds, trials = _budget(seed, seconds, trials)
    claimed = None if claim is None else parse_claim(claim, problem)
    if (sampler := sampler.lower()) not in _SAMPLERS:
        raise unknown("sampler", sampler, _SAMPLERS)
    setup = locate(algorithm, Path(), seconds)
    target = setup(problem)
    with interruptible() as clock:
        from adversary.engines.search.engine import Settings, run_search
        from adversary.workers import job_count

        if any_layout:
            from adversary.engines.any_space.layouts import run_layout_search
            from adversary.engines.tune.optuna_loop import Budget

            outer = None if sampler == "plans" else sampler
            budget = Budget(seed, seconds, trials, job_count(jobs), outer)
            return run_layout_search(setup, problem, budget, claimed, clock, progress)
        settings = Settings(seed, seconds, trials, job_count(jobs), claimed, sampler)
        return run_search(target, problem, settings, clock, progress)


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
    problem = build_problem(k, servers, capacity, metric)
    sequence = read_requests(requests, problem)
    from adversary.witness.replay import replay

    return replay(resolve(algorithm, problem), problem, sequence)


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
) -> Result:
    """Compute the exact competitive ratio, as `supremum`.

    `supremum` is None if the time ran out, or if the proof stopped at a counterexample to `claim`.
    """
    problem, seconds = build_problem(k, servers, capacity, metric), checked_seconds(seconds)
    claimed = None if claim is None else parse_claim(claim, problem)
    target = resolve(algorithm, problem, seconds)
    with interruptible() as clock:
        from adversary.engines.prove.engine import run_proof
        from adversary.workers import job_count

        return run_proof(target, problem, clock, seconds, claimed, job_count(jobs), progress)


def game(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    seconds: float | None = None,
    progress: Progress = no_progress,
    randomised: bool = False,
) -> Any:
    """Find a `Strategy` that forces its `ratio` on every deterministic algorithm.

    With `randomised`, find a distribution over sequences that forces it on every algorithm.
    """
    problem, seconds = build_problem(k, servers, capacity, metric), checked_seconds(seconds)
    with interruptible() as clock:
        if randomised:
            from adversary.engines.game.randomised.engine import run_randomised_game

            return run_randomised_game(problem, clock, seconds, progress)
        from adversary.engines.game.deterministic.engine import run_game

        return run_game(problem, clock, seconds, progress)


def solve(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    claim: object = None,
    seconds: float | None = None,
    progress: Progress = no_progress,
) -> AutomatonRecord | Strategy:
    """Bracket the best possible ratio: an automaton, with a strategy as its `other_end`.

    With `capacity="any"` one automaton serves every capacity. If a strategy exceeds `claim`, that
    is returned, and the automaton is its `other_end`.
    """
    any_capacity = isinstance(capacity, str) and capacity.strip().lower() == ANY_CAPACITY
    problem = build_problem(k, servers, 1 if any_capacity else capacity, metric)
    problem = problem.at_capacity_one() if any_capacity else problem
    seconds = checked_seconds(seconds)
    claimed = None if claim is None else parse_claim(claim, problem)
    with interruptible() as clock:
        from adversary.engines.solve.engine import run_solve

        return run_solve(problem, any_capacity, clock, seconds, claimed, progress)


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
    seed, seconds, trials = _budget(seed, seconds, trials)
    with interruptible() as clock:
        from adversary.engines.tune.design import run_design
        from adversary.engines.tune.optuna_loop import Budget

        return run_design(problem, Budget(seed, seconds, trials), clock, progress)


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
    seed, seconds, trials = _budget(seed, seconds, trials)
    with interruptible() as clock:
        from adversary.engines.tune.engine import run_tuning
        from adversary.engines.tune.optuna_loop import Budget
        from adversary.workers import job_count

        budget = Budget(seed, seconds, trials, job_count(jobs))
        return run_tuning(tunable, problem, budget, clock, progress)


def simulate(
    algorithm: AlgorithmSpec,
    batch: "ArrayLike",
    *,
    k: int | None = None,
    servers: Listing | None = None,
    capacity: Capacity | None = None,
) -> "Scores":
    """Estimate `online_cost`, `optimal_cost` and `ratio` for each row of an array, in floats."""
    from adversary.witness.batch_scores import score_batch

    problem = build_problem(k, servers, capacity)
    return retry_if_randomised(
        resolve(algorithm, problem), lambda it: score_batch(it, problem, batch)
    )


def play_strategy(strategy: Strategy, algorithm: AlgorithmSpec) -> Result:
    from adversary.witness.replay import replay

    opponent, state = resolve(algorithm, strategy.problem), initial_state(strategy.problem)
    node: Node | None = strategy.tree
    with opponent.guard(None), output_suppressed():
        while node:
            state = serve(opponent, state, node.request)
            node = node.replies[state.history[-1][1]]
    played = {"strategy_ratio": format_number(strategy.ratio)}
    return replay(opponent, strategy.problem, requests_of(state), played=played)


def verify(
    record: File | Mapping[str, Any] | Record,
    algorithm: AlgorithmSpec | None = None,
    *,
    prove: bool = False,
) -> Verdict:
    """Check every figure of a record. Code that the record names is never run; `algorithm` is.

    With `prove`, a supremum that the checker cannot reach by itself is proved again.
    """
    return examine(record, algorithm, prove)[1]


def examine(
    record: File | Mapping[str, Any] | Record, algorithm: AlgorithmSpec | None, prove: bool
) -> tuple[Record | None, Verdict]:
    if isinstance(record, Record):
        record = record.record
    elif isinstance(record, str | os.PathLike):
        record = read_record(Path(record))
    elif not isinstance(record, Mapping):
        raise InputError(f"a record is a path, a result or a dict, not {excerpt(record)}.")
    parsed, verdict = check(record)
    if not isinstance(result := parsed, Result):
        return parsed, verdict
    if algorithm is not None:
        player = as_recorded(algorithm, record)
        with player.guard(None):
            parsed, verdict = check(record, player)
    tied = OF_WHAT_IT_CARRIES in verdict.notes and algorithm is not None
    if prove and verdict and (tied or not verdict.rechecked):
        from adversary.engines.prove.recheck import recheck_supremum

        known = (
            result.named_algorithm() if algorithm is None else resolve(algorithm, result.problem)
        )
        verdict = recheck_supremum(result, known, verdict)
    return (parsed if verdict else None), verdict


def load(path: File) -> Any:
    """Read a saved record, which must pass `verify`. Its class is that of its kind."""
    return open_record(path)[0]


def _budget(
    seed: int, seconds: float | None, trials: int | None
) -> tuple[int, float | None, int | None]:
    if seconds is not None and trials is not None:
        raise InputError("give seconds or trials, not both.")
    trials = None if trials is None else parse_whole(trials, "trials")
    return parse_whole(seed, "the seed", least=0), checked_seconds(seconds), trials
