"""The best possible ratio of each problem, between the best certificates in a folder."""

import math
from fractions import Fraction
from operator import le
from typing import NamedTuple

from adversary.inputs.problems import layout_text
from adversary.paper.bounds import ALL_ALGORITHMS
from adversary.paper.comparison import UNCHECKED_NOTE, marked
from adversary.records.record import DETERMINISTIC, RANDOMISED, Record
from adversary.report.checked_folder import Entries
from adversary.report.text.phrases import gap_text
from adversary.tables import Table
from solvers.model.numbers import Ratio, decimal_above, decimal_below
from solvers.model.problem import Problem


class Bracket(NamedTuple):
    problem: Problem
    every_capacity: bool
    # Each is None if no record gives it.
    lower: Ratio | None
    upper: Ratio | None
    randomised: Ratio | None
    rechecked: bool

    @property
    def is_plain(self) -> bool:
        """Equal gaps and capacity 1."""
        problem = self.problem
        return problem.equidistant and problem.total_capacity == problem.k > 1 > self.every_capacity

    @property
    def ends(self) -> dict[str, str]:
        lower, upper = self.lower, self.upper
        return {
            "lower end": decimal_below(lower) if lower else "",
            "upper end": marked(decimal_above(upper), self.rechecked) if upper else "",
            "gap": gap_text(lower, upper) if lower and upper else "",
        }


def _fits_in(part: Problem, whole: Problem, every_capacity: bool) -> bool:
    """The adversary can use up the other slots first, at no cost to the optimum."""
    if part.equidistant and whole.equidistant:
        offsets = range(whole.k - part.k + 1)
    else:
        offsets = range(part.at_capacity_one() == whole.at_capacity_one())
    return any(
        every_capacity or all(map(le, part.capacities, whole.capacities[it:])) for it in offsets
    )


def brackets_of(entries: Entries) -> list[Bracket]:
    records = entries.certificates

    def best_lower(problem: Problem, every: bool, subjects: tuple[str, ...]) -> Ratio | None:
        fitting = (it.bounds for it in records.values() if _fits_in(it.problem, problem, every))
        return max(
            (it.lower for it in fitting if it.lower and it.subject in subjects), default=None
        )

    def serves(record: Record, problem: Problem, every: bool) -> bool:
        if record.bounds.every_capacity:
            return record.problem == problem.at_capacity_one()
        return record.problem == problem and not every

    brackets = []
    for problem, every in {(it.problem, it.bounds.every_capacity): 0 for it in records.values()}:
        uppers = [
            (it.bounds.upper, not entries.views[name].rechecked)
            for name, it in records.items()
            if it.bounds.upper and serves(it, problem, every)
        ]
        upper, unchecked = min(uppers, default=(None, False))
        lower = best_lower(problem, every, (DETERMINISTIC, RANDOMISED))
        randomised = best_lower(problem, every, (RANDOMISED,))
        brackets.append(Bracket(problem, every, lower, upper, randomised, not unchecked))
    return sorted(brackets, key=_order)


def _order(bracket: Bracket) -> tuple[object, ...]:
    problem = bracket.problem
    room = math.inf if bracket.every_capacity else problem.total_capacity
    return not problem.equidistant, problem.k, layout_text(problem), room


def cited(k: int) -> str:
    formula, value = ALL_ALGORITHMS.get(k, ("", 0.0))
    return formula if value.is_integer() else f"{formula} ≈ {value:.5f}"


def by_k(brackets: list[Bracket]) -> Table:
    rows = [
        {
            "k": str(it.problem.k),
            "published lower bound": cited(it.problem.k),
            **it.ends,
            "randomised, at least": decimal_below(it.randomised) if it.randomised else "",
        }
        for it in brackets
        if it.is_plain
    ]
    note = (
        "Equidistant servers of capacity 1. No deterministic algorithm beats the lower end, and a "
        "saved automaton attains the upper end. Both are rounded outwards. The last column holds "
        "for every randomised algorithm. The published bound is Itoh, Miyazaki and Satake's."
    )
    return Table("The best possible ratio, by k", rows, note + UNCHECKED_NOTE)


def by_capacity(brackets: list[Bracket]) -> Table:
    def rises(bracket: Bracket) -> bool:
        one = bracket.problem.at_capacity_one()
        uppers = (it.upper for it in brackets if it.problem == one and it.upper)
        return (bracket.lower or Fraction(1)) > min(uppers, default=math.inf)

    layouts = {it.problem.at_capacity_one() for it in brackets if not it.is_plain}
    rows = [
        {
            "servers": layout_text(it.problem),
            "capacity": "any" if it.every_capacity else it.problem.capacity_text,
            **it.ends,
            "above capacity 1": "provably" if rises(it) else "",
        }
        for it in brackets
        if it.problem.at_capacity_one() in layouts
    ]
    note = (
        'At "any", one automaton serves all capacities. The best possible ratio provably rises '
        "where the lower end exceeds the upper end at capacity 1."
    )
    return Table("The best possible ratio, by capacity", rows, note + UNCHECKED_NOTE)
