"""Proving the ratio of any code on a line, with the subtrees spread over workers."""

import math
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from typing import Any

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.conclusion import Conclusion
from adversary.engines.prove.path_search import Subtree, search_subtree
from adversary.symbolic.concolic import ConcolicOracle
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.requests import unknown_requests, variables_at
from adversary.witness.witness import Witness
from adversary.workers import is_picklable, map_in_parallel
from solvers.algorithms.online import Algorithm
from solvers.model.problem import Problem
from solvers.model.state import initial_state
from solvers.user.algorithm import trial_sequences
from solvers.user.floats import RULE

_SPLIT_DEPTH = 2
# Below this many requests, starting workers takes longer than the proof.
_WORTH_WORKERS = 5


def require_followable(algorithm: Algorithm, problem: Problem) -> None:
    """Refuse at once code that is not linear, or that treats linear expressions differently."""
    for requests in trial_sequences(problem):
        oracle = ConcolicOracle(variables_at(problem, tuple(requests)))
        runner, state = GuardedRunner(algorithm, problem, oracle), initial_state(problem)
        for unknown in unknown_requests(problem, len(requests), oracle):
            state = runner.serve(state, unknown)
        runner.replay(state, requests, off_ties=True)


def prove_code(
    algorithm: Algorithm,
    problem: Problem,
    start: Witness,
    clock: Clock,
    above: Fraction | None = None,
    jobs: int = 1,
    progress: Progress = no_progress,
) -> Conclusion:
    """Search every path. `start` is any sequence: the higher its ratio, the more is pruned."""
    top = search_subtree(algorithm, problem, Subtree(0, []), start, clock, above, _SPLIT_DEPTH)
    best, finished, saw_float = top.best, top.finished, top.saw_float

    def tasks() -> Iterator[tuple[Any, ...]]:
        for subtree in top.subtrees:
            yield algorithm, problem, subtree, best, clock, above

    if finished and best.limit != math.inf:
        parallel = problem.total_capacity >= _WORTH_WORKERS and is_picklable(algorithm)
        with closing(map_in_parallel(search_subtree, tasks(), jobs if parallel else 1)) as results:
            for done, result in enumerate(results, 1):
                best = max(best, result.best, key=lambda witness: witness.merit[:2])
                saw_float |= result.saw_float
                finished = result.finished and (done == len(top.subtrees) or not clock.expired)
                progress(f"subtree {done} of {len(top.subtrees)}")
                if not finished or best.limit == math.inf:
                    break
    return Conclusion(best, finished, RULE if saw_float else "")
