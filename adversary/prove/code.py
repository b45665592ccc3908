"""Proving the ratio of any code on a line, with the subtrees spread over workers."""

import math
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from typing import Any

from adversary.certify.cells import cell_around
from adversary.certify.linear import CannotFollow
from adversary.certify.witness import Witness
from adversary.clock import Clock, Progress, no_progress
from adversary.prove.finding import Finding
from adversary.prove.symbolic import Subtree, refused, walk
from adversary.workers import can_travel, side_by_side
from solvers.errors import InputError
from solvers.online import Algorithm, assignment_of, play
from solvers.problem import Problem
from solvers.user.adopt import trial_sequences

_SPLIT_DEPTH = 2
# Below this many requests, starting workers takes longer than the proof.
_WORTH_WORKERS = 5
_FLOAT_CAVEAT = "float constants count at their exact value, and rounding is not modelled"


def require_followable(algorithm: Algorithm, problem: Problem) -> None:
    """Refuse at once code that is not linear, or that treats linear expressions differently."""
    for requests in trial_sequences(problem):
        try:
            _, choices = cell_around(algorithm, problem, tuple(requests), [0] * len(requests))
        except CannotFollow as refusal:
            raise refused(refusal, algorithm) from None
        if choices != assignment_of(play(algorithm, problem, requests)):
            raise InputError(
                f"{algorithm.name} answers differently in exact arithmetic than on the numbers "
                f"{','.join(map(str, requests))}, so `prove` cannot follow it. Write constants "
                "as fractions, not floats, and do not test the type of a request."
            )


def prove_code(
    algorithm: Algorithm,
    problem: Problem,
    start: Witness,
    clock: Clock,
    above: Fraction | None = None,
    jobs: int = 1,
    progress: Progress = no_progress,
) -> Finding:
    """`start` is any true sequence. The worse it is for the algorithm, the more is pruned."""
    top = walk(algorithm, problem, Subtree(0, []), start, clock, above, _SPLIT_DEPTH)
    best, finished, saw_float = top.best, top.finished, top.saw_float

    def tasks() -> Iterator[tuple[Any, ...]]:
        for subtree in top.subtrees:
            yield algorithm, problem, subtree, best, clock, above

    if finished and best.limit != math.inf:
        parallel = problem.total_capacity >= _WORTH_WORKERS and can_travel(algorithm)
        with closing(side_by_side(walk, tasks(), jobs if parallel else 1)) as tallies:
            for done, tally in enumerate(tallies, 1):
                best = max(best, tally.best, key=lambda witness: witness.merit[:2])
                saw_float |= tally.saw_float
                finished = tally.finished and (done == len(top.subtrees) or not clock.expired)
                progress(f"subtree {done} of {len(top.subtrees)}")
                if not finished or best.limit == math.inf:
                    break
    return Finding(best, finished, _FLOAT_CAVEAT * saw_float)
