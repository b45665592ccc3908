"""The Python interface. Each function imports its heavy libraries when it is first called.

A problem is `k` (servers at 0 ... k-1), `servers` (a list or a file) or `metric` (a file), with
`capacity`: one number, or one for each server. Bad input raises `InputError`.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.clock import Progress, checked_seconds, interruptible, no_progress
from adversary.game.strategy import Strategy, strategy_of
from adversary.inputs.algorithms import AlgorithmSpec, as_recorded, resolve
from adversary.inputs.claims import parse_claim
from adversary.inputs.lists import Listing, read_requests
from adversary.inputs.problems import Capacity, File, build_problem
from adversary.records import fields
from adversary.records.check import Verdict, check
from adversary.records.files import read_record
from adversary.records.result import Result, result_of
from solvers.errors import InputError, excerpt
from solvers.exact import parse_whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from solvers.compiled.simulator import Scores


def search(
    algorithm: AlgorithmSpec,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: File | None = None,
    capacity: Capacity | None = None,
    seed: int = 0,
    seconds: float | None = None,
    trials: int | None = None,
    jobs: int | None = 1,
    claim: object = None,
    sampler: str = "plans",
    progress: Progress = no_progress,
) -> Result:
    """Look for the worst sequence. Its `ratio` is an exact lower bound on the competitive ratio.

    With `claim`, a number or a formula, stop at the first sequence above it: see `refuted`.
    Ctrl-C ends the search early with its best so far.
    """
    problem = build_problem(k, servers, capacity, metric)
    seed, seconds, trials = _budget(seed, seconds, trials)
    claimed = None if claim is None else parse_claim(claim, problem)
    target = resolve(algorithm, problem, seconds)
    with interruptible() as clock:
        from adversary.search.engine import Settings, run_search
        from adversary.workers import job_count

        settings = Settings(seed, seconds, trials, job_count(jobs), claimed, sampler.lower())
        return run_search(target, problem, settings, clock, progress)


def score(
    algorithm: AlgorithmSpec,
    requests: Listing,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: File | None = None,
    capacity: Capacity | None = None,
) -> Result:
    """Play one sequence exactly, and compare the cost with the offline optimum."""
    problem = build_problem(k, servers, capacity, metric)
    sequence = read_requests(requests, problem)
    from adversary.certify.replay import replay

    return replay(resolve(algorithm, problem), problem, sequence)


def prove(
    algorithm: AlgorithmSpec,
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: File | None = None,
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
        from adversary.prove.prover import run_proof
        from adversary.workers import job_count

        return run_proof(target, problem, clock, seconds, claimed, job_count(jobs), progress)


def game(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: File | None = None,
    capacity: Capacity | None = None,
    seconds: float | None = None,
    progress: Progress = no_progress,
) -> Strategy:
    """Find a strategy that forces its `ratio` on every deterministic algorithm."""
    problem, seconds = build_problem(k, servers, capacity, metric), checked_seconds(seconds)
    with interruptible() as clock:
        from adversary.game.solver import run_game

        return run_game(problem, clock, seconds, progress)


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
        from adversary.prove.design import run_design

        return run_design(problem, seed, clock, seconds, trials, progress)


def simulate(
    algorithm: AlgorithmSpec,
    batch: "ArrayLike",
    *,
    k: int | None = None,
    servers: Listing | None = None,
    capacity: Capacity | None = None,
) -> "Scores":
    """Estimate `online_cost`, `optimal_cost` and `ratio` for each row of an array, in floats."""
    from solvers.compiled.simulator import Simulator

    problem = build_problem(k, servers, capacity)
    return Simulator.of(resolve(algorithm, problem), problem).score(batch)


def verify(
    record: File | Mapping[str, Any] | Result | Strategy, algorithm: AlgorithmSpec | None = None
) -> Verdict:
    """Check every figure of a record. Code that the record names is never run; `algorithm` is."""
    if isinstance(record, Result | Strategy):
        record = record.record
    elif isinstance(record, str | os.PathLike):
        record = read_record(Path(record))
    elif not isinstance(record, Mapping):
        raise InputError(f"a record is a path, a result or a dict, not {excerpt(record)}.")
    verdict = check(record)
    if algorithm is None or not verdict or fields.kind_of(record) == "strategy":
        return verdict
    player = as_recorded(algorithm, record)
    with player.guard(None):
        return check(record, player)


def load(path: File) -> Result | Strategy:
    """Read a saved record, which must pass `verify`."""
    record = read_record(Path(path))
    if not (verdict := check(record)):
        raise InvalidRecord(path, verdict.reason)
    return strategy_of(record) if fields.kind_of(record) == "strategy" else result_of(record)


class InvalidRecord(InputError):
    """The file is a record, but not a true one."""

    def __init__(self, path: File, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"{self.path} is invalid: {self.reason}"


def _budget(
    seed: int, seconds: float | None, trials: int | None
) -> tuple[int, float | None, int | None]:
    if seconds is not None and trials is not None:
        raise InputError("give seconds or trials, not both.")
    trials = None if trials is None else parse_whole(trials, "trials")
    return parse_whole(seed, "the seed", least=0), checked_seconds(seconds), trials
