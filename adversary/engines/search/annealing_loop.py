"""Simulated annealing over plans: the compiled loop, and the Python that watches the clock."""

import math
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.move_odds import FOR_RULES
from adversary.engines.search.moves import mutate_plan
from adversary.engines.search.normal_form import normalise_plan
from adversary.engines.search.plan_evaluation import ABANDONED, Evaluator, play_plan
from adversary.engines.search.plans import PLAN_ROW, Plan, ScoredPlan
from solvers.compiled.jit import Floats, Records, inlined, kernel

_REQUESTS_BETWEEN_CLOCK_CHECKS = 100_000
_SCORES = np.dtype([("current", np.float64), ("best", np.float64)])


class Schedule(NamedTuple):
    seed: int
    # Each step evaluates one plan. The first evaluates the starting plan as it is.
    steps: int
    # At the first step. A move that multiplies the score by f < 1 is accepted with probability
    # f ** (1 / temperature).
    temperature: float
    # The temperature falls geometrically, to this share of its first value.
    cooling: float
    # One of the tables in `move_odds`.
    move_odds: Floats
    # Whether to normalise accepted plans, and let requests give way to keep their sides. Both
    # preserve the algorithm's choices, so they need a deterministic algorithm on a line.
    keeps_choices: bool = False


EVALUATE_ONLY = Schedule(seed=0, steps=1, temperature=0.0, cooling=1.0, move_odds=FOR_RULES)


class _Chain(NamedTuple):
    """The state of the Markov chain, which is kept from one call of the kernel to the next."""

    # The last plan that was accepted, and the best so far. Both have been played.
    current: Plan
    best: Plan
    # One `_SCORES`, for those two. Both start as ABANDONED, so the first plan is accepted.
    scores: Records
    # Scratch: the current plan after a move, and that plan once it is played.
    candidate: Plan
    played: Plan


def anneal_plan(evaluator: Evaluator, plan: Plan, schedule: Schedule, clock: Clock) -> ScoredPlan:
    """The best plan seen on the way from `plan`, by the end of the schedule or of the time."""
    plans = np.empty((4, len(plan)), PLAN_ROW)
    plans[:] = plan
    current, best, candidate, played = plans
    chain = _Chain(current, best, np.array([(ABANDONED, ABANDONED)], _SCORES), candidate, played)
    steps_per_call = max(1, _REQUESTS_BETWEEN_CLOCK_CHECKS // len(plan))
    for first in range(0, schedule.steps, steps_per_call):
        end = min(first + steps_per_call, schedule.steps)
        if not _run_steps(evaluator, chain, schedule, first, end) or clock.expired:
            break
    return ScoredPlan(float(chain.scores["best"][0]), best.copy())


@inlined
def _copy_plan(source: Plan, target: Plan) -> None:
    """Copy between plans of one length. A slice assignment would allocate."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _run_steps(
    evaluator: Evaluator, chain: _Chain, schedule: Schedule, first: int, end: int
) -> bool:
    """Advance the chain by the steps from `first` up to `end`. False if a play was abandoned."""
    np.random.seed((schedule.seed + first) % 2**32)
    scores, slots, keeps_choices = chain.scores[0], evaluator.slots, schedule.keeps_choices
    cooling_per_step = schedule.cooling ** (1 / schedule.steps)
    temperature = schedule.temperature * cooling_per_step**first
    for step in range(first, end):
        _copy_plan(chain.current, chain.candidate)
        if step > 0:
            mutate_plan(slots, schedule.move_odds, keeps_choices, chain.current, chain.candidate)
        earlier = chain.current[: len(chain.current) if step > 0 else 0]
        score = play_plan(evaluator, chain.candidate, chain.played, earlier)
        if score == ABANDONED:
            return False
        temperature *= cooling_per_step
        if score >= scores.current * math.exp(temperature * math.log(1 - np.random.random())):
            if keeps_choices:
                normalise_plan(slots, chain.played, evaluator.row_of_slot)
            scores.current = score
            _copy_plan(chain.played, chain.current)
            if score > scores.best:
                scores.best = score
                _copy_plan(chain.played, chain.best)
    return True
