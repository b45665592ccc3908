"""Rewriting requests that lie very near a decision boundary with ε, to find their limit.

Each request is split into an anchor, such as 1/2, and a tiny offset, which becomes a multiple of
ε. The guesses are only proposals: whatever is reported comes from `run_in_epsilon`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from adversary.clock import Clock
from adversary.records.kinds.sequence import Result
from adversary.records.limit import Limit, complexity_of, read_limit
from adversary.witness.anchors import Points, guess_anchors
from adversary.witness.replay import replay
from adversary.witness.witness import least_ratio_close_to
from solvers.algorithms.epsilon_run import (
    EpsilonRun,
    ProbabilitiesInEpsilon,
    depends_on_epsilon,
    epsilon_guard,
    instance_at,
    quickest_form,
    run_in_epsilon,
)
from solvers.algorithms.online import Algorithm, forked_state, requests_of, serve
from solvers.algorithms.randomised import expected_cost
from solvers.errors import AlgorithmError, InputError
from solvers.model.epsilon import (
    EPSILON,
    CannotUseEpsilon,
    EpsilonNumber,
    Number,
    limit_of,
    value_at,
)
from solvers.model.numbers import Ratio, power_of_ten_below, ratio_of
from solvers.model.problem import Point, Problem
from solvers.model.state import initial_state
from solvers.user.watchdog import output_suppressed

Requests = tuple[Number, ...]
# The multiples of ε that are tried for one request, in order.
_MULTIPLES = (1, 2, 3, 4, 6, 10, 100)
# An offset this many times smaller than the one before is taken as a higher power of ε.
_NEXT_POWER = 100
# Simplifying n requests may take this / n² runs. A count, unlike a clock, keeps it repeatable.
_SIMPLIFYING_BUDGET = 20_000
_SECONDS = 10
# The first value that is tried for ε in a record, in smallest gaps.
_LARGEST_EPSILON = Fraction(1, 10**12)
# A randomised algorithm's probabilities change a little on the way to the anchors.
_SHARE_KEPT_IF_RANDOMISED = Fraction(99, 100)


def replay_with_limit(
    algorithm: Algorithm,
    problem: Problem,
    requests: Sequence[Point],
    above: Fraction | None = None,
    **details: Any,
) -> Result:
    """As `replay`, and with a `limit` if the requests approach a higher ratio than they have.

    The record's requests are then the limit's, at a tiny ε. If the limit exceeds the claimed
    ratio `above`, so does their ratio.
    """
    result = replay(algorithm, problem, requests, **details)
    if not problem.on_line or result.ratio == math.inf:
        return result
    algorithm = replace(algorithm, randomised=algorithm.randomised or bool(result.chances))
    with algorithm.guard(None), output_suppressed():
        run = _find_run(algorithm, result, Clock().within(_SECONDS))
    return (
        run and record_of_run(lambda _: algorithm, problem, run, above, details, result)
    ) or result


def replay_in_epsilon(algorithm: Algorithm, problem: Problem, requests: Sequence[Any]) -> Result:
    """The record of requests that may be numbers in ε, with their limit if the code allows one."""
    if not any(isinstance(request, EpsilonNumber) for request in requests):
        return replay(algorithm, problem, requests)
    with algorithm.guard(None), output_suppressed(), suppress(CannotUseEpsilon):
        run = run_in_epsilon(algorithm, problem, requests)
        if result := record_of_run(lambda _: algorithm, problem, run, None, {}):
            return result
    epsilon = power_of_ten_below(problem.smallest_gap) * _LARGEST_EPSILON
    return replay(algorithm, problem, [value_at(request, epsilon) for request in requests])


def record_of_run(
    setup: Callable[[Problem], Algorithm],
    problem: Problem,
    run: EpsilonRun,
    above: Fraction | None,
    details: dict[str, Any],
    known: Result | None = None,
) -> Result | None:
    """The run at a tiny ε that makes the same choices. `known` may save one replay.

    The problem may depend on ε too, so `setup` gives the algorithm for it at that ε.
    """
    for epsilon in _small_values(problem, run, above):
        plain_problem, values = instance_at(problem, run.requests, epsilon)
        algorithm = setup(plain_problem)
        is_known = known is not None and values == known.requests
        instance = (
            known if known and is_known else replay(algorithm, plain_problem, values, **details)
        )
        if run.is_like(instance.all_chances, epsilon):
            if instance.ratio >= run.limit:
                return instance
            limit = Limit(run.requests, run.limit)
            if depends_on_epsilon(problem):
                limit = replace(limit, problem=problem, epsilon=epsilon)
            return _with_limit(
                instance, limit, run.chances if instance.chances and algorithm.black_box else ()
            )
    return None


def _with_limit(result: Result, without_chances: Limit, chances: ProbabilitiesInEpsilon) -> Result:
    for limit in (replace(without_chances, chances=chances), without_chances):
        with suppress(InputError):  # a formula is too long for a record
            return replace(result, limit=read_limit({"limit": limit.as_fields()}, result.problem))
    return result


def _small_values(problem: Problem, run: EpsilonRun, above: Fraction | None) -> Iterator[Fraction]:
    """Values of ε at which the ratio is close to its limit, from the largest down."""
    unit = Fraction(1) if depends_on_epsilon(problem) else problem.smallest_gap
    epsilon = power_of_ten_below(unit) * _LARGEST_EPSILON
    goal = least_ratio_close_to(run.limit, above)
    for _ in range(40):
        if (
            ratio_of(value_at(run.online_cost, epsilon), value_at(run.optimal_cost, epsilon))
            >= goal
        ):
            yield epsilon
        epsilon /= 1000


def _find_run(algorithm: Algorithm, result: Result, clock: Clock) -> EpsilonRun | None:
    """The simplest requests with the highest limit, if they improve on the record's."""
    problem, runs = result.problem, list[EpsilonRun]()
    for ceiling, anchors in _promising_anchors(algorithm, result):
        for requests in _proposals(algorithm, result, anchors):
            if clock.expired or any(run.limit >= ceiling for run in runs):
                break
            if run := _try_run(algorithm, problem, requests):
                runs.append(run)
                if run.limit >= ceiling:
                    break
    if not runs:
        return None
    best = min(runs, key=lambda run: (-run.limit, complexity_of(run.requests)))
    if best.limit < result.ratio:
        return None
    best = _simplify(algorithm, problem, best, clock)
    has_epsilon = not all(isinstance(request, Fraction) for request in best.requests)
    if has_epsilon:
        return best if best.limit > result.ratio else None
    return best if complexity_of(best.requests) < complexity_of(result.requests) else None


