"""The exact replay that every reported sequence goes through."""

from collections.abc import Sequence
from typing import Any

from adversary.records.kinds.sequence import Result
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Point, Problem
from solvers.user.algorithm import replayed_chances, with_float_inputs
from solvers.user.floats import AS_MEANT, Exact
from solvers.user.function import WrongNumbers


def replay(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point], **details: Any
) -> Result:
    """The record of a sequence, from an exact run of the algorithm's plain function.

    The optimum is computed twice, by OR-Tools and by the space's own method, and must agree.
    """
    return retry_if_randomised(
        algorithm, lambda algorithm: _replay(algorithm, problem, requests, details)
    )


def _replay(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point], details: dict[str, Any]
) -> Result:
    floats_met = Exact.floats_met
    with algorithm.guard(None):
        try:
            chances, assignment = replayed_chances(algorithm, problem, requests)
        except WrongNumbers as error_on_fractions:
            try:
                algorithm = with_float_inputs(algorithm, problem)
                chances, assignment = replayed_chances(algorithm, problem, requests)
            except ValueError:
                raise error_on_fractions from None
    offline = optimal_assignment(problem, requests)
    if problem.cost(requests, offline) != problem.optimum(requests):
        raise RuntimeError(f"two exact solvers disagree on the optimum of {requests}")
    all_details = {**algorithm.identity, **details}
    if Exact.floats_met > floats_met:
        all_details.setdefault("numbers", AS_MEANT)
    return Result(
        problem,
        algorithm.name,
        tuple(requests),
        assignment,
        offline,
        None,
        chances,
        _details=all_details,
    )
