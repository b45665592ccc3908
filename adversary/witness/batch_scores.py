"""`simulate`: compiled where floats will do, and else each row in exact arithmetic."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import online_cost
from solvers.compiled.simulator import Scores, Simulator, checked_batch, require_finite
from solvers.errors import InputError
from solvers.model.numbers import parse_number, ratio_of
from solvers.model.problem import Point, Problem
from solvers.user.watchdog import output_suppressed

# Further from 0 than this many smallest gaps, a float keeps too few bits of a position.
_MAX_POSITION_IN_GAPS = 2**40


def score_batch(algorithm: Algorithm, problem: Problem, batch: ArrayLike) -> Scores:
    if not problem.on_line:
        return _score_exactly(algorithm, problem, _rows_of_points(batch, problem))
    floats_suffice = max(map(abs, problem.servers)) <= problem.smallest_gap * _MAX_POSITION_IN_GAPS
    if floats_suffice and (simulator := Simulator.of(algorithm, problem)):
        return simulator.score(batch)
    require_finite(checked_batch(batch))
    rows = np.asarray(batch, dtype=object).tolist()
    return _score_exactly(algorithm, problem, [list(map(_exact_position, row)) for row in rows])


def _rows_of_points(batch: ArrayLike, problem: Problem) -> list[list[Point]]:
    """A point whose name is a whole number may be given as that number, even as a float."""
    array = np.asarray(batch, dtype=object)
    if array.ndim != 2:
        raise InputError("a batch has one row of points for each sequence, all of one length.")
    return [
        [
            problem.space.point(
                int(name) if isinstance(name, float) and name.is_integer() else name
            )
            for name in row
        ]
        for row in array.tolist()
    ]


def _score_exactly(algorithm: Algorithm, problem: Problem, rows: list[list[Point]]) -> Scores:
    figures = []
    with algorithm.guard(None), output_suppressed():
        for requests in rows:
            problem.require_room_for(len(requests))
            costs = online_cost(algorithm, problem, requests), problem.optimum(requests)
            figures.append([*map(float, costs), float(ratio_of(*costs))])
    return Scores(*np.array(figures).reshape(-1, 3).T)


def _exact_position(value: object) -> Fraction:
    """A float counts as the decimal that it prints, but a whole one keeps all its digits."""
    if isinstance(value, float) and value.is_integer():
        return Fraction(value)
    return parse_number(value)
