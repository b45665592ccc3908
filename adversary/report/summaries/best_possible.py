"""The best possible ratio of each problem, between the best lower and upper bounds in a folder."""

import math
import shlex
from collections.abc import Sequence
from operator import le
from typing import NamedTuple

from adversary.checker.real_root import LowerBound
from adversary.inputs.problems import layout_text
from adversary.paper.bounds import ALL_ALGORITHMS
from adversary.records.record import RANDOMISED
from adversary.report.notation import (
    algebraic_text,
    full_ratio_text,
    gap_text,
    lower_bound_text,
    upper_bound_text,
)
from adversary.report.summaries.notes import unchecked_note
from adversary.report.summaries.rows import RecordRow
from adversary.tables import Table
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem


class Bracket(NamedTuple):
    """The bounds on one problem's best possible ratio. Each is None if no record gives it."""

    problem: Problem
    every_capacity: bool
    # For deterministic algorithms.
    lower: LowerBound | None
    best_automaton: RecordRow | None
    # The lower bound for randomised algorithms.
    randomised: Ratio | None

    @property
    def upper(self) -> Ratio | None:
        return self.best_automaton.ratio if self.best_automaton else None

    @property
    def is_standard_case(self) -> bool:
        """At least two equidistant servers, of capacity 1."""
        unit_capacities = set(self.problem.capacities) == {1} and not self.every_capacity
        return self.problem.equidistant and self.problem.k > 1 and unit_capacities


def brackets_of(rows: Sequence[RecordRow]) -> list[Bracket]:
    """One bracket for each problem that has a lower or an upper bound among the rows."""
    lower_bounds = [row for row in rows if row.status == "lower bound"]
    upper_bounds = [row for row in rows if row.status == "upper bound"]
    cases = dict.fromkeys((row.problem, row.any_capacity) for row in lower_bounds + upper_bounds)
    brackets = []
    for problem, every in cases:
        lower = [row for row in lower_bounds if _is_subproblem(row.problem, problem, every)]
        upper = [row for row in upper_bounds if _automaton_serves(row, problem, every)]
        brackets.append(
            Bracket(
                problem,
                every,
                max((row.algebraic_ratio or row.ratio for row in lower), default=None),
                min(upper, key=lambda row: (row.ratio, not row.rechecked), default=None),
                max((row.ratio for row in lower if row.algorithm == RANDOMISED), default=None),
            )
        )
    return sorted(brackets, key=_sort_key)


def _is_subproblem(part: Problem, whole: Problem, every_capacity: bool) -> bool:
    """Whether `whole` has the servers of `part`, with at least their capacities.

    A lower bound then carries over: the adversary first fills the other slots, at no cost to the
    optimum.
    """
    if part.equidistant and whole.equidistant:
        offsets = list(range(whole.k - part.k + 1))
    else:
        offsets = [0] if part.at_capacity_one() == whole.at_capacity_one() else []
    return any(
        every_capacity or all(map(le, part.capacities, whole.capacities[offset:]))
        for offset in offsets
    )


def _automaton_serves(row: RecordRow, problem: Problem, every_capacity: bool) -> bool:
    if row.any_capacity:
        return row.problem == problem.at_capacity_one()
    return row.problem == problem and not every_capacity


def _sort_key(bracket: Bracket) -> tuple[object, ...]:
    problem = bracket.problem
    slots = math.inf if bracket.every_capacity else problem.total_capacity
    return not problem.equidistant, problem.k, layout_text(problem), slots


def by_k_table(brackets: list[Bracket]) -> Table:
    shown = [bracket for bracket in brackets if bracket.is_standard_case]
    rows = [
        {
            "k": str(bracket.problem.k),
            "published lower bound": _published_lower_bound(bracket.problem.k),
            **_bound_cells(bracket),
            "randomised lower bound": _lower_bound_cell(bracket.randomised),
        }
        for bracket in shown
    ]
    note = (
        "Equidistant servers of capacity 1. No deterministic algorithm beats the lower bound, and "
        "a saved automaton attains the upper bound. Both are rounded outwards. The last column "
        "holds for every randomised algorithm. The published bound is Itoh, Miyazaki and Satake's."
    )
    return Table("By k", rows, note + _unchecked_automata_note(shown))


def by_capacity_table(brackets: list[Bracket]) -> Table:
    def is_harder_than_capacity_one(bracket: Bracket) -> bool:
        layout = bracket.problem.at_capacity_one()
        uppers = (other.upper for other in brackets if other.problem == layout and other.upper)
        return (bracket.lower or 1) > min(uppers, default=math.inf)

    layouts = {other.problem.at_capacity_one() for other in brackets if not other.is_standard_case}
    shown = [bracket for bracket in brackets if bracket.problem.at_capacity_one() in layouts]
    rows = [
        {
            "servers": layout_text(bracket.problem),
            "capacity": "any" if bracket.every_capacity else bracket.problem.capacity_text,
            **_bound_cells(bracket),
            "harder than capacity 1": "yes" if is_harder_than_capacity_one(bracket) else "",
        }
        for bracket in shown
    ]
    note = (
        'At capacity "any", one automaton serves all capacities. A case is marked as harder where '
        "its lower bound exceeds the upper bound at capacity 1."
    )
    return Table("By capacity", rows, note + _unchecked_automata_note(shown))


def certificates_table(rows: Sequence[RecordRow], folder_name: str) -> Table:
    table_rows = [
        {
            "servers": layout_text(row.problem),
            "capacity": row.capacity_text,
            "kind": row.kind,
            "shows": f"an algorithm has ratio at most {upper_bound_text(row.ratio)}"
            if row.status == "upper bound"
            else f"{row.algorithm} has ratio at least {_lower_bound_in_words(row)}",
            "check": f"adversary verify {shlex.quote(f'{folder_name}/{row.record}')}",
        }
        for row in rows
    ]
    return Table("Bounds on the best possible ratio", table_rows, unchecked_note(rows).strip())


def _lower_bound_in_words(row: RecordRow) -> str:
    bound = row.algebraic_ratio or row.ratio
    return full_ratio_text(bound) if algebraic_text(bound) else lower_bound_text(bound)


def _bound_cells(bracket: Bracket) -> dict[str, str]:
    lower, upper = bracket.lower, bracket.upper
    return {
        "lower bound": _lower_bound_cell(lower),
        "its exact form": algebraic_text(lower),
        "upper bound": upper_bound_text(upper) if upper else "",
        "gap": gap_text(lower, upper) if lower and upper else "",
    }


def _lower_bound_cell(bound: LowerBound | None) -> str:
    return lower_bound_text(bound) if bound else ""


def _published_lower_bound(k: int) -> str:
    formula, value = ALL_ALGORITHMS.get(k, ("", 0.0))
    return formula if value.is_integer() else f"{formula} ≈ {value:.5f}"


def _unchecked_automata_note(brackets: list[Bracket]) -> str:
    return unchecked_note(bracket.best_automaton for bracket in brackets if bracket.best_automaton)
