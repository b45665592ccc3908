"""The exact ratio on a finite metric, by trying every sequence that could beat the best."""

import math
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.prove.conclusion import Conclusion
from adversary.engines.prove.gain_bound import GainBound
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.witness.witness import Witness
from solvers.algorithms.online import Algorithm, requests_of
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import ratio_of
from solvers.model.problem import Problem, Rooms, after_serving
from solvers.model.state import State, initial_state


def prove_by_enumeration(
    algorithm: Algorithm, problem: Problem, start: Witness, clock: Clock, above: Fraction | None
) -> Conclusion:
    assert isinstance(problem.space, FiniteMetric)
    points = problem.space.names
    in_integers = Problem(problem.servers, problem.capacities, problem.space.in_integers)
    shown = problem if algorithm.black_box else in_integers
    gain_bound, best = GainBound(in_integers), start
    runner = GuardedRunner(algorithm, shown)

    def visit(state: State, online: int, offline: dict[Rooms, int]) -> bool:
        """`offline` has the optimum's least cost for each room that it may leave."""
        nonlocal best
        for point in points:
            if clock.expired:
                return False
            after = runner.serve(state, point)
            paid = online + in_integers.distance(point, after.history[-1][1])
            costs = _offline_costs_after(
                offline, [in_integers.distance(point, j) for j in range(problem.k)]
            )
            if (ratio := ratio_of(Fraction(paid), Fraction(min(costs.values())))) > best.ratio:
                best = Witness(requests_of(after), ratio, ratio)
            if isinstance(best.ratio, float) or (above is not None and best.ratio > above):
                return False
            top, bottom = best.ratio.as_integer_ratio()
            promising = {
                room: cost
                for room, cost in costs.items()
                if (paid + gain_bound.gain(after.remaining, room)) * bottom > cost * top
            }
            if promising and not visit(after, paid, promising):
                return False
        return True

    finished = visit(initial_state(shown), 0, {problem.capacities: 0})
    return Conclusion(best, finished or best.ratio == math.inf)


def _offline_costs_after(offline: dict[Rooms, int], distances: list[int]) -> dict[Rooms, int]:
    extended: dict[Rooms, int] = {}
    for room, cost in offline.items():
        for j, distance in enumerate(distances):
            if room[j]:
                left = after_serving(room, j)
                extended[left] = min(cost + distance, extended.get(left, cost + distance))
    return extended
