"""A strategy's "exact": its ratio c as a root of a polynomial, and requests as polynomials in c."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from adversary.checker.algebraic import IDENTITY, Exact, polynomial_of, value_at
from adversary.checker.exact_leaves import check_leaves
from adversary.checker.real_root import RealRoot
from adversary.records.fields import Fields, field
from adversary.records.tree import Node, read_tree, tree_fields
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.numbers import common_denominator, format_number, parse_number
from solvers.model.problem import Problem


@dataclass(frozen=True)
class ExactForm:
    """A tree whose every leaf has ALG >= c * OPT and ALG > 0, where c is `root`."""

    root: RealRoot
    tree: Node

    @classmethod
    def read(cls, exact: Fields, problem: Problem) -> Self:
        if not problem.on_line:
            raise InputError("only a strategy on a line can have it.")
        root, denominator = read_root(exact), 1

        def read_request(coefficients: object) -> Exact:
            nonlocal denominator
            request = value_at(root, _read_coefficients(coefficients, "request"))
            denominator = math.lcm(denominator, common_denominator(polynomial_of(request)))
            limits.require_at_most(
                denominator.bit_length(), limits.SCALE_BITS, "bits in the requests' denominator"
            )
            return request

        return cls(root, read_tree(field(exact, "strategy", dict), problem, read_request))

    @property
    def c(self) -> Exact:
        """The root, as a number that the requests can be added to and multiplied by."""
        return value_at(self.root, IDENTITY)

    def check(self, problem: Problem) -> None:
        check_leaves(problem, self.c, self.tree)

    def as_fields(self) -> dict[str, Any]:
        return {
            "polynomial": list(self.root.coefficients),
            "between": list(map(format_number, self.root.between)),
            "strategy": tree_fields(self.tree, _request_field),
        }


def read_root(exact: Fields) -> RealRoot:
    coefficients = _read_coefficients(field(exact, "polynomial"), "polynomial")
    if any(coefficient.denominator != 1 for coefficient in coefficients):
        raise InputError('"polynomial" must have whole coefficients.')
    between = field(exact, "between", list)
    if len(between) != 2:
        raise InputError('"between" must be two numbers.')
    low, high = map(parse_number, between)
    return RealRoot([coefficient.numerator for coefficient in coefficients], low, high)


def _read_coefficients(values: object, key: str) -> list[Fraction]:
    if not isinstance(values, list) or not values:
        raise InputError(f'"{key}" must be a list of coefficients, not {excerpt(values)}.')
    limits.require_at_most(len(values), limits.DEGREE + 1, f'coefficients in "{key}"')
    return [parse_number(value, limits.POLYNOMIAL_DIGITS) for value in values]


def _request_field(request: Exact) -> list[str]:
    return list(map(format_number, polynomial_of(request))) or ["0"]
