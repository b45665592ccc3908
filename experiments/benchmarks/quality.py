"""How often the search reaches the true ratio."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import adversary
from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.engine import run_search
from adversary.engines.search.trial_rounds import annealing_trials
from adversary.inputs.algorithms import AlgorithmSpec, resolve
from adversary.inputs.problems import build_problem
from adversary.tables import Table
from adversary.workers import job_count, map_in_parallel
from experiments.algorithms.nearest import nearest
from solvers.algorithms.automaton import Automaton

_SEEDS = range(100, 110)
_NEAR = 0.999
_AUTOMATA = Path(__file__).resolve().parents[2] / "results" / "solve"


class _Case(NamedTuple):
    name: str
    algorithm: AlgorithmSpec
    k: int
    equidistant: bool
    trials: int
    # What the target is, and its value for a layout. With None, the best over the seeds.
    target_name: str = "best of all runs"
    target: Callable[[list[int]], float] | None = None
    # Certifying a long sequence of a black box takes longer than finding it.
    certified: bool = True

    def servers(self, seed: int) -> list[int]:
        # With no known target the seeds are compared with each other, so they share one layout.
        drawn = random.Random(seed if self.target else _SEEDS[0]).sample(range(10**6), self.k)
        return list(range(self.k)) if self.equidistant else sorted(drawn)


def _proved_for_grdy(servers: list[int]) -> float:
    return float(adversary.prove("grdy", servers=servers).supremum or 0)


def _automaton_as_code(k: int) -> _Case:
    """Its exact ratio is known, and the search sees only its answers."""
    record = adversary.load(_AUTOMATA / f"k{k}-c1.json")
    serve = Automaton(record.states)
    name, ratio = f"a saved automaton as code, k={k}", float(record.ratio)
    return _Case(name, serve, k, True, 8, "its exact ratio", lambda _: ratio)


_CASES = (
    _Case("GRDY, k=128", "grdy", 128, True, 8, "4k-5", lambda servers: 4 * len(servers) - 5),
    _Case("GRDY, 11 random servers", "grdy", 11, False, 8, "proved", _proved_for_grdy),
    _Case("greedy as code, 10 random servers", nearest, 10, False, 8, "proved", _proved_for_grdy),
    _Case("GRDY, 64 random servers", "grdy", 64, False, 32),
    _Case("GRDY, 128 random servers", "grdy", 128, False, 16),
    _Case("greedy as code, 48 random servers (in floats)", nearest, 48, False, 4, certified=False),
    _Case(
        "Permutation, k=12", "permutation", 12, True, 32, "k+1", lambda servers: len(servers) + 1
    ),
    _Case("work function, gamma=3, k=8", "work-function:gamma=3", 8, True, 96),
)


def _ratio_found(case: _Case, seed: int) -> float:
    """A user's function is called in Python throughout, even where it could be recognised."""
    problem = build_problem(servers=case.servers(seed))
    algorithm, budget = resolve(case.algorithm, problem), Budget(seed, trials=case.trials)
    if not case.certified:
        finds = annealing_trials(Annealer(algorithm, problem, None), budget, Clock())
        return max(find.score for find in finds)
    return float(run_search(algorithm, problem, budget, None, Clock(), recognise=False).ratio)


def success_rates() -> Table:
    rows = []
    for case in (*_CASES, *map(_automaton_as_code, (4, 5))):
        ratios = list(
            map_in_parallel(_ratio_found, [(case, seed) for seed in _SEEDS], job_count(None))
        )
        targets = [
            case.target(case.servers(seed)) if case.target else max(ratios) for seed in _SEEDS
        ]
        shares = [ratio / target for ratio, target in zip(ratios, targets, strict=True)]
        reached = f"{sum(share >= _NEAR for share in shares)} ({sum(shares) / len(shares):.1%})"
        rows.append(
            {
                "case": case.name,
                "trials": str(case.trials),
                "target": case.target_name,
                "reached": reached,
            }
        )
    note = (
        "Runs out of ten that come within 0.1% of the target, and the mean share of it reached. "
        "Random servers are drawn anew for each seed if the target is proved. The budgets are "
        "far below the default, so "
        "that differences show. Ten seeds cannot tell small differences from chance."
    )
    return Table("Search quality", rows, note)
