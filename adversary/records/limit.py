"""A sequence record's "limit": requests or a space in ε, and the ratio that they approach."""

import math
import operator
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.formulas.parser import Expression, Formula, Operation, parse_formula
from adversary.records.probabilities import read_steps
from solvers import limits
from solvers.algorithms.epsilon_run import ProbabilitiesInEpsilon, instance_at, numbers_of
from solvers.errors import InputError, LimitError, excerpt
from solvers.model.epsilon import (
    EPSILON,
    CannotUseEpsilon,
    EpsilonNumber,
    Number,
    formula_of,
    limit_of,
    parts_of,
)
from solvers.model.metric import FiniteMetric, require_metric
from solvers.model.numbers import Ratio, format_number
from solvers.model.problem import Problem

_HIGHEST_POWER, _MOST_POINTS = 16, 40
_TOO_HIGH = f"it has a power of eps above {_HIGHEST_POWER}."
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# How far from its limit a record's request may be, in smallest gaps, to count as an instance.
_NEAR = Fraction(1, 10**6)


@dataclass(frozen=True)
class Limit:
    # Each is a fraction, or a number in ε that prints as `1/2+eps`. In a metric, a point's name.
    requests: tuple[Any, ...]
    ratio: Ratio
    # In ε, for a user's randomised code, which cannot be run again to show its steps.
    chances: ProbabilitiesInEpsilon = field(default=(), hash=False, repr=False)
    # Set if the servers or the distances depend on ε. The record is this problem at `epsilon`.
    problem: Problem | None = field(default=None, repr=False)
    epsilon: Fraction = field(default=Fraction(0), repr=False)

    @property
    def complexity(self) -> tuple[int, ...]:
        return complexity_of(
            numbers_of(self.problem, self.requests) if self.problem else self.requests
        )

    def as_fields(self) -> dict[str, Any]:
        chances = [{str(j): formula_of(step[j]) for j in step} for step in self.chances]
        return {
            **self._space_fields(),
            "requests": [
                point if isinstance(point, str) else formula_of(point) for point in self.requests
            ],
            "ratio": format_number(self.ratio),
            **({"chances": chances} if chances else {}),
        }

    def _space_fields(self) -> dict[str, Any]:
        if not self.problem:
            return {}
        epsilon = {"eps": format_number(self.epsilon)}
        if isinstance(space := self.problem.space, FiniteMetric):
            return {"distances": [list(map(formula_of, row)) for row in space.distances], **epsilon}
        return {"servers": list(map(formula_of, self.problem.servers)), **epsilon}

    def has_instance(self, problem: Problem, requests: Sequence[Fraction]) -> bool:
        """Whether each of these requests is near its own, and on the same side of its limit.

        If the space depends on ε, whether it and the requests are exactly these at `epsilon`.
        """
        if self.problem:
            with suppress(ZeroDivisionError):
                return instance_at(self.problem, self.requests, self.epsilon) == (
                    problem,
                    tuple(requests),
                )
            return False

        def is_near(own: Any, request: Fraction) -> bool:
            point: Any = limit_of(own)
            same_side = (own > point, own < point) == (request > point, request < point)
            return same_side and bool(abs(request - point) <= reach)

        reach = _NEAR * problem.smallest_gap
        return len(requests) == len(self.requests) and all(map(is_near, self.requests, requests))


def complexity_of(requests: Sequence[Number]) -> tuple[int, ...]:
    """Smaller is simpler: few requests, low powers, few ε, small coefficients, short fractions."""
    tops = [parts_of(request)[0] for request in requests]

    def bits(terms: Sequence[Fraction]) -> int:
        return sum((term.numerator * term.denominator).bit_length() for term in terms)

    return (
        len(requests),
        max(map(len, tops), default=0),
        sum(len(top) > 1 for top in tops),
        sum(bits(top[1:]) for top in tops),
        sum(top[0].denominator.bit_length() - 1 for top in tops if top),
    )