def _promising_anchors(algorithm: Algorithm, result: Result) -> list[tuple[Ratio, Points]]:
    """Guesses, each with the limit that the record's choices would give there, highest first.

    It counts as infinite where it cannot be told: the optimum is 0, or the algorithm is randomised.
    """
    problem, promising = result.problem, []
    for anchors in guess_anchors(algorithm, problem, result.requests, result.assignment):
        optimum, ratio = problem.optimum(anchors), math.inf
        if optimum:
            ratio = expected_cost(problem, anchors, result.all_chances) / optimum  # type: ignore[assignment]
        if result.chances and ratio >= result.ratio * _SHARE_KEPT_IF_RANDOMISED:
            promising.append((math.inf, anchors))
        elif ratio >= result.ratio:
            promising.append((ratio, anchors))
    return sorted(promising, key=lambda pair: -pair[0])


def _proposals(algorithm: Algorithm, result: Result, anchors: Points) -> Iterator[Requests]:
    """Requests in ε around these anchors, the simplest first."""
    offsets = [request - anchor for request, anchor in zip(result.requests, anchors, strict=True)]
    if result.chances:
        yield anchors
    else:
        with suppress(CannotUseEpsilon, AlgorithmError):
            if fitted := _fit_choices(algorithm, result, anchors, offsets):
                yield fitted
    sizes = sorted({abs(offset) for offset in offsets if offset}, reverse=True)
    powers = {sizes[0]: 1}
    for larger, size in pairwise(sizes):
        powers[size] = powers[larger] + (larger >= size * _NEXT_POWER)
    steps_by_size: list[dict[Fraction, Any]] = [
        {size: EPSILON * (powers[size] == 1) for size in sizes},
        dict.fromkeys(sizes, EPSILON),
        {size: EPSILON ** powers[size] for size in sizes},
        {size: EPSILON * round(size / sizes[-1]) for size in sizes},
        {size: EPSILON * (size / sizes[-1]) for size in sizes},
    ]
    yield from dict.fromkeys(
        tuple(
            anchor + steps[abs(offset)] * (offset / abs(offset)) if offset else anchor
            for anchor, offset in zip(anchors, offsets, strict=True)
        )
        for steps in steps_by_size
    )


def _fit_choices(
    algorithm: Algorithm, result: Result, anchors: Points, offsets: Sequence[Fraction]
) -> Requests | None:
    """Give each request in turn the least multiple of ε that sends it to the record's server."""
    algorithm, problem = quickest_form(algorithm), result.problem
    state = initial_state(problem)
    with epsilon_guard(algorithm):
        for anchor, offset, j in zip(anchors, offsets, result.assignment, strict=True):
            sides = (-1, 1) if offset < 0 else (1, -1)
            for multiple in (0, *(side * size for size in _MULTIPLES for side in sides)):
                request = anchor + EPSILON * multiple
                after = serve(algorithm, forked_state(algorithm, problem, state), request)
                if after.history[-1][1] == j:
                    break
            else:
                return None
            state = after
    return requests_of(state)


def _simplify(algorithm: Algorithm, problem: Problem, run: EpsilonRun, clock: Clock) -> EpsilonRun:
    """Take ε out of one request at a time, or make it plain ±ε, while the limit stays as high."""
    runs_left, previous = _SIMPLIFYING_BUDGET // len(run.requests) ** 2, None
    while previous is not run:
        previous = run
        for index in range(len(run.requests)):
            for requests in _simpler_at(run.requests, index):
                if runs_left <= 0 or clock.expired:
                    return run
                runs_left -= 1
                simpler = _try_run(algorithm, problem, requests)
                if simpler and simpler.limit >= run.limit:
                    run = simpler
                    break
    return run


def _simpler_at(requests: Requests, index: int) -> Iterator[Requests]:
    anchor = Fraction(limit_of(requests[index]))
    for multiple in (0, 1, -1, 2, -2):
        simpler = (*requests[:index], anchor + EPSILON * multiple, *requests[index + 1 :])
        if complexity_of(simpler) < complexity_of(requests):
            yield simpler


def _try_run(algorithm: Algorithm, problem: Problem, requests: Requests) -> EpsilonRun | None:
    try:
        return run_in_epsilon(algorithm, problem, requests)
    except (CannotUseEpsilon, InputError):
        return None
