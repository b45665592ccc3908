"""Carry each saved strategy over to the larger problems: `python -m experiments.share_bounds`.

A strategy for fewer servers or less room serves a larger problem too, so after this step no saved
lower bound falls as k or the capacity grows. Each also gets its exact form. `game` and `solve`
never see a saved record.
"""

from operator import le
from pathlib import Path

from adversary.clock import Clock
from adversary.engines.game.deterministic.algebraic_ratio import with_exact_form
from adversary.engines.game.deterministic.completion import nearest_replies_only
from adversary.engines.game.deterministic.engine import certify_strategy
from adversary.engines.game.deterministic.subproblems import embed_tree
from adversary.records.check import open_record
from adversary.records.files import record_files
from adversary.records.kinds.strategy import Strategy
from adversary.records.store import keep_best
from solvers.model.problem import Problem

RESULTS = Path("results")


def _is_part_of(part: Problem, whole: Problem) -> bool:
    return part.k <= whole.k and all(map(le, part.capacities, whole.capacities))


if __name__ == "__main__":
    records = (open_record(path)[0] for path in record_files(RESULTS / "game"))
    strategies = [
        record
        for record in records
        if isinstance(record, Strategy) and record.problem.servers == tuple(range(record.problem.k))
    ]
    for whole in (strategy.problem for strategy in strategies):
        usable = [strategy for strategy in strategies if _is_part_of(strategy.problem, whole)]
        best = max(usable, key=lambda strategy: (strategy.lower_bound, strategy.problem == whole))
        tree = nearest_replies_only(best.problem, best.tree)
        embedded = embed_tree(tree, best.problem, 0, whole)
        carried = with_exact_form(certify_strategy(whole, embedded), Clock())
        path, written, _ = keep_best(RESULTS, carried)
        print("saved" if written else "kept", path, flush=True)
