"""The refiner: simulated annealing over plans, compiled."""

import math
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.moves import mutate
from adversary.engines.search.plans import ABANDONED, COLUMNS, ScoredPlan, Workspace, play_plan
from solvers.compiled.compiled_algorithm import CompiledForm
from solvers.compiled.jit import Floats, inlined, kernel

_CURRENT, _BEST, _CHANGED, _PLAYED = range(4)
_FINAL_COOLING = 0.01
# Requests played between two looks at the clock.
_CHUNK = 100_000


class Schedule(NamedTuple):
    seed: int
    steps: int
    # Relative to the score, at the first step.
    temperature: float
    raw_share: float


# Plays a plan as it is.
ONCE = Schedule(0, 1, 0.0, 0.0)


class TrialStart(NamedTuple):
    # The trial starts from the best of these.
    plans: list[Floats]
    schedule: Schedule


def anneal(
    compiled: CompiledForm,
    workspace: Workspace,
    starts: list[Floats],
    schedule: Schedule,
    clock: Clock,
) -> ScoredPlan:
    plan = starts[0]
    if len(starts) > 1:
        plan = max(starts, key=lambda it: anneal(compiled, workspace, [it], ONCE, clock).score)
    plans, scores = np.stack([plan] * 4), np.full(2, ABANDONED)
    chunk = max(1, _CHUNK // len(plan))
    for first in range(0, schedule.steps, chunk):
        last = min(first + chunk, schedule.steps)
        if not _anneal(compiled, workspace, plans, scores, schedule, first, last) or clock.expired:
            break
    return ScoredPlan(float(scores[_BEST]), plans[_BEST].copy())


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        for column in range(COLUMNS):
            target[row, column] = source[row, column]


@kernel
def _anneal(
    compiled: CompiledForm,
    workspace: Workspace,
    plans: Floats,
    scores: Floats,
    schedule: Schedule,
    first: int,
    last: int,
) -> bool:
    np.random.seed((schedule.seed + first) % 2**32)
    for step in range(first, last):
        _copy(plans[_CURRENT], plans[_CHANGED])
        if step > 0:
            mutate(workspace, plans[_CHANGED], schedule.raw_share)
        score = play_plan(compiled, workspace, plans[_CHANGED], plans[_PLAYED])
        if score == ABANDONED:
            return False
        temperature = schedule.temperature * _FINAL_COOLING ** (step / schedule.steps)
        if score >= scores[_CURRENT] * math.exp(temperature * math.log(1 - np.random.random())):
            scores[_CURRENT] = score
            _copy(plans[_PLAYED], plans[_CURRENT])
            if score > scores[_BEST]:
                scores[_BEST] = score
                _copy(plans[_PLAYED], plans[_BEST])
    return True
