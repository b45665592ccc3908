"""`simulate`: compiled where floats will do, and else each row in exact arithmetic."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import online_cost
from solvers.compiled.simulator import Scores, Simulator, checked_batch, require_finite
from solvers.model.numbers import parse_number, ratio_of
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed

# Further from 0 than this many smallest gaps, a float keeps too few bits of a position.
_MAX_POSITION_IN_GAPS = 2**40


def score_batch(algorithm: Algorithm, problem: Problem, batch: ArrayLike) -> Scores:
    floats_suffice = max(map(abs, problem.servers)) <= problem.smallest_gap * _MAX_POSITION_IN_GAPS
    if floats_suffice and (simulator := Simulator.of(algorithm, problem)):
        return simulator.score(batch)
    floats = checked_batch(batch)
    require_finite(floats)
    problem.require_room_for(floats.shape[1])
    figures = []
    with algorithm.guard(None), output_suppressed():
        for row in np.asarray(batch, dtype=object).tolist():
            requests = [_exact_position(value) for value in row]
            costs = online_cost(algorithm, problem, requests), problem.optimum(requests)
            figures.append([*map(float, costs), float(ratio_of(*costs))])
    return Scores(*np.array(figures).reshape(-1, 3).T)


def _exact_position(value: object) -> Fraction:
    """A float counts as the decimal that it prints, but a whole one keeps all its digits."""
    if isinstance(value, float) and value.is_integer():
        return Fraction(value)
    return parse_number(value)
