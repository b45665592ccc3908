"""A sequence step by step, with the running costs and the requests that sat on a tie."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from adversary.records.kinds.sequence import Result
from adversary.records.probabilities import in_words
from adversary.report.text.phrases import point_label
from adversary.tables import Table
from solvers.algorithms.online import Algorithm, forked_state, serve
from solvers.algorithms.randomised import expected_cost
from solvers.errors import Randomises
from solvers.model.numbers import brief
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after


def step_table(result: Result, algorithm: Algorithm | None) -> Table:
    problem, rows = result.problem, []
    state, online, offline = initial_state(problem), Fraction(0), Fraction(0)
    steps = zip(result.requests, result.assignment, result.optimal_assignment, strict=True)
    for number, (request, j, t) in enumerate(steps, 1):
        cost, its_cost = problem.distance(request, j), problem.distance(request, t)
        online, offline = online + cost, offline + its_cost
        rows.append(
            {
                "step": str(number),
                "request": point_label(request),
                "free": _runs(state.free),
                "choice": str(j),
                "cost": brief(cost),
                "online total": brief(online),
                "optimum": str(t),
                "its cost": brief(its_cost),
                "optimum total": brief(offline),
                "tie": _tie(algorithm, problem, state, request, j),
            }
        )
        state = (
            serve(algorithm, forked_state(algorithm, problem, state), request)
            if algorithm
            else state_after(state, request, j)
        )
    return Table("Steps", rows)


def chance_table(result: Result) -> Table:
    problem, rows = result.problem, []
    steps = zip(result.requests, result.all_chances, result.optimal_assignment, strict=True)
    for number, (request, chances, t) in enumerate(steps, 1):
        rows.append(
            {
                "step": str(number),
                "request": point_label(request),
                "expected cost": brief(expected_cost(problem, [request], (chances,))),
                "optimum": str(t),
                "its cost": brief(problem.distance(request, t)),
                "choice, with its probability": in_words(chances),
            }
        )
    return Table("Steps", rows)


def _runs(indexes: Sequence[int]) -> str:
    runs = ([j for _, j in run] for _, run in groupby(enumerate(indexes), lambda it: it[1] - it[0]))
    return ",".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def _tie(
    algorithm: Algorithm | None, problem: Problem, state: State, request: Point, j: int
) -> str:
    """On a line, whether the least move changes the answer. Else, whether a server is as near."""
    if algorithm is None or not problem.on_line:
        distance = problem.distance(request, j)
        equal = [i for i in state.free if i != j and problem.distance(request, i) == distance]
        return f"as near: {_runs(equal)}" if equal else "no" if algorithm else "?"
    for places, verdict in ((40, "yes"), (9, "a hair off")):
        for hair in (problem.smallest_gap / 10**places * sign for sign in (1, -1)):
            try:
                other = algorithm.choose(forked_state(algorithm, problem, state), request + hair)
            except Randomises:
                return f"{verdict}, with chance"
            if other != j:
                return f"{verdict}, with {other}"
    return "no"
