"""How a sequence that only approaches its ratio is shown: 3/2+ε, at cost 12-3ε."""

import re
from dataclasses import replace

from adversary.records.kinds.sequence import Result
from adversary.report.algebraic_notation import SUPERSCRIPTS
from solvers.algorithms.epsilon_run import EpsilonRun, instance_at, small_epsilon
from solvers.model.epsilon import Number, formula_of

_RAISED = str.maketrans("0123456789", SUPERSCRIPTS)


def epsilon_text(number: Number) -> str:
    """As "1/2+ε", "12-3ε" or "14ε/3-2ε²"."""
    text = formula_of(number).replace("*", "").replace("eps", "ε")
    return re.sub(r"\^(\d+)", lambda power: power[1].translate(_RAISED), text)


def in_epsilon(result: Result) -> Result:
    """The sequence to show: the record with its limit's space, requests and choices.

    Its costs are then numbers in ε, and its ratio is `lower_bound`. It is the record itself if
    there is no limit, or if the limit's choices cannot be had.
    """
    run = result.limit_run if result.is_approached else None
    if not (run and run.limit == result.lower_bound):
        return result
    return with_run(replace(result, problem=result.instance_in_epsilon[0]), run)


def with_run(result: Result, run: EpsilonRun) -> Result:
    """The record with these requests and choices, and an optimal assignment for them."""
    problem, offline = result.problem, result.optimal_assignment
    if len(offline) != len(run.requests) or problem.cost(run.requests, offline) != run.optimal_cost:
        from solvers.model.optimum import optimal_assignment

        epsilon = small_epsilon(problem, run.requests)
        offline = optimal_assignment(*instance_at(problem, run.requests, epsilon))
    return replace(
        result,
        requests=run.requests,
        assignment=run.assignment,
        optimal_assignment=offline,
        chances=run.chances if any(len(step) > 1 for step in run.chances) else (),
    )
