"""Both costs of a sequence in ε, such as 1/2+ε, 1, 2, and the ratio that they approach.

One run on numbers in ε holds for every small enough ε, so its limit is a lower bound on the
competitive ratio.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from solvers.algorithms.online import Algorithm, on_symbolic_space
from solvers.algorithms.randomised import (
    choices_of,
    expected_cost,
    retry_if_randomised,
)
from solvers.errors import AlgorithmError, RandomisedAlgorithmError, TooManyStates
from solvers.model import polynomials
from solvers.model.epsilon import (
    CannotUseEpsilon,
    EpsilonNumber,
    Number,
    limit_of_ratio,
    parts_of,
    quotient,
    value_at,
)
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, common_denominator
from solvers.model.problem import Point, Problem

# For each request, the probability of each server.
ProbabilitiesInEpsilon = tuple[Mapping[int, Any], ...]
# A user's code is run again on fractions, with ε this many times smaller than the numbers suggest.
_CROSS_CHECK_FACTORS = (10**20, 7 * 10**60)


class EpsilonRun(NamedTuple):
    requests: tuple[Number, ...]
    chances: ProbabilitiesInEpsilon
    # The algorithm's servers. For a randomised one, those of one likely run.
    assignment: tuple[int, ...]
    online_cost: Number
    optimal_cost: Number

    @property
    def limit(self) -> Ratio:
        """The limit of the ratio as ε falls to 0."""
        return limit_of_ratio(self.online_cost, self.optimal_cost)

    def is_like(self, chances: ProbabilitiesInEpsilon, epsilon: Fraction) -> bool:
        """Whether these are its probabilities at this value of ε."""
        return chances == tuple(
            {j: value_at(chance, epsilon) for j, chance in step.items()} for step in self.chances
        )


def run_in_epsilon(algorithm: Algorithm, problem: Problem, requests: Sequence[Any]) -> EpsilonRun:
    """Serve the requests. They, the servers or a metric's distances may be numbers in ε.

    Raises `CannotUseEpsilon` if the algorithm's code needs more than such numbers allow.
    """
    return retry_if_randomised(algorithm, partial(_run, problem=problem, requests=requests))


def _run(algorithm: Algorithm, problem: Problem, requests: Sequence[Any]) -> EpsilonRun:
    if depends_on_epsilon(problem):
        algorithm = on_symbolic_space(algorithm, problem)
    algorithm = quickest_form(algorithm)
    if not depends_on_epsilon(problem, requests):
        return run_with_choices(problem, requests, *choices_of(algorithm, problem, requests))
    try:
        with epsilon_guard(algorithm):
            choices = choices_of(algorithm, problem, requests)
        run = run_with_choices(problem, requests, *choices)
        for factor in _CROSS_CHECK_FACTORS if algorithm.black_box else ():
            epsilon = small_epsilon(problem, requests) / factor
            plain = instance_at(problem, requests, epsilon)
            if not run.is_like(choices_of(algorithm, *plain)[0], epsilon):
                raise CannotUseEpsilon("code that answers otherwise on tiny fractions")
    except RandomisedAlgorithmError:
        raise
    except (AlgorithmError, TooManyStates) as error:
        raise CannotUseEpsilon(f"what the code does: {error}") from None
    return run


def numbers_of(problem: Problem, requests: Sequence[Point] = ()) -> list[Any]:
    """The positions on a line, or the distances of a finite metric."""
    if isinstance(problem.space, FiniteMetric):
        return [distance for row in problem.space.distances for distance in row]
    return [*problem.servers, *requests]


def map_numbers(
    function: Callable[[Any], Any], problem: Problem, requests: Sequence[Point]
) -> tuple[Problem, tuple[Point, ...]]:
    """The problem and the requests, with the function applied to each of `numbers_of`."""
    if isinstance(space := problem.space, FiniteMetric):
        rows = tuple(tuple(map(function, row)) for row in space.distances)
        return replace(problem, space=FiniteMetric(space.names, rows)), tuple(requests)
    servers = tuple(map(function, problem.servers))
    return replace(problem, servers=servers), tuple(map(function, requests))


def depends_on_epsilon(problem: Problem, requests: Sequence[Point] = ()) -> bool:
    return any(type(number) is EpsilonNumber for number in numbers_of(problem, requests))


def instance_at(
    problem: Problem, requests: Sequence[Point], epsilon: Fraction
) -> tuple[Problem, tuple[Point, ...]]:
    return map_numbers(partial(value_at, epsilon=epsilon), problem, requests)


def quickest_form(algorithm: Algorithm) -> Algorithm:
    """The algorithm as its threshold rule, if it has one. A user's code is never replaced."""
    if algorithm.rule and not algorithm.black_box:
        return replace(algorithm, choose=algorithm.rule)
    return algorithm


