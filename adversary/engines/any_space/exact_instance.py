"""From the walk's best cone, in floats, to a small exact space and sequence, with ε at the ties.

Every candidate is judged by an exact run, so a wrong guess only makes the result less simple.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.any_space.cones import Cone
from adversary.engines.any_space.following import Scored
from adversary.engines.any_space.placements import placement_at
from adversary.engines.any_space.simpler_instances import complexity, simpler_instances
from adversary.inputs.algorithms import Setup
from adversary.records.kinds.sequence import Result
from adversary.symbolic.unknown_spaces import Instance
from adversary.witness.approach import record_of_run
from adversary.witness.replay import replay
from solvers.algorithms.epsilon_run import (
    EpsilonRun,
    depends_on_epsilon,
    instance_at,
    run_in_epsilon,
)
from solvers.algorithms.online import Algorithm
from solvers.compiled.jit import Floats
from solvers.errors import InputError
from solvers.model.epsilon import EPSILON, CannotUseEpsilon
from solvers.model.metric import FiniteMetric, require_metric
from solvers.model.numbers import common_denominator, simplest_near
from solvers.user.algorithm import with_float_inputs
from solvers.user.function import CheckedFunction

# How far the solver's floats may be from the fractions that they stand for.
_SOLVER_ERROR = Fraction(1, 10**9)
# The share of the ratio that may be given up for simpler numbers.
_SHORTFALL = Fraction(1, 10**7)
# Stands in for ε if the code cannot run on it.
_TINY = Fraction(1, 10**9)
# Runs that simplifying may take, times the cube of the length. A count keeps it repeatable.
_SIMPLIFYING_BUDGET = 12_000


class _Candidate(NamedTuple):
    instance: Instance
    run: EpsilonRun


def exact_record(
    setup: Setup,
    algorithm: Algorithm,
    best: Scored,
    known: Sequence[Instance],
    above: Fraction | None,
    clock: Clock,
    **details: Any,
) -> Result:
    """The simplest instance with the ratio of `best`, or of a `known` one if that is higher."""
    others = _runs_of(algorithm, known)
    candidates = [*_runs_of(algorithm, _proposals(best)), *others]
    highest = max((candidate.run.limit for candidate in candidates), default=Fraction(1))
    required = max([highest * (1 - _SHORTFALL), *(other.run.limit for other in others)])
    if above is not None and required <= above < highest:
        required = highest
    good = [
        _simplify(algorithm, candidate, clock, most_runs=6)
        for candidate in candidates
        if candidate.run.limit >= required
    ]
    for candidate in sorted(good, key=lambda candidate: complexity(candidate.instance)):
        most_runs = 10 + _SIMPLIFYING_BUDGET // len(candidate.instance.requests) ** 3
        (problem, requests), run = _simplify(algorithm, candidate, clock, most_runs)
        if not depends_on_epsilon(problem, requests):
            return replay(setup(problem), problem, requests, **details)
        if result := record_of_run(setup, problem, run, above, details):
            return result
    space = best.cone.space
    problem, requests = space.instance_at(best.placement.rounded(space)[1])
    return replay(setup(problem), problem, requests, **details)


def _proposals(best: Scored) -> Iterator[Instance]:
    cone, space = best.cone, best.cone.space
    ratio, corner = cone.worst_corner() or (1.0, None)
    if corner is not None:
        inverse = simplest_near(Fraction(1 / ratio), _SOLVER_ERROR / 1000)
        for vector in (*cone.simple_corners(float(inverse)), corner):
            if (direction := cone.direction_into(vector)) is not None:
                with suppress(InputError, ZeroDivisionError):  # the rounding went wrong
                    yield space.instance_at(_values_in_epsilon(cone, vector, direction))
        for depth in (1e-4, 1e-7):
            if (inside := cone.just_inside(corner, depth)) is not None:
                yield space.instance_at(
                    placement_at(space, cone.values_of(inside)).rounded(space)[1]
                )
    values = best.placement.rounded(space)[1]
    yield space.instance_at(values)
    if best.corner is None and (largest := max(map(abs, values))):
        for digits in range(1, 9):
            with suppress(InputError):
                yield space.instance_at(
                    [Fraction(round(value / largest * 10**digits)) for value in values]
                )


def _values_in_epsilon(cone: Cone, corner: Floats, direction: Floats) -> list[Any]:
    if cone.is_scale_free:
        corner, direction = corner[1:], direction[1:]
    pairs = zip(_whole_multiple(corner), _whole_multiple(direction), strict=True)
    vector: list[Any] = [at + EPSILON * way for at, way in pairs]
    if cone.is_scale_free:
        return vector
    unit = simplest_near(Fraction(cone.unit), Fraction(cone.unit) / 10**14)
    return [entry * unit / vector[0] for entry in vector[1:]]


def _whole_multiple(vector: Floats) -> list[Fraction]:
    """The smallest integers that are nearly in the same proportions."""
    sizes = np.abs(vector)
    unit = sizes[sizes > sizes.max() * 1e-8].min(initial=math.inf)
    shares = [Fraction(entry) for entry in (vector / unit).tolist()]
    simple = [simplest_near(share, _SOLVER_ERROR * (10 + abs(share))) for share in shares]
    scale = common_denominator(simple)
    return [share * scale for share in simple]


def _simplify(algorithm: Algorithm, start: _Candidate, clock: Clock, most_runs: int) -> _Candidate:
    """Take each step to a simpler instance that keeps the ratio, until there is none."""
    best, tried = start, set[Instance]()
    while True:
        for instance in simpler_instances(best.instance, best.run.assignment):
            if len(tried) >= most_runs or (clock.expired and len(tried) > 2):
                return best
            if instance not in tried:
                tried.add(instance)
                simpler = _runs_of(algorithm, [instance])
                if simpler and simpler[0].run.limit >= best.run.limit:
                    best = simpler[0]
                    break
        else:
            return best


def _runs_of(algorithm: Algorithm, instances: Iterable[Instance]) -> list[_Candidate]:
    """Those that are metrics, and that the algorithm can serve."""
    candidates = []
    for instance in dict.fromkeys(instances):
        with suppress(InputError):
            try:
                candidates.append(_run(algorithm, instance))
            except CannotUseEpsilon:
                candidates.append(_run(algorithm, Instance(*instance_at(*instance, _TINY))))
    return candidates


def _run(algorithm: Algorithm, instance: Instance) -> _Candidate:
    problem, requests = instance
    if isinstance(problem.space, FiniteMetric):
        require_metric(problem.space, problem.space.distances)
    if not depends_on_epsilon(problem):
        if isinstance(algorithm.choose, CheckedFunction) and algorithm.choose.float_problem:
            algorithm = with_float_inputs(algorithm, problem)
        elif algorithm.set_up_for and not algorithm.black_box:
            algorithm = algorithm.set_up_for(problem)
    return _Candidate(instance, run_in_epsilon(algorithm, problem, requests))
