"""How a record's requests, costs and ratios are written.

The terminal, the page, the figures and the tables all take their text from here. A decimal is cut
off or rounded outwards, so that a bound stays true when it is quoted.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from adversary.checker.algebraic import Algebraic, Exact, approximation, polynomial_of
from adversary.checker.real_root import LowerBound, RealRoot, rational_below
from adversary.records.kinds.sequence import Result
from adversary.report.algebraic_notation import polynomial_text, root_in_words, root_text
from adversary.report.epsilon_notation import epsilon_text, in_epsilon
from adversary.tables import one_line
from solvers.algorithms.randomised import as_probabilities, expected_cost
from solvers.model.epsilon import EpsilonNumber, value_at
from solvers.model.numbers import (
    Ratio,
    decimal_above,
    decimal_below,
    format_number,
    format_short,
    format_with_offset,
    truncated_decimal,
)
from solvers.model.problem import Point

_MAX_EXACT_LENGTH = 60
_MAX_POLYNOMIAL_LENGTH = 30


def point_label(point: Point, max_length: int | None = None) -> str:
    """A position or a point's name. A fraction that is too long becomes a decimal."""
    if isinstance(point, str):
        return one_line(point) if max_length is None else short_name(point, max_length)
    if isinstance(point, Algebraic):
        label = polynomial_text(polynomial_of(point))
        fits = len(label) <= (max_length or _MAX_POLYNOMIAL_LENGTH)
        return label if fits else truncated_decimal(approximation(point), 4 if max_length else 10)
    if isinstance(point, EpsilonNumber):
        label = epsilon_text(point)
        if max_length is None or len(label) <= max_length:
            return label
        anchor: Any = value_at(point, Fraction(0)) if point.bottom[0] else 0
        offset = epsilon_text(point - anchor)
        return (
            f"{truncated_decimal(anchor, 4)}{'' if offset[0] == '-' else '+'}{offset}"
            if anchor
            else label
        )
    label = format_with_offset(point)
    fits = max_length is None or len(label) <= max_length or point.denominator == 1
    return label if fits else truncated_decimal(point, 4)


def short_name(name: str, max_length: int) -> str:
    """The end of a long name, since that is where the function or the settings are."""
    return one_line(name if len(name) <= max_length else f"...{name[3 - max_length :]}")


def cost_text(cost: Exact | EpsilonNumber) -> str:
    return point_label(cost) if isinstance(cost, Algebraic | EpsilonNumber) else format_short(cost)


def full_ratio_text(ratio: LowerBound) -> str:
    """The exact number and its decimal, as in "27/5 = 5.4": for sentences."""
    if isinstance(ratio, RealRoot):
        return root_in_words(ratio)
    exact = format_number(ratio)
    if exact == "inf":
        return "inf (unbounded)"
    if (short := format_short(ratio)) != exact:
        return f"{short} (exactly {exact})" if len(exact) < _MAX_EXACT_LENGTH else short
    return (
        exact
        if decimal_below(ratio) == exact
        else f"{exact} = {truncated_decimal(Fraction(ratio), 6)}"
    )


def lower_bound_text(ratio: LowerBound, places: int = 6) -> str:
    return decimal_below(rational_below(ratio), places)


def algebraic_text(ratio: LowerBound | None) -> str:
    """A surd, or a root's polynomial: for tables. "" for a fraction, and where it is too long."""
    text = root_text(ratio) if isinstance(ratio, RealRoot) else ""
    return text if len(text) <= _MAX_EXACT_LENGTH else ""


def upper_bound_text(ratio: Ratio) -> str:
    return decimal_above(ratio)


def full_upper_bound_text(ratio: Ratio) -> str:
    """The fraction and its decimal rounded up, as in "10/3 < 3.333334"."""
    exact, decimal = format_number(ratio), upper_bound_text(ratio)
    if exact == decimal:
        return exact
    return f"{exact} {'=' if Fraction(decimal) == ratio else '<'} {decimal}"


def gap_text(lower: LowerBound, upper: Ratio) -> str:
    """By how many per cent `upper` exceeds `lower`, rounded up to two figures."""
    if isinstance(gap := 100 * (upper / rational_below(lower) - 1), float) or gap == 0:
        return "inf" if gap else "0"
    return decimal_above(gap, max(0, 1 - math.floor(math.log10(max(gap, 1e-5))))) + "%"


class CostColumn(NamedTuple):
    """What one side pays, with an entry for each request."""

    costs: list[str]
    running_totals: list[str]


@dataclass(frozen=True)
class SequenceText:
    """The requests, costs and ratio of a sequence record, as text."""

    result: Result

    @cached_property
    def shown(self) -> Result:
        """The sequence whose steps are shown: the one in ε, if any."""
        return in_epsilon(self.result)

    def requests(self, max_length: int | None = None) -> list[str]:
        return [point_label(request, max_length) for request in self.shown.requests]

    @cached_property
    def online(self) -> CostColumn:
        """For a randomised algorithm these are expected costs."""
        return self._cost_column(self.shown.all_chances)

    @cached_property
    def optimal(self) -> CostColumn:
        return self._cost_column(as_probabilities(self.shown.optimal_assignment))

    @property
    def online_cost(self) -> str:
        cost = self.shown.online_cost
        return cost_text(cost) if self.shown.chances else point_label(cost)

    @property
    def optimal_cost(self) -> str:
        return point_label(self.shown.optimal_cost)

    @property
    def ratio(self) -> str:
        """As "7" or "approaches 6": for tables."""
        return "approaches " * self.result.is_approached + format_short(self.result.lower_bound)

    @property
    def full_ratio(self) -> str:
        return "approaches " * self.result.is_approached + full_ratio_text(self.result.lower_bound)

    def _cost_column(self, choices: Iterable[Mapping[int, Fraction]]) -> CostColumn:
        costs = [
            expected_cost(self.shown.problem, [request], (choice,))
            for request, choice in zip(self.shown.requests, choices, strict=True)
        ]
        return CostColumn(list(map(cost_text, costs)), list(map(cost_text, accumulate(costs))))
