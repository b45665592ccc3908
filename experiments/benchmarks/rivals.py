"""The engine against general optimisers on raw positions, in equal time."""

import random
import time
from itertools import product
from statistics import median

from scipy.optimize import differential_evolution

import adversary
from adversary.inputs.problems import build_problem
from adversary.studies import new_study, sampler_named
from adversary.tables import Table
from adversary.workers import job_count, map_in_parallel
from solvers.algorithms.catalogue import built_in
from solvers.compiled.simulator import Simulator

_SECONDS, _SEEDS = 2, range(5)


def _differential_evolution_ratio(servers: list[int], seed: int) -> float:
    """SciPy's optimiser, given the compiled simulator for a whole generation at a time."""
    problem = build_problem(servers=servers)
    simulator = Simulator.of(built_in("grdy", problem), problem)
    deadline = time.monotonic() + _SECONDS
    outcome = differential_evolution(
        lambda columns: -simulator.score(columns.T).ratio,
        [(servers[0], servers[-1])] * len(servers),
        maxiter=10**9,
        tol=0,
        rng=seed,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: time.monotonic() > deadline,
    )
    return -float(outcome.fun)


def _optuna_ratio(sampler: str, servers: list[int], seed: int) -> float:
    """One study, in which a proposal scores its own ratio."""
    problem = build_problem(servers=servers)
    simulator = Simulator.of(built_in("grdy", problem), problem)
    study, deadline = new_study(sampler_named(sampler, seed)), time.monotonic() + _SECONDS
    while time.monotonic() < deadline:
        trial = study.ask()
        steps = range(len(servers))
        requests = [trial.suggest_float(f"r{step}", servers[0], servers[-1]) for step in steps]
        study.tell(trial, float(simulator.score([requests]).ratio[0]))
    return study.best_value


def _ratio_found(method: str, servers: list[int], seed: int) -> float:
    if method == "differential evolution":
        return _differential_evolution_ratio(servers, seed)
    if method == "engine":
        return float(adversary.search("grdy", servers=servers, seed=seed, seconds=_SECONDS).ratio)
    return _optuna_ratio({"TPE": "tpe", "CMA-ES": "cmaes"}[method], servers, seed)


def equal_time() -> Table:
    rows = []
    for k, even in product((8, 16, 64), (True, False)):
        servers = list(range(k)) if even else sorted(random.Random(k).sample(range(1000), k))
        row = {"k": str(k), "layout": "equidistant" if even else "random"}
        for method in ("engine", "TPE", "CMA-ES", "differential evolution"):
            runs = [(method, servers, seed) for seed in _SEEDS]
            found = sorted(map_in_parallel(_ratio_found, runs, job_count(None)))
            row[method] = f"{median(found):.1f} ({found[0]:.1f} to {found[-1]:.1f})"
        rows.append(row)
    note = (
        "The median and the range over five seeds. The rivals move raw positions, and score each "
        "sequence as it stands on the compiled simulator. Differential evolution is SciPy's."
    )
    return Table(f"Ratio found for GRDY in {_SECONDS} s on one core", rows, note)