def read_limit(record: Fields, problem: Problem) -> Limit:
    section = fields.field(record, "limit", dict)
    try:
        space = _read_problem(section, problem)
        if not (space or problem.on_line):
            raise InputError('requests in eps need a line. In a metric, give "distances" in eps.')
        formulas = fields.field(section, "requests", list)
        problem.require_room_for(len(formulas))
        requests = tuple(map(read_number if problem.on_line else problem.space.point, formulas))
        require_short_numbers(numbers_of(space, requests) if space else requests)  # type: ignore[arg-type]
        if space and isinstance(space.space, FiniteMetric):
            require_metric(space.space, space.space.distances)
        epsilon = fields.number_field(section, "eps") if space else Fraction(0)
        chances: ProbabilitiesInEpsilon = ()
        if "chances" in section:
            chances = read_steps(
                section, problem, len(requests), lambda step, j: read_number(step[j])
            )
        return Limit(requests, fields.ratio_field(section), chances, space, epsilon)
    except CannotUseEpsilon as error:
        raise LimitError(f'"limit": numbers in eps do not allow {error}.') from None
    except InputError as error:
        raise error.at('"limit"') from None


def _read_problem(section: Fields, problem: Problem) -> Problem | None:
    """The record's problem with the limit's servers or distances, if it has any."""
    key = "servers" if problem.on_line else "distances"
    if key not in section:
        return None
    entries = fields.field(section, key, list)
    if not isinstance(problem.space, FiniteMetric):
        fields.require_equal("number of servers", len(entries), problem.k)
        return replace(problem, servers=tuple(map(read_number, entries)))
    size = len(problem.space.names)
    limits.require_at_most(size, _MOST_POINTS, "points in a metric in eps")
    if any(not isinstance(row, list) or len(row) != size for row in (entries, *entries)):
        raise InputError(f'"distances" must have {size} rows of {size}, as the metric has.')
    rows = tuple(tuple(map(read_number, row)) for row in entries)
    return replace(problem, space=FiniteMetric(problem.space.names, rows))


def read_number(text: object) -> Number:
    """A formula in eps, such as `1/2+eps`."""
    try:
        return evaluate_in_epsilon(parse_formula(str(text).replace("ε", "eps"), ("eps",)).tree, {})
    except ZeroDivisionError:
        raise InputError(f"{excerpt(text)}: it divides by zero.") from None
    except InputError as error:
        raise error.at(excerpt(text)) from None


def evaluate_in_epsilon(expression: Expression, values: Mapping[str, Fraction]) -> Number:
    """`values` are those of the variables other than eps."""
    if not isinstance(expression, Operation):
        return values.get(expression, EPSILON) if isinstance(expression, str) else expression
    operands: list[Any] = [evaluate_in_epsilon(operand, values) for operand in expression.operands]
    if not any(isinstance(operand, EpsilonNumber) for operand in operands):
        constant = Formula("", Operation(expression.name, tuple(operands)), frozenset())
        if (exact := constant.evaluate({}).exact) is None:
            raise InputError("it has a part that is no fraction.")
        return exact
    if expression.name in _ARITHMETIC:
        value: Number = _ARITHMETIC[expression.name](*operands)
    elif expression.name == "^" and operands[1] in range(-_HIGHEST_POWER, _HIGHEST_POWER + 1):
        if _degree(operands[0]) * abs(operands[1]) > _HIGHEST_POWER:
            raise InputError(_TOO_HIGH)
        value = operands[0] ** operands[1]
    else:
        raise InputError(f"eps allows only + - * / and whole powers up to {_HIGHEST_POWER}.")
    if _degree(value) > _HIGHEST_POWER:
        raise InputError(_TOO_HIGH)
    return value


def _degree(number: Number) -> int:
    return max(map(len, parts_of(number))) - 1


def require_short_numbers(requests: Sequence[Number]) -> None:
    """The optimum in ε is computed on integers of about this many bits for each power of ε."""
    terms = {term for request in requests for part in parts_of(request) for term in part}
    powers = 1 + max(map(_degree, requests), default=0)
    numerator_bits, scale = max((term.numerator.bit_length() for term in terms), default=0), 1
    for term in terms:
        scale = math.lcm(scale, term.denominator)
        bits = powers * (numerator_bits + scale.bit_length())
        limits.require_at_most(bits, limits.SCALE_BITS, "bits in a request, over one denominator")
