"""The engine against general optimisers on raw positions, in equal time."""

import time

from scipy.optimize import differential_evolution

import adversary
from adversary.inputs.problems import build_problem
from adversary.tables import Table
from solvers.algorithms.catalogue import built_in
from solvers.compiled.simulator import Simulator

_SECONDS = 4


def _evolved(k: int) -> float:
    """SciPy's optimiser, given the compiled simulator for a whole generation at a time."""
    problem = build_problem(k)
    simulator = Simulator.of(built_in("grdy", problem), problem)
    deadline = time.monotonic() + _SECONDS
    outcome = differential_evolution(
        lambda columns: -simulator.score(columns.T).ratio,
        [(0, k - 1)] * k,
        maxiter=10**9,
        tol=0,
        rng=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: time.monotonic() > deadline,
    )
    return -float(outcome.fun)


def equal_time() -> Table:
    rows = []
    for k in (8, 16, 32, 64):
        row = {"k": str(k), "4k-5": str(4 * k - 5)}
        for name, sampler in (("engine", "plans"), ("TPE", "tpe"), ("CMA-ES", "cmaes")):
            found = adversary.search("grdy", k=k, seconds=_SECONDS, sampler=sampler)
            row[name] = f"{float(found.ratio):.2f}"
            if sampler != "plans":
                row[name] += f" (raw {float(found.details['search']['estimates'][-1][1]):.2f})"
        rows.append({**row, "differential evolution": f"{_evolved(k):.2f}"})
    note = "raw: the sampler's own best, before the engine snaps it to the nearest worst case."
    return Table(f"Ratio found for GRDY in {_SECONDS} s on one core", rows, note)
