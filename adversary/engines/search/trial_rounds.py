"""Annealing trials in parallel rounds. Some restart, and some continue from the best plan so far.

Above capacity 1, the first round and some later trials search the same servers at capacity 1,
where sequences are short. What they find is lifted to the real capacities.
"""

from collections.abc import Generator
from contextlib import suppress
from itertools import count

import numpy as np

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer, TrialStart
from adversary.engines.search.plan_evaluation import ABANDONED
from adversary.engines.search.plans import ScoredPlan, lift_plan
from adversary.engines.search.trial_starts import draw_start
from adversary.workers import is_picklable, map_in_parallel
from solvers.errors import InputError

# Fixed, so that what a trial starts from does not depend on the number of workers.
_ROUND_SIZE = 8
# Places in a round: the trials that continue from the best plan, and those at capacity 1.
_CONTINUING, _AT_CAPACITY_ONE = (0, 3, 4), (0, 1, 2)
# Against an algorithm that reads its history, long new trials gain more than continuing does.
_CONTINUING_FOR_HISTORY = (0, 3)
# Such a trial doubles in length each round, until it is (slots / this) times the usual length.
_SLOTS_PER_STRETCH = 4


def annealing_trials(
    annealer: Annealer, budget: Budget, clock: Clock
) -> Generator[ScoredPlan, None, None]:
    """Yield each trial's best plan, until the trials or the time are used up."""
    seeds, reduced = np.random.default_rng(budget.seed), _annealer_at_capacity_one(annealer)
    continuing = _CONTINUING_FOR_HISTORY if annealer.may_read_history else _CONTINUING
    best: dict[Annealer, ScoredPlan] = {}

    def keep_if_best(owner: Annealer, find: ScoredPlan) -> None:
        # The later plan wins a tie, so that continuing trials move across a plateau.
        if owner not in best or find.score >= best[owner].score:
            best[owner] = find

    jobs = min(budget.jobs, _ROUND_SIZE) if annealer.is_compiled or is_picklable(annealer) else 1
    for first in count(0, _ROUND_SIZE):
        size = min(_ROUND_SIZE, budget.trials - first) if budget.trials else _ROUND_SIZE
        if size <= 0 or (first > 0 and clock.expired):
            return
        owners = [
            reduced if first == 0 or place in _AT_CAPACITY_ONE else annealer
            for place in range(size)
        ]
        tasks, origins = [], []
        for place, owner in enumerate(owners):
            earlier = best.get(owner) if place in continuing else None
            stretch = 1 if earlier else _stretch(owner, first // _ROUND_SIZE)
            start = draw_start(owner, earlier, int(seeds.integers(2**31)), stretch)
            origins.append(earlier.origin if earlier else first + place)
            tasks.append((owner, start, clock, first + place, owner is not annealer))
        finds = map_in_parallel(
            _run_trial, tasks, jobs, "threading" if annealer.is_compiled else "loky"
        )
        for (score, plan, _), owner, origin in zip(finds, owners, origins, strict=True):
            find = ScoredPlan(score, plan, origin)
            keep_if_best(owner, find)
            if owner is not annealer and find.score > 0:
                plan = lift_plan(find.plan, annealer.slots, annealer.problem.capacities)
                lifted_find = annealer.best_of([plan])._replace(origin=origin)
                keep_if_best(annealer, lifted_find)
                yield lifted_find
                continue
            if owner is not annealer and find.score == ABANDONED and not clock.expired:
                reduced = annealer  # the algorithm fails at capacity 1
            yield find


def _stretch(annealer: Annealer, round_number: int) -> float:
    """How many times the usual length a new trial has. Early ones are short, to answer soon."""
    longest = len(annealer.slots) / _SLOTS_PER_STRETCH if annealer.may_read_history else 1
    return float(max(1, min(2**round_number, longest)))


def _annealer_at_capacity_one(annealer: Annealer) -> Annealer:
    """The annealer itself, if its capacities are 1 or its algorithm cannot be set up for that."""
    set_up_for = annealer.algorithm.set_up_for
    if annealer.problem.total_capacity > annealer.problem.k and set_up_for:
        problem = annealer.problem.at_capacity_one()
        with suppress(InputError):
            return Annealer(set_up_for(problem), problem, annealer.seconds)
    return annealer


def _run_trial(
    annealer: Annealer, start: TrialStart, clock: Clock, number: int, may_fail: bool
) -> ScoredPlan:
    """`may_fail` is for capacity 1: a function need not work on a problem the user did not give."""
    if number > 0 and clock.expired:
        return ScoredPlan(ABANDONED, start.plans[0])
    try:
        return annealer.anneal(start, clock)
    except InputError:
        if not may_fail:
            raise
        return ScoredPlan(ABANDONED, start.plans[0])
