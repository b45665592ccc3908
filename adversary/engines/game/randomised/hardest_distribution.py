"""The linear program of the best randomised algorithm for a set of sequences.

The algorithm is a flow through pairs of a prefix and the room left. Each sequence has a row
E[ALG] <= c * OPT, and the duals of those rows are the hardest distribution.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ortools.linear_solver import linear_solver_pb2 as lp
from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.randomised.request_points import Board, Requests
from solvers.model.problem import Rooms

# Duals below this share of the largest are the solver's rounding.
_NO_WEIGHT = 1e-9


class Mixture(NamedTuple):
    ratio: float
    weights: dict[Requests, float]


class _Prefix(NamedTuple):
    # The variables that flow into each room, and those that have cost something so far.
    inflows: dict[Rooms, list[int]]
    costs: dict[int, float]


def hardest(board: Board, sequences: Iterable[Requests], clock: Clock) -> Mixture | None:
    """None if the solver did not finish."""
    request = lp.MPModelRequest(
        solver_type=lp.MPModelRequest.GLOP_LINEAR_PROGRAMMING,
        solver_time_limit_seconds=max(0.2, min(clock.seconds_left, 60)),
    )
    model = request.model
    model.variable.add(lower_bound=1, objective_coefficient=1)
    model.variable.add(lower_bound=1, upper_bound=1)
    prefixes: dict[Requests, _Prefix] = {(): _Prefix({board.problem.capacities: [1]}, {})}
    rows: dict[Requests, int] = {}
    for requests in dict.fromkeys(sequences):
        for length in range(1, len(requests) + 1):
            if requests[:length] not in prefixes:
                before = prefixes[requests[: length - 1]]
                prefixes[requests[:length]] = _extended(board, model, before, requests[length - 1])
        rows[requests], whole = len(model.constraint), prefixes[requests]
        model.constraint.add(
            upper_bound=0,
            var_index=[0, *whole.costs],
            coefficient=[-board.optimum(requests), *whole.costs.values()],
        )
    response = lp.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    if response.status != lp.MPSOLVER_OPTIMAL:
        return None
    duals = {requests: abs(response.dual_value[row]) for requests, row in rows.items()}
    least = max(duals.values()) * _NO_WEIGHT
    return Mixture(response.objective_value, {it: y for it, y in duals.items() if y > least})


def _extended(board: Board, model: lp.MPModelProto, before: _Prefix, point: int) -> _Prefix:
    """Where there is one reply, the flow goes on without a variable of its own."""
    inflows: dict[Rooms, list[int]] = {}
    costs = dict(before.costs)
    for room, entering in before.inflows.items():
        replies = board.replies(point, room)
        flows = [entering]
        if len(replies) > 1:
            leaving = range(len(model.variable), len(model.variable) + len(replies))
            for _ in leaving:
                model.variable.add(lower_bound=0)
            model.constraint.add(
                lower_bound=0,
                upper_bound=0,
                var_index=[*entering, *leaving],
                coefficient=[1] * len(entering) + [-1] * len(leaving),
            )
            flows = [[it] for it in leaving]
        for (cost, left), variables in zip(replies, flows, strict=True):
            inflows.setdefault(left, []).extend(variables)
            for variable in variables if cost else ():
                costs[variable] = costs.get(variable, 0.0) + cost
    return _Prefix(inflows, costs)
