"""What Optuna's samplers gain over random proposals, for layouts and for settings."""

from pathlib import Path
from statistics import mean

import adversary
from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.tune.engine import run_tuning
from adversary.inputs.problems import build_problem
from adversary.inputs.ranges import read_tunable
from adversary.tables import Table
from adversary.workers import job_count, map_in_parallel

_SEEDS = range(100, 110)
_LEANING = f"{Path(__file__).resolve().parents[1]}/algorithms/leaning.py:leaning"
# The algorithm, k and the trials. One with a range is tuned.
_CASES = (
    ("grdy", 5, 240),
    ("grdy", 7, 400),
    ("ptcp", 5, 240),
    ("work-function:gamma=1..10", 4, 48),
    (f"{_LEANING}:lean=-1/2..1/2,shift=-1..1", 3, 96),
)


def _ratios(spec: str, k: int, budget: Budget) -> tuple[float, float]:
    """The best of the sampler's own proposals, and the command's answer."""
    if ".." in spec:
        result = run_tuning(read_tunable(spec, None), build_problem(k), budget, Clock())
    else:
        options = {"seed": budget.seed, "trials": budget.trials, "sampler": budget.sampler}
        result = adversary.search(spec, k=k, any_layout=True, **options)
    section = result.section("tune") or result.section("search")
    return float(section["best_proposed"]), float(result.ratio)


def gains() -> Table:
    rows = []
    for spec, k, trials in _CASES:
        job = "settings (lower is better)" if ".." in spec else "layouts (higher is better)"
        row = {"job": job, "case": f"{spec.rpartition('.py:')[2]}, k={k}", "trials": str(trials)}
        for sampler in ("random", "cmaes", "tpe"):
            runs = [(spec, k, Budget(seed, trials=trials, sampler=sampler)) for seed in _SEEDS]
            proposed, final = zip(*map_in_parallel(_ratios, runs, job_count(None)), strict=True)
            row[sampler] = f"{mean(proposed):.3f}, then {mean(final):.3f}"
        rows.append(row)
    note = (
        "The mean ratio over ten seeds: of the best proposal, then of the answer, for which "
        "simpler neighbours are tried too. Layouts use CMA-ES by default, and settings TPE."
    )
    return Table("Optuna against random proposals", rows, note)