def epsilon_guard(algorithm: Algorithm) -> AbstractContextManager[None]:
    """Entered while the algorithm is given numbers in ε. A user's code is held to their rules."""
    if not algorithm.black_box:
        return nullcontext()
    watch = getattr(algorithm.choose, "watch_epsilon", None)
    if watch is None:
        raise CannotUseEpsilon("code that cannot be watched")
    return watch()  # type: ignore[no-any-return]


def run_with_choices(
    problem: Problem,
    requests: Sequence[Any],
    chances: ProbabilitiesInEpsilon,
    assignment: tuple[int, ...],
) -> EpsilonRun:
    """The costs, if the algorithm chooses like this."""
    online_cost = expected_cost(problem, requests, chances)
    return EpsilonRun(
        tuple(requests), chances, assignment, online_cost, optimum_in_epsilon(problem, requests)
    )


def optimum_in_epsilon(problem: Problem, requests: Sequence[Number]) -> Number:
    """The offline cost, by Kronecker substitution.

    With ε = 1/base for a large base, a polynomial is a number whose digits are its coefficients.
    Sums of distances never carry, so the ordinary optimum's digits are the optimum in ε.
    """
    numerators, denominator, base = _whole_polynomials(problem, requests)
    degree = max(0, *map(polynomials.degree, numerators.values()))
    whole_problem, whole_requests = map_numbers(
        lambda number: polynomials.evaluate(numerators[number], Fraction(1, base)) * base**degree,
        problem,
        requests,
    )
    cost = int(whole_problem.optimum(whole_requests))
    digits = []
    for _ in range(degree + 1):
        cost, digit = divmod(cost + base // 2, base)
        digits.append(digit - base // 2)
    return quotient(polynomials.from_coefficients(reversed(digits)), denominator)


def small_epsilon(problem: Problem, requests: Sequence[Number]) -> Fraction:
    """An ε at which the optimal assignments are those of every smaller ε."""
    return Fraction(1, _whole_polynomials(problem, requests)[2])


def _whole_polynomials(
    problem: Problem, requests: Sequence[Number]
) -> tuple[dict[Number, polynomials.Polynomial], polynomials.Polynomial, int]:
    """Each of `numbers_of` over one denominator, that denominator, and a base.

    The numerators have whole coefficients, and those of any cost stay below a quarter of the base.
    """
    common: Any = Fraction(1)
    numbers = dict.fromkeys(numbers_of(problem, requests))
    for number in numbers:
        if len(parts_of(number)[1]) > 1:
            common = common * quotient(parts_of(common * number)[1])
    points = [parts_of(common * number)[0] for number in numbers]
    scale = common_denominator(term for point in points for term in point)
    points = [polynomials.scale(point, scale) for point in points]
    denominator = polynomials.scale(parts_of(common)[0], scale)
    largest = max(abs(term) for point in (*points, denominator) for term in point)
    base = 8 * (len(requests) + 1) * math.ceil(largest)
    return dict(zip(numbers, points, strict=True)), denominator, base
