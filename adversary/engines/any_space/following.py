"""How good a placement is: the worst ratio among those that the algorithm serves alike.

Linear code is run on unknowns, which gives the exact cone of its path. For any other code the
cone is a guess, and its corner counts only as far as a real run confirms it.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.any_space.cones import Cone
from adversary.engines.any_space.placements import Placement, placement_at
from adversary.symbolic.concolic import ConcolicOracle, Values
from adversary.symbolic.linear import POSITIVE, ZERO, CannotFollow, Linear, normal_form, unknowns
from adversary.symbolic.unknown_spaces import (
    BETWEEN_REQUESTS,
    Instance,
    UnknownLayout,
    UnknownMetric,
    UnknownSpace,
)
from solvers.algorithms.online import Algorithm, assignment_of, on_symbolic_space, play
from solvers.algorithms.randomised import (
    Probabilities,
    expected_cost,
    probabilities_of,
    retry_if_randomised,
)
from solvers.compiled.jit import Floats
from solvers.errors import InputError
from solvers.model.numbers import ratio_of
from solvers.model.problem import Rooms
from solvers.model.state import initial_state, state_after
from solvers.user.algorithm import with_float_inputs
from solvers.user.function import CheckedFunction, WrongNumbers

# With more requests, the triangles among them are too many for a quick linear program.
_MOST_REQUESTS_WITH_DISTANCES, _MOST_IF_GUESSING = 16, 6
# The shares of the way to a guessed corner that are tried, until one raises the ratio.
_STRIDES = (1 - 1e-7, 0.5, 0.1)


class NotLinear(Exception):
    """The code cannot be run on unknowns. The argument says why."""


class Scored(NamedTuple):
    ratio: float
    # It is inside `cone`, and its own ratio may be far lower.
    placement: Placement
    cone: Cone
    corner: Floats | None


@dataclass
class Follower:
    """Scores the placements of one algorithm, at any number of servers."""

    # Set up for any one problem of the class.
    algorithm: Algorithm
    on_line: bool
    guesses: bool = False
    between_requests: bool = False
    # A count of the arithmetic so far, which measures effort alike on every machine.
    work: int = 0
    _oracle: ConcolicOracle = field(default_factory=lambda: ConcolicOracle(()))
    _unknowns: dict[int, list[Linear]] = field(default_factory=dict)

    def space(self, capacities: Rooms) -> UnknownSpace:
        if self.on_line:
            return UnknownLayout(capacities)
        is_small = self.guesses and sum(capacities) <= _MOST_IF_GUESSING
        return UnknownMetric(capacities, is_small or (self.between_requests and not self.guesses))

    def score(self, placement: Placement, capacities: Rooms) -> Scored:
        space = self.space(capacities)
        placement, values = placement.rounded(space)
        if self.guesses:
            return self._score_by_guess(space, placement, values)
        try:
            return self.score_exactly(space, values, placement)
        except (CannotFollow, InputError) as refusal:
            if refusal.args != (BETWEEN_REQUESTS,) or space.length > _MOST_REQUESTS_WITH_DISTANCES:
                raise NotLinear(str(refusal)) from None
            self.between_requests = True
            return self.score(placement, capacities)

    def score_exactly(
        self, space: UnknownSpace, values: Values, placement: Placement | None = None
    ) -> Scored:
        """By the cone that the values lie in. `placement` is the same point, if it is at hand."""
        placement = placement or placement_at(space, np.array(values, dtype=np.float64))
        choices = self._follow(space, values)
        cone = self._cone(space, placement, tuple({j: Fraction(1)} for j in choices))
        ratio, corner = cone.worst_corner() or (1.0, None)
        return Scored(ratio, placement, cone, corner)

    def _start_path(self, space: UnknownSpace, values: Values) -> Instance:
        self._oracle.move_to(values)
        self._oracle.refusal = None
        if space.count not in self._unknowns:
            self._unknowns[space.count] = unknowns(space.count, self._oracle)
        for gap in space.server_gaps(self._unknowns[space.count]):
            self._oracle.has_sign(*normal_form(gap.terms, POSITIVE))
        return space.symbolic(self._unknowns[space.count])

    def _follow(self, space: UnknownSpace, values: Values) -> tuple[int, ...]:
        problem, requests = self._start_path(space, values)
        algorithm = on_symbolic_space(self.algorithm, problem)
        # The last request has one server left, so whatever the code compares then is no matter.
        state = play(algorithm, problem, requests[:-1])
        if self._oracle.refusal:  # the code caught it
            raise self._oracle.refusal
        return (*assignment_of(state), state.free[0])

    def _cone(self, space: UnknownSpace, placement: Placement, chances: Probabilities) -> Cone:
        problem, requests = space.symbolic(self._unknowns[space.count])
        online: Any = expected_cost(problem, requests, chances)
        offline: Any = problem.cost(requests, placement.optimal_assignment(space))
        self.work += (len(self._oracle.conditions) + space.count) * space.count + 1000
        return Cone(space, self._oracle.conditions, online, offline)

    def _score_by_guess(self, space: UnknownSpace, placement: Placement, values: Values) -> Scored:
        ratio, chances, choices = self._run(space.instance_at(values))
        problem, requests = self._start_path(space, values)
        state = initial_state(problem)
        for request, chosen in zip(requests, choices, strict=True):
            for other in state.free:
                _keep_preference(
                    state.distance(request, chosen), state.distance(request, other), values
                )
            state = state_after(state, request, chosen)
        cone = self._cone(space, placement, chances)
        hoped, corner = cone.worst_corner() or (1.0, None)
        if corner is not None and hoped > ratio * (1 + 1e-5):
            start = [float(value) for value in values]
            target = cone.values_of(corner) * (max(start) / max(corner[1:]))
            for stride in _STRIDES:
                between = stride * target + [(1 - stride) * value for value in start]
                nearer, nearer_values = placement_at(space, between).rounded(space)
                if (higher := self._run(space.instance_at(nearer_values))[0]) > ratio:
                    return Scored(higher, nearer, cone, None)
        return Scored(ratio, placement, cone, None)

    def _run(self, instance: Instance) -> tuple[float, Probabilities, tuple[int, ...]]:
        """The ratio of a real run, the probabilities of the servers, and one likely assignment."""
        problem, requests = instance
        self.work += 20 * len(requests) ** 3 + 500
        run = partial(probabilities_of, problem=problem, requests=requests)
        algorithm = self.algorithm
        if isinstance(algorithm.choose, CheckedFunction) and algorithm.choose.float_problem:
            algorithm = with_float_inputs(algorithm, problem)
        try:
            chances, choices = retry_if_randomised(algorithm, run)
        except WrongNumbers:
            chances, choices = retry_if_randomised(with_float_inputs(algorithm, problem), run)
        ratio = ratio_of(expected_cost(problem, requests, chances), problem.optimum(requests))
        return float(ratio), chances, choices


def _keep_preference(chosen: Linear, other: Linear, values: Values) -> None:
    """Guess that a server stays chosen while it is nearer, or its distance ratio does not grow."""
    near, far = chosen.at(values), other.at(values)
    margin = other - chosen if near < far else other * near - chosen * far
    if any(margin.terms):
        margin.oracle.has_sign(
            *normal_form(margin.terms, POSITIVE if near < far else POSITIVE | ZERO)
        )
