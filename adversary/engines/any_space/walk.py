"""A random walk from cone to cone, which grows its best placement by one server at a time."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.any_space.following import Follower, Scored
from adversary.engines.any_space.placements import (
    LinePlacement,
    MetricPlacement,
    Placement,
    placement_at,
    random_neighbour,
    with_one_more_server,
)
from solvers.errors import AlgorithmError
from solvers.model.problem import Rooms, slots_of

# Two ratios within this share of each other count as equal.
RATIO_NOISE = 1e-6
# The ways to add a server that are tried, and the steps without a gain that end a climb.
_GROWTH_STEPS_PER_SERVER, _PATIENCE_PER_REQUEST = 6, 8
# The share of steps that start exactly on the corner, to meet what the code does only on a tie.
_ON_TIES = 0.1


@dataclass
class Allowance:
    """The time and the steps that a part of the walk may take."""

    clock: Clock
    last_step: float


@dataclass
class Walk:
    follower: Follower
    capacities: Rooms
    generator: random.Random
    # The walk ends once a ratio exceeds this.
    stop_above: float = math.inf
    progress: Progress = no_progress
    # The best placement with each number of servers. If given, `grow` goes on from there.
    grown: dict[int, Placement] | None = None
    steps: int = field(default=0, init=False)
    # Of the placements with all the servers and slots.
    best: Scored | None = field(default=None, init=False)

    @property
    def is_settled(self) -> bool:
        """Whether the ratio is unbounded, or exceeds the claim."""
        ratio = self.best.ratio if self.best else 0.0
        return ratio == math.inf or ratio > self.stop_above

    def grow(self, allowance: Allowance) -> Scored:
        """Climb with one server, then with two, and so on, and at last with the full capacities."""
        k = len(self.capacities)
        stages = k + (sum(self.capacities) > k)
        placement: Placement = LinePlacement(1, np.array([0.0, 1.0]))
        if not self.follower.on_line:
            placement = MetricPlacement(1, placement.distances())
        grown = {} if self.grown is None else self.grown
        placement = grown.get(max((size for size in grown if size < k), default=0), placement)
        for servers in range(placement.k + 1, k + 1):
            propose = partial(with_one_more_server, placement, self.generator)
            try:
                best = self._climb_from_best_of(
                    propose, (1,) * servers, self._share_of(allowance, stages - servers + 1)
                )
            except AlgorithmError:
                if (1,) * servers == self.capacities:
                    raise
                placement = propose()  # the code may be written for the given problem only
            else:
                placement = grown[servers] = self._near_corner(best)
        if k > 1 and stages == k:
            return best
        return self._climb_from_best_of(
            partial(self._with_all_slots, placement), self.capacities, allowance
        )

    def climb(self, start: Scored, allowance: Allowance) -> Scored:
        """Step to each neighbour that scores no less, until there has been no gain for a while."""
        capacities, current = start.cone.space.capacities, start
        patience = _PATIENCE_PER_REQUEST * sum(capacities)
        base, last_gain = self._near_corner(current), self.steps
        while (
            self.steps - last_gain < patience
            and current.ratio < math.inf
            and self._may_go_on(allowance)
        ):
            on_ties = self.generator.random() < _ON_TIES
            origin = self._on_corner(current) if on_ties else base
            scored = self.score(random_neighbour(origin, self.generator), capacities)
            if scored.ratio > current.ratio * (
                1 + RATIO_NOISE * (1000 if self.follower.guesses else 1)
            ):
                last_gain = self.steps
            if scored.ratio >= current.ratio * (1 - RATIO_NOISE / 1000):
                current, base = scored, self._near_corner(scored)
        return current

    def score(self, placement: Placement, capacities: Rooms) -> Scored:
        self.steps += 1
        scored = self.follower.score(placement, capacities)
        if capacities == self.capacities and not (
            self.best and scored.ratio <= self.best.ratio * (1 + 1e-10)
        ):
            self.best = scored
        best = f", best about {self.best.ratio:.6g}" if self.best else ""
        self.progress(f"step {self.steps}, with {len(capacities)} servers{best}")
        return scored

    def _climb_from_best_of(
        self, propose: Callable[[], Placement], capacities: Rooms, allowance: Allowance
    ) -> Scored:
        best, half = self.score(propose(), capacities), self._share_of(allowance, 2)
        for _ in range(_GROWTH_STEPS_PER_SERVER * len(capacities)):
            if self._may_go_on(half):
                best = max(best, self.score(propose(), capacities), key=lambda scored: scored.ratio)
        return self.climb(best, allowance)

    def _with_all_slots(self, placement: Placement) -> Placement:
        """Fill the further slots by repeating each request, or by opening requests on servers."""
        k = placement.k
        extra: Sequence[int] = [capacity - 1 for capacity in self.capacities]
        requests = [*slots_of(extra), *range(k, 2 * k)]
        if self.generator.random() < 0.5:
            offline = placement.optimal_assignment(self.follower.space((1,) * k))
            requests = [k + step for step in slots_of([self.capacities[j] for j in offline])]
        filled = placement.of_points([*range(k), *requests])
        return random_neighbour(filled, self.generator) if self.generator.random() < 0.5 else filled

    def _near_corner(self, scored: Scored) -> Placement:
        inside = None if scored.corner is None else scored.cone.just_inside(scored.corner)
        if inside is None:
            return scored.placement
        return placement_at(scored.cone.space, scored.cone.values_of(inside))

    def _on_corner(self, scored: Scored) -> Placement:
        if scored.corner is None or not (scored.cone.is_scale_free or scored.corner[0] > 1e-9):
            return scored.placement
        return placement_at(scored.cone.space, scored.cone.values_of(scored.corner))

    def _may_go_on(self, allowance: Allowance) -> bool:
        return not (self.is_settled or allowance.clock.expired or self.steps >= allowance.last_step)

    def _share_of(self, allowance: Allowance, parts: int) -> Allowance:
        clock = allowance.clock.within(allowance.clock.seconds_left / parts)
        return Allowance(clock, self.steps + (allowance.last_step - self.steps) / parts)
