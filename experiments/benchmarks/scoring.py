"""The batch simulator against code that a researcher would write, and as sequences grow."""

import json
import math
import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

import adversary
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer, TrialStart
from adversary.engines.search.trial_starts import draw_start
from adversary.inputs.algorithms import resolve
from adversary.inputs.problems import build_problem
from adversary.tables import Table
from experiments.algorithms.work import work
from experiments.benchmarks.release import release_folder, run_python
from solvers.algorithms.catalogue import built_in
from solvers.compiled.jit import Floats
from solvers.compiled.simulator import Simulator


def plain_python(batch: Floats) -> Floats:
    """GRDY's ratio for each row on equidistant servers, by a loop and SciPy's assignment."""
    servers, ratios = [float(j) for j in range(batch.shape[1])], []
    for requests in batch.tolist():
        free, online = servers.copy(), 0.0
        for request in requests:
            server = min(reversed(free), key=lambda position: abs(request - position))
            free.remove(server)
            online += abs(request - server)
        costs = np.abs(np.subtract.outer(requests, servers))
        ratios.append(online / costs[linear_sum_assignment(costs)].sum())
    return np.array(ratios)


def numpy_only(batch: Floats) -> Floats:
    """The same ratios, with all the rows served together by array operations."""
    servers, rows = np.arange(batch.shape[1], dtype=float), np.arange(len(batch))
    free_positions, online = np.tile(servers, (len(batch), 1)), np.zeros(len(batch))
    for requests in batch.T:
        distances = np.abs(free_positions - requests[:, None])
        chosen = distances.argmin(axis=1)
        online += distances[rows, chosen]
        free_positions[rows, chosen] = np.inf
    return online / np.abs(np.sort(batch) - servers).sum(axis=1)


def _least_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's least time. They take turns, so that a slow spell hits them all."""
    least = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            least[name] = min(least[name], time.perf_counter() - start)
    return least


def batch() -> Table:
    # Sizes that take about as long each, so that a slow spell is as likely to hit any of them.
    k, sizes = 16, {"compiled": 200_000, "numpy only": 15_000, "plain Python with SciPy": 600}
    sequences = np.random.default_rng(0).uniform(0, k - 1, (sizes["compiled"], k))

    def compiled(batch: Floats) -> Floats:
        return adversary.simulate("grdy", batch, k=k).ratio

    ways = dict(zip(sizes, (compiled, numpy_only, plain_python), strict=True))
    for way in ways.values():
        np.testing.assert_allclose(way(sequences[:500]), plain_python(sequences[:500]))
    jobs = {name: lambda name=name: ways[name](sequences[: sizes[name]]) for name in ways}
    each = {name: seconds / sizes[name] for name, seconds in _least_seconds(jobs, 30).items()}
    rows = [
        {
            "method": name,
            "batch": f"{sizes[name]:,}",
            "ns per sequence": f"{seconds * 1e9:.0f}",
            "time / compiled": f"{seconds / each['compiled']:.1f}",
        }
        for name, seconds in each.items()
    ]
    note = (
        "The compiled figure is that of `simulate`, which scores many sequences side by side; the "
        "search does not. Each method's best of 30 turns, after a check that they agree."
    )
    return Table("Batch scoring of GRDY at k=16, on one core", rows, note)


def _run_trials(annealer: Annealer, starts: list[TrialStart]) -> None:
    for start in starts:
        annealer.anneal(start, Clock())


def _evaluations_of_release() -> dict[str, int]:
    """Evaluations a second for each algorithm, by the release's own copy of this benchmark."""
    program = (
        "import json; from experiments.benchmarks.scoring import evaluations; "
        "print(json.dumps(evaluations().rows))"
    )
    rows = json.loads(run_python(release_folder(), program))
    return {row["algorithm"]: int(row["evaluations a second"].replace(",", "")) for row in rows}


def evaluations() -> Table:
    k, rows, release = 16, [], _evaluations_of_release()
    problem, batch = build_problem(k), np.random.default_rng(0).uniform(0, k - 1, (300, k))
    for name, spec in {
        "GRDY": "grdy",
        "work function": "work-function:gamma=2",
        "Harmonic": "harmonic",
        "work function as a user's code": work,
    }.items():
        annealer = Annealer(resolve(spec, problem), problem, None)
        starts = [draw_start(annealer, None, seed) for seed in range(3)]
        least = _least_seconds(
            {
                "search": partial(_run_trials, annealer, starts),
                "plain": lambda: plain_python(batch),
            },
            3,
        )
        each = least["search"] / sum(start.schedule.steps for start in starts)
        rows.append(
            {
                "algorithm": name,
                "evaluations a second": f"{1 / each:,.0f}",
                "times plain Python's GRDY": f"{least['plain'] / len(batch) / each:.2f}",
                "speed / release's": f"{1 / each / release[name]:.2f}",
            }
        )
    note = (
        "One evaluation changes a sequence, plays it and computes the optimum. "
        "Plain Python is timed again for each row."
    )
    return Table("The search's own speed at k=16, on one core", rows, note)


def growth() -> Table:
    """The number of requests n grows with the capacity at k=16, and then with k."""
    rows = []
    for k, capacity in ((16, 16), (16, 64), (16, 256), (16, 1024), (64, 1), (256, 1), (1024, 1)):
        problem, n = build_problem(k, capacity=capacity), k * capacity
        simulator = Simulator.of(built_in("grdy", problem), problem)
        sequences = np.random.default_rng(0).uniform(0, k - 1, (2**20 // n, n))
        job = {"score": lambda score=simulator.score, batch=sequences: score(batch)}
        each = _least_seconds(job, 7)["score"] / len(sequences)
        rows.append(
            {
                "k": str(k),
                "n": str(n),
                "µs per sequence": f"{each * 1e6:.1f}",
                "ns / (n log2 n)": f"{each * 1e9 / (n * math.log2(n)):.1f}",
            }
        )
    note = "GRDY. Its table of boundaries has k² entries, which shows at large k."
    return Table("Time to simulate n requests", rows, note)
