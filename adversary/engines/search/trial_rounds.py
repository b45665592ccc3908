"""The stream of trials, in rounds: some start anew, and some go on from the best so far."""

from collections.abc import Generator
from contextlib import suppress
from itertools import count

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.annealing_loop import TrialStart
from adversary.engines.search.plans import ABANDONED, ScoredPlan
from adversary.engines.search.trial_starts import draw_start, lifted
from adversary.workers import in_parallel, is_picklable
from solvers.errors import InputError

# Fixed, so that what a trial starts from does not depend on the number of workers.
ROUND = 8
# The trials of a round that go on from the best plan.
_GOING_ON = (0, 3, 4)


def plan_trials(
    annealer: Annealer, seed: int, jobs: int, clock: Clock, limit: int | None
) -> Generator[ScoredPlan, None, None]:
    """Above capacity 1, the first round and some later trials search at capacity 1."""
    seeds = np.random.default_rng(seed)
    small = annealer
    if annealer.problem.total_capacity > annealer.problem.k and annealer.algorithm.set_up_for:
        problem = annealer.problem.at_capacity_one()
        with suppress(InputError):  # a function need not work on a problem that it was not given
            small = Annealer(annealer.algorithm.set_up_for(problem), problem, annealer.patience)
    best: dict[Annealer, ScoredPlan] = {}
    jobs = min(jobs, ROUND) if annealer.is_compiled or is_picklable(annealer) else 1
    for first in count(0, ROUND):
        numbers = range(first, first + ROUND if limit is None else min(first + ROUND, limit))
        if not numbers:
            return
        places = [small if n < ROUND or n % ROUND < 3 else annealer for n in numbers]
        tasks = [
            (
                where,
                where is annealer,
                draw_start(
                    where,
                    best.get(where) if n % ROUND in _GOING_ON else None,
                    int(seeds.integers(2**31)),
                ),
                clock,
            )
            for n, where in zip(numbers, places, strict=True)
        ]
        finds = in_parallel(_refined, tasks, jobs, "threading" if annealer.is_compiled else "loky")
        for find, where in zip(finds, places, strict=True):
            outcomes = {where: find}
            if where is not annealer and find.score == ABANDONED and not clock.expired:
                small = annealer
            if where is not annealer and find.score > 0:
                outcomes[annealer] = annealer.best_of([lifted(find.plan, annealer)])
            for place, outcome in outcomes.items():
                # On a plateau the later plan wins, so that going on keeps moving.
                if place not in best or outcome.score >= best[place].score:
                    best[place] = outcome
            yield outcomes.get(annealer, find)


def _refined(annealer: Annealer, given: bool, start: TrialStart, clock: Clock) -> ScoredPlan:
    try:
        return annealer.anneal(start, clock)
    except InputError:
        if given:
            raise
        return ScoredPlan(ABANDONED, start.plans[0])
