"""Carry each saved strategy over to the larger problems: `python -m experiments.share_bounds`.

A strategy for fewer servers or less room serves a larger problem too, so after this step no saved
lower bound falls as k or the capacity grows. `game` and `solve` never see a saved record.
"""

from operator import le
from pathlib import Path

from adversary.engines.game.deterministic.engine import certified_strategy
from adversary.engines.game.deterministic.subproblems import Subproblem
from adversary.records.check import open_record
from adversary.records.files import record_files
from adversary.records.kinds.strategy import Strategy
from adversary.records.store import keep_best
from adversary.records.tree import Node
from solvers.model.state import State, initial_state, state_after, surrounding

RESULTS = Path("results")


def _planned(node: Node, state: State) -> Node:
    """Only the replies next to each request, as `game` plans them."""
    replies = {j: node.replies[j] for j in surrounding(state, node.request)}
    after = {j: state_after(state, node.request, j) for j in replies}
    return Node(node.request, {j: it and _planned(it, after[j]) for j, it in replies.items()})


if __name__ == "__main__":
    records = (open_record(path)[0] for path in record_files(RESULTS / "game"))
    saved = [
        it
        for it in records
        if isinstance(it, Strategy) and it.problem.servers == tuple(range(it.problem.k))
    ]
    for whole in (it.problem for it in saved):
        fitting = [
            it
            for it in saved
            if it.problem.k <= whole.k and all(map(le, it.problem.capacities, whole.capacities))
        ]
        best = max(fitting, key=lambda it: (it.ratio, it.problem == whole))
        tree = _planned(best.tree, initial_state(best.problem))
        lifted = Subproblem(best.problem, 0, 0, 0).lifted(tree, whole)
        path, written, _ = keep_best(RESULTS, certified_strategy(whole, lifted))
        print("saved" if written else "kept", path, flush=True)
