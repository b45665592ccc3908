"""`search --any-layout` and `--any-metric`: the space on which an algorithm has its highest ratio.

The positions or distances are unknowns. Running the algorithm on them at one placement of the
points gives the cone of all placements that it serves alike (following.py), and a linear program
gives the worst ratio there (cones.py). walk.py steps from cone to cone by the moves of
placements.py, and exact_instance.py makes the best one a small exact record: a lower bound on the
ratio over the whole class. On a line, an algorithm that is not linear in the positions is left to
sampled_layouts.py. `prove` over a class starts at class_proof.py.
"""

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.any_space.exact_instance import exact_record
from adversary.engines.any_space.following import Follower, NotLinear
from adversary.engines.any_space.placements import Placement, placement_of
from adversary.engines.any_space.set_up import set_up_for_class
from adversary.engines.any_space.simpler_instances import as_metric
from adversary.engines.any_space.walk import RATIO_NOISE, Allowance, Walk
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.coverage import ANY_LAYOUT, ANY_METRIC, FLAGS
from adversary.records.kinds.sequence import Result
from adversary.symbolic.unknown_spaces import Instance
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed

DEFAULT_SECONDS = 45.0
MOST_SERVERS, _MOST_SLOTS = 12, 100
# With more slots on a line, sampling layouts and searching each in compiled code is the stronger.
_MOST_SLOTS_TO_WALK_A_LINE = 12
_STEPS_PER_TRIAL = 10
_SHARE_FOR_LAYOUTS = 0.4
_SLOTS_FOR_WALK_ALONE, _TRIALS_ON_ONE_LAYOUT = 4, 4
# Without a limit, the search ends once this many walks have reached the best ratio, or once two
# have and the `Follower.work` is this much, which is a few seconds.
_ENOUGH_WALKS, _ENOUGH_WORK = 8, 3_000_000
_SECONDS_TO_SIMPLIFY = 10
# For each class of spaces, the best placement with each number of servers.
Grown = dict[str, dict[int, Placement]]


def run_space_search(
    setup: Setup,
    template: Problem,
    spaces: str,
    budget: Budget,
    claim: Claim | None,
    clock: Clock,
    progress: Progress = no_progress,
    grown: Grown | None = None,
) -> Result:
    """`template` gives the servers' number and capacities.

    With `grown`, take one walk only. It goes on from the placements there, and adds its own.
    """
    if spaces == ANY_METRIC:
        limits.require_at_most(template.k, MOST_SERVERS, "servers for --any-metric")
        limits.require_at_most(template.total_capacity, _MOST_SLOTS, "slots for --any-metric")
    algorithm = set_up_for_class(setup, template, spaces)
    searching = clock.within(budget.time_limit(DEFAULT_SECONDS))
    search = _Search(setup, algorithm, template, spaces, budget, claim, searching, progress, grown)
    with algorithm.guard(budget.seconds), output_suppressed():
        result = search.on_lines() if spaces == ANY_LAYOUT else search.in_metrics()
    if claim:
        return claim.judge(result, proving=False, uses_floats=algorithm.uses_floats)
    return result


