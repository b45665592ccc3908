"""The bounds that the paper proves or cites."""

from fractions import Fraction
from typing import NamedTuple

from solvers.algorithms.catalogue import CATALOGUE, parse_name
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem

# Itoh, Miyazaki and Satake: every deterministic algorithm on k equidistant servers.
ALL_ALGORITHMS = {
    2: ("3", 3.0),
    3: ("1+√6", 1 + 6**0.5),
    4: ("(4+√73)/3", (4 + 73**0.5) / 3),
    5: ("13/3", 13 / 3),
}
_MPFS = ("grdy", "idas", "ptcp", "random-mpfs")
# Because of a tie rule a sequence may only approach a bound. It then reaches this share of it.
_APPROACH = 1 - Fraction(1, 10**9)


class Published(NamedTuple):
    """The paper's bounds on the ratio of one algorithm, and their values for one problem."""

    formula: str = ""
    lower: Fraction | None = None
    upper: Fraction | None = None

    def contradicted_by(self, worst_found: Ratio) -> str:
        """Why the worst ratio that a search found lies outside these bounds, or ""."""
        if self.lower is not None and worst_found < self.lower * _APPROACH:
            return f"found {worst_found}, below the paper's lower bound {self.lower}"
        if self.upper is not None and worst_found > self.upper:
            return f"found {worst_found}, above the paper's upper bound {self.upper}"
        return ""


def span(problem: Problem) -> Fraction:
    return Fraction(problem.servers[-1] - problem.servers[0])


def mpfs_lower(problem: Problem) -> Fraction:
    """Theorem 6.1: 2L + 1, where L is the span over the widest gap."""
    return 2 * span(problem) / max(problem.gaps, default=Fraction(1)) + 1


def grdy_upper(problem: Problem) -> Fraction:
    """Theorem 5.3: 4U - 1, where U is the span over the smallest gap."""
    return 4 * max(span(problem) / problem.smallest_gap, Fraction(1)) - 1


def idas_upper(problem: Problem, width: Fraction) -> Fraction:
    """Theorem 7.3, where `width` is b - a."""
    return 2 * width / problem.smallest_gap + 1


def catalogue_name(name: str) -> str:
    """The catalogue name without settings, or "" for any other algorithm."""
    first = name.partition(":")[0]
    return first if first in CATALOGUE else ""


def published_bounds(name: str, problem: Problem, mpfs: bool = False) -> Published:
    """The bounds for the algorithm of this name. `mpfs` says that a user's rule is MPFS."""
    kind, equidistant = catalogue_name(name), problem.equidistant
    if problem.k == 1 or not (mpfs or kind in _MPFS):
        return Published()
    in_any_metric = Fraction(2**problem.k - 1)
    if not problem.on_line:
        return Published("at most 2^k-1", None, in_any_metric)
    lower = mpfs_lower(problem)
    if kind == "grdy" and equidistant:
        return Published("4k-5", grdy_upper(problem), grdy_upper(problem))
    if kind == "grdy":
        return Published("2L+1 to min(4U-1, 2^k-1)", lower, min(grdy_upper(problem), in_any_metric))
    if kind == "idas":
        ends = {"a": problem.servers[0], "b": problem.servers[-1], **parse_name(name)[1]}
        upper = idas_upper(problem, ends["b"] - ends["a"])
        return Published("2k-1" if lower == upper else "2L+1 to 2(b-a)/d+1", lower, upper)
    return Published("at least 2k-1" if equidistant else "at least 2L+1", lower)
