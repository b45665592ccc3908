"""The stream of trials, in rounds: some start anew, and some go on from the best so far."""

from collections.abc import Generator
from contextlib import suppress
from itertools import count

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.annealer import Refiner
from adversary.engines.search.annealing_loop import ONCE, Schedule, ScoredPlan
from adversary.engines.search.plans import ABANDONED
from adversary.engines.search.trial_starts import Parts, lifted, propose
from adversary.workers import in_parallel, is_picklable
from solvers.compiled.jit import Floats
from solvers.errors import InputError

# Fixed, so that what a trial starts from does not depend on the number of workers.
ROUND = 8
# The trials of a round that go on from the best plan.
_GOING_ON = (0, 3, 4)


def plan_trials(
    refiner: Refiner, seed: int, jobs: int, clock: Clock, parts: Parts, limit: int | None
) -> Generator[ScoredPlan, None, None]:
    """Above capacity 1, the first round and some later trials search at capacity 1."""
    seeds = np.random.default_rng(seed)
    small = refiner
    if refiner.problem.total_capacity > refiner.problem.k and refiner.algorithm.set_up_for:
        problem = refiner.problem.at_capacity_one()
        with suppress(InputError):  # a function need not work on a problem that it was not given
            small = Refiner(refiner.algorithm.set_up_for(problem), problem, refiner.patience)
    best: dict[Refiner, ScoredPlan] = {}
    jobs = min(jobs, ROUND) if refiner.is_compiled or is_picklable(refiner) else 1
    for first in count(0, ROUND):
        numbers = range(first, first + ROUND if limit is None else min(first + ROUND, limit))
        if not numbers:
            return
        places = [small if n < ROUND or n % ROUND < 3 else refiner for n in numbers]
        tasks = [
            (
                where,
                where is refiner,
                *propose(
                    where,
                    best.get(where) if n % ROUND in _GOING_ON else None,
                    int(seeds.integers(2**31)),
                    parts,
                ),
                clock,
            )
            for n, where in zip(numbers, places, strict=True)
        ]
        finds = in_parallel(_refined, tasks, jobs, "threading" if refiner.is_compiled else "loky")
        for find, where in zip(finds, places, strict=True):
            outcomes = {where: find}
            if where is not refiner and find.score == ABANDONED and not clock.expired:
                small = refiner
            if where is not refiner and find.score > 0:
                outcomes[refiner] = refiner.refine([lifted(find.plan, refiner)], ONCE, Clock())
            for place, outcome in outcomes.items():
                # On a plateau the later plan wins, so that going on keeps moving.
                if place not in best or outcome.score >= best[place].score:
                    best[place] = outcome
            yield outcomes.get(refiner, find)


def _refined(
    refiner: Refiner, given: bool, plans: list[Floats], schedule: Schedule, clock: Clock
) -> ScoredPlan:
    try:
        return refiner.refine(plans, schedule, clock)
    except InputError:
        if given:
            raise
        return ScoredPlan(ABANDONED, plans[0])
