"""The hardest distribution over a given set of sequences, from a linear program.

The program finds the best randomised algorithm for those sequences. The algorithm is a unit flow
through pairs of a prefix and the room left. Each sequence has a row E[ALG] <= c * OPT, and c is
minimised. The dual prices of those rows are the weights of the hardest distribution.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ortools.linear_solver import linear_solver_pb2 as lp
from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.randomised.request_points import RequestPoints, Requests
from adversary.engines.game.solver_seconds import solver_seconds
from solvers.model.problem import Rooms

# A dual price below this share of the largest is the solver's rounding error.
_NEGLIGIBLE_SHARE = 1e-9
# The numbers of the first two variables: the ratio c, and the flow of 1 into the empty prefix.
_RATIO, _SOURCE = 0, 1


class FloatDistribution(NamedTuple):
    """A distribution as the solver gives it. The weights need not sum to 1."""

    ratio: float
    weights: dict[Requests, float]


class _PrefixFlow(NamedTuple):
    """The algorithm's flow after a prefix, in terms of the program's variables."""

    # For each room that may be left, the variables whose sum is its probability.
    inflows: dict[Rooms, list[int]]
    # The expected cost so far, as a coefficient for each variable.
    costs: dict[int, float]


def hardest_distribution(
    points: RequestPoints, sequences: Iterable[Requests], clock: Clock
) -> FloatDistribution | None:
    """The distribution, without its sequences of weight 0. None if the solver did not finish."""
    program = lp.MPModelRequest(
        solver_type=lp.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
        solver_time_limit_seconds=solver_seconds(clock),
    )
    rows = _build_model(program.model, points, sequences)
    response = lp.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(program, response)
    if response.status != lp.MPSOLVER_OPTIMAL:
        return None
    prices = {requests: abs(response.dual_value[row]) for requests, row in rows.items()}
    negligible = max(prices.values()) * _NEGLIGIBLE_SHARE
    weights = {requests: price for requests, price in prices.items() if price > negligible}
    return FloatDistribution(response.objective_value, weights)


def _build_model(
    model: lp.MPModelProto, points: RequestPoints, sequences: Iterable[Requests]
) -> dict[Requests, int]:
    """Fill an empty model, and give the number of each sequence's row."""
    model.variable.add(lower_bound=1, objective_coefficient=1)
    model.variable.add(lower_bound=1, upper_bound=1)
    flows: dict[Requests, _PrefixFlow] = {
        (): _PrefixFlow({points.problem.capacities: [_SOURCE]}, {})
    }
    rows = {}
    for requests in dict.fromkeys(sequences):
        for length in range(1, len(requests) + 1):
            if (prefix := requests[:length]) not in flows:
                flows[prefix] = _add_request(model, points, flows[prefix[:-1]], prefix[-1])
        rows[requests], costs = len(model.constraint), flows[requests].costs
        model.constraint.add(
            upper_bound=0,
            var_index=[_RATIO, *costs],
            coefficient=[-points.optimum(requests), *costs.values()],
        )
    return rows


def _add_request(
    model: lp.MPModelProto, points: RequestPoints, before: _PrefixFlow, point: int
) -> _PrefixFlow:
    """The flow after one more request. Only a choice between replies needs new variables."""
    inflows: dict[Rooms, list[int]] = {}
    costs, distances = dict(before.costs), points.distances(point)
    for room, entering in before.inflows.items():
        replies = points.replies(point, room)
        flows = _split_flow(model, entering, len(replies)) if len(replies) > 1 else [entering]
        for (server, room_left), variables in zip(replies, flows, strict=True):
            inflows.setdefault(room_left, []).extend(variables)
            for variable in variables if distances[server] else ():
                costs[variable] = costs.get(variable, 0.0) + distances[server]
    return _PrefixFlow(inflows, costs)


def _split_flow(model: lp.MPModelProto, entering: list[int], ways: int) -> list[list[int]]:
    """Add a variable for each way out, and the row that conserves the flow."""
    leaving = range(len(model.variable), len(model.variable) + ways)
    for _ in leaving:
        model.variable.add(lower_bound=0)
    model.constraint.add(
        lower_bound=0,
        upper_bound=0,
        var_index=[*entering, *leaving],
        coefficient=[1] * len(entering) + [-1] * ways,
    )
    return [[variable] for variable in leaving]
