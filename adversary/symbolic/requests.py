"""The requests on a line as unknowns, scaled so that any layout gives small coefficients."""

from fractions import Fraction

from adversary.symbolic.linear import BranchOracle, Linear, unknowns
from solvers.model.problem import Problem


def unknown_requests(problem: Problem, count: int, oracle: BranchOracle) -> list[Linear]:
    """Request i is the first server's position plus variable i times the smallest gap."""
    return [
        variable * problem.smallest_gap + problem.servers[0] for variable in unknowns(count, oracle)
    ]


def variables_at(problem: Problem, requests: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    origin, unit = problem.servers[0], problem.smallest_gap
    return tuple((request - origin) / unit for request in requests)


def requests_at(problem: Problem, point: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    origin, unit = problem.servers[0], problem.smallest_gap
    return tuple(origin + unit * value for value in point)
