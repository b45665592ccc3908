"""Carry each saved strategy over to the larger problems: `python -m experiments.share_bounds`.

A strategy for fewer servers or less room serves a larger problem too, so after this step no saved
lower bound falls as k or the capacity grows. `game` and `solve` never see a saved record.
"""

from operator import le
from pathlib import Path

from adversary.engines.game.deterministic.engine import certify_strategy
from adversary.engines.game.deterministic.subproblems import embed_tree
from adversary.records.check import open_record
from adversary.records.files import record_files
from adversary.records.kinds.strategy import Strategy
from adversary.records.store import keep_best
from adversary.records.tree import Node
from solvers.model.problem import Problem
from solvers.model.state import State, initial_state, state_after, surrounding

RESULTS = Path("results")


def _nearest_replies_only(node: Node, state: State) -> Node:
    """The tree as `game` searches it: with the nearest free server on each side of a request."""
    replies = {}
    for server in surrounding(state, node.request):
        child = node.replies[server]
        after = state_after(state, node.request, server)
        replies[server] = child and _nearest_replies_only(child, after)
    return Node(node.request, replies)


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
        best = max(usable, key=lambda strategy: (strategy.ratio, strategy.problem == whole))
        tree = _nearest_replies_only(best.tree, initial_state(best.problem))
        embedded = embed_tree(tree, best.problem, 0, whole)
        path, written, _ = keep_best(RESULTS, certify_strategy(whole, embedded))
        print("saved" if written else "kept", path, flush=True)