@dataclass
class _Search:
    setup: Setup
    algorithm: Algorithm
    template: Problem
    spaces: str
    budget: Budget
    claim: Claim | None
    clock: Clock
    progress: Progress
    grown: Grown | None

    def on_lines(self) -> Result:
        is_small = self.template.total_capacity <= _MOST_SLOTS_TO_WALK_A_LINE
        if is_small and self.algorithm.resumable and not self.budget.sampler:
            with suppress(NotLinear):
                return self._walk(Follower(self.algorithm, on_line=True), [])
        from adversary.engines.any_space.sampled_layouts import search_sampled_layouts

        assert self.clock.outer
        # It rounds its layout after the time is up, so it needs the clock without that limit.
        clock, seconds = self.clock.outer, self.clock.seconds_left
        return search_sampled_layouts(
            self.setup, self.template, self.budget, self.claim, clock, seconds, self.progress
        )

    def in_metrics(self) -> Result:
        """Every line is a metric, so start from the worst layout of a line."""
        known = []
        with suppress(InputError):  # the code need not work on a line
            known.append(self._worst_layout())
        if self.algorithm.resumable:  # or else an unknown might be left in the code's variables
            with suppress(NotLinear):
                return self._walk(Follower(self.algorithm, on_line=False), known)
        return self._walk(Follower(self.algorithm, on_line=False, guesses=True), known)

    def _worst_layout(self) -> Result:
        seconds = self.clock.seconds_left * _SHARE_FOR_LAYOUTS
        return replace(
            self,
            algorithm=set_up_for_class(self.setup, self.template, ANY_LAYOUT, self.algorithm),
            spaces=ANY_LAYOUT,
            clock=self.clock.within(seconds),
        ).on_lines()

    def _walk(self, follower: Follower, known: list[Result]) -> Result:
        above = self.claim.stop_above if self.claim else None
        stop_above = (
            math.inf if above is None else float(min(above, Fraction(10**300))) * (1 + RATIO_NOISE)
        )
        generator = random.Random(self.budget.seed)
        grown = None if self.grown is None else self.grown.setdefault(self.spaces, {})
        walk = Walk(follower, self.template.capacities, generator, stop_above, self.progress, grown)
        allowance = Allowance(self.clock, (self.budget.trials or math.inf) * _STEPS_PER_TRIAL)
        ratios = [walk.grow(allowance).ratio]
        if follower.on_line and grown is None:
            known = [*known, *self._search_on(self.template, walk)]
        for find in known:
            start = Instance(find.problem, find.requests)
            placement = placement_of(
                start, find.optimal_assignment, follower.space(walk.capacities)
            )
            scored = walk.score(placement, walk.capacities)
            is_higher = scored.ratio > ratios[0] * (1 + RATIO_NOISE)
            ratios.append((walk.climb(scored, allowance) if is_higher else scored).ratio)
        while not (stopped := self._reason_to_stop(walk, ratios)):
            ratios.append(walk.grow(allowance).ratio)
        self.progress("making the best space small and exact")
        assert walk.best
        details: dict[str, Any] = {
            FLAGS[self.spaces]: True,
            "seed": self.budget.seed,
            "trials": min(math.ceil(walk.steps / _STEPS_PER_TRIAL), self.budget.trials or math.inf),
            "method": "guessed cones" if follower.guesses else "cones",
            "stopped": stopped,
        }
        instances = [Instance(*find.instance_in_epsilon) for find in known]
        if not follower.on_line:
            instances = list(map(as_metric, instances))
        clock = Clock().within(1 if self.clock.expired else _SECONDS_TO_SIMPLIFY)
        return exact_record(
            self.setup, self.algorithm, walk.best, instances, above, clock, search=details
        )

    def _search_on(self, problem: Problem, walk: Walk) -> list[Result]:
        """The plain search is stronger on one layout, so its find is a start for the walk."""
        from adversary.engines.search.engine import run_search

        if problem.total_capacity <= _SLOTS_FOR_WALK_ALONE or walk.is_settled or self.clock.expired:
            return []
        budget = Budget(self.budget.seed, None, _TRIALS_ON_ONE_LAYOUT)
        return [run_search(self.setup(problem), problem, budget, None, self.clock, recognise=False)]

    def _reason_to_stop(self, walk: Walk, ratios: Sequence[float]) -> str | None:
        assert walk.best
        if walk.is_settled:
            exceeded = walk.best.ratio < math.inf
            return "a space exceeded the claim" if exceeded else "the ratio is unbounded"
        if self.grown is not None and not self.clock.expired:
            return "its one walk was finished"
        hits = sum(ratio >= walk.best.ratio * (1 - RATIO_NOISE) for ratio in ratios)
        effort = walk.follower.work / _ENOUGH_WORK
        has_stalled = (
            hits >= _ENOUGH_WALKS
            or (hits >= 2 and effort >= 1)
            or (effort >= 4 and len(ratios) >= 4)
        )
        stalled = "no gain in the last walks" if has_stalled else None
        return self.budget.reason_to_stop(walk.steps // _STEPS_PER_TRIAL, self.clock, stalled)
