"""A sequence as a table with one row for each request."""

from collections.abc import Iterator

from adversary.records.kinds.sequence import Result
from adversary.records.probabilities import describe_chances
from adversary.report.notation import SequenceText, cost_text
from adversary.report.text.phrases import as_ranges
from adversary.tables import Table
from solvers.algorithms.online import Algorithm, forked_state, serve
from solvers.errors import RandomisedAlgorithmError
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after

# A request is on a tie, or nearly, if a move of 10^-places of the smallest gap changes its server.
_TIE_PLACES = {"yes": 40, "nearly": 9}


def step_table(result: Result, algorithm: Algorithm | None) -> Table:
    """The choices and running costs. Ties on a line can be told only with the algorithm."""
    text, rows = SequenceText(result), []
    shown, state = text.shown, initial_state(result.problem)
    is_alike = shown is result or (
        result.limit and result.limit.has_instance(result.problem, result.requests)
    )
    ties = list(_ties(result, algorithm)) if is_alike else ["?"] * len(shown.requests)
    for step, (label, j) in enumerate(zip(text.requests(), shown.assignment, strict=True)):
        rows.append(
            {
                "step": str(step + 1),
                "request": label,
                "free": as_ranges(state.free),
                "choice": str(j),
                "cost": text.online.costs[step],
                "online total": text.online.running_totals[step],
                "optimum": str(shown.optimal_assignment[step]),
                "its cost": text.optimal.costs[step],
                "optimum total": text.optimal.running_totals[step],
                "tie": ties[step],
            }
        )
        state = state_after(state, shown.requests[step], j)
    return Table("Steps", rows)


def randomised_step_table(result: Result) -> Table:
    text = SequenceText(result)
    rows = [
        {
            "step": str(step + 1),
            "request": request,
            "expected cost": text.online.costs[step],
            "optimum": str(text.shown.optimal_assignment[step]),
            "its cost": text.optimal.costs[step],
            "choice, with its probability": describe_chances(choice, cost_text),
        }
        for step, (request, choice) in enumerate(
            zip(text.requests(), text.shown.all_chances, strict=True)
        )
    ]
    return Table("Steps", rows)


def _ties(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    problem, state = result.problem, initial_state(result.problem)
    for request, j in zip(result.requests, result.assignment, strict=True):
        yield _tie_text(algorithm, problem, state, request, j)
        state = (
            serve(algorithm, forked_state(algorithm, problem, state), request)
            if algorithm
            else state_after(state, request, j)
        )


def _tie_text(
    algorithm: Algorithm | None, problem: Problem, state: State, request: Point, chosen: int
) -> str:
    """On a line, whether a tiny move changes the choice. Else, which servers are equally near."""
    if algorithm is None or not problem.on_line:
        distance = problem.distance(request, chosen)
        equal = [j for j in state.free if j != chosen and problem.distance(request, j) == distance]
        return f"as near: {as_ranges(equal)}" if equal else "no" if algorithm else "?"
    for verdict, places in _TIE_PLACES.items():
        for move in (sign * problem.smallest_gap / 10**places for sign in (1, -1)):
            try:
                other = algorithm.choose(forked_state(algorithm, problem, state), request + move)
            except RandomisedAlgorithmError:
                return f"{verdict}, with a random choice"
            if other != chosen:
                return f"{verdict}, with {other}"
    return "no"
