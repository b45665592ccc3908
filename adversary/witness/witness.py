"""A sequence with its exact ratio, and how near it must come to a ratio that it cannot attain."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import online_cost
from solvers.model.numbers import Ratio, ratio_of
from solvers.model.problem import Point, Problem

# How far a sequence may fall short of a limit that it only approaches, and the ratio that it must
# reach if that limit is infinite.
_MAX_SHORTFALL = Fraction(1, 10**10)
_RATIO_FOR_UNBOUNDED = Fraction(10**10)


class Witness(NamedTuple):
    requests: tuple[Point, ...]
    ratio: Ratio
    # What the ratio tends to as the requests move onto their ties; `ratio` if it is attained.
    limit: Ratio

    @property
    def merit(self) -> tuple[Ratio, bool, int, int]:
        """Larger is better: the higher limit, then attaining it, then simplicity."""
        digits = sum(getattr(request, "denominator", 1).bit_length() for request in self.requests)
        return self.limit, self.ratio == self.limit, -len(self.requests), -digits


def least_ratio_close_to(limit: Ratio, above: Fraction | None = None) -> Fraction:
    """The least ratio that a sequence must have to be reported as approaching `limit`.

    `above` is a claimed ratio. If the limit exceeds it, so does the result.
    """
    if limit == math.inf:
        return _RATIO_FOR_UNBOUNDED if above is None else max(_RATIO_FOR_UNBOUNDED, 2 * above)
    shortfall = (
        _MAX_SHORTFALL
        if above is None or limit <= above
        else min(_MAX_SHORTFALL, (limit - above) / 2)
    )
    return Fraction(limit - shortfall)


def sequence_ratio(algorithm: Algorithm, problem: Problem, requests: Sequence[Point]) -> Ratio:
    return ratio_of(online_cost(algorithm, problem, requests), problem.optimum(requests))


def witness_of(algorithm: Algorithm, problem: Problem, requests: Sequence[Point]) -> Witness:
    """The sequence as it stands, with no limit beyond its own ratio."""
    ratio = sequence_ratio(algorithm, problem, requests)
    return Witness(tuple(requests), ratio, ratio)
