"""What a report says, in order. The page and the README show the same sections."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from adversary.report.checked_folder import CheckedFolder
from adversary.report.figures.ratio_plots import (
    best_possible_by_capacity_plot,
    best_possible_by_k_plot,
    formulas_plot,
    ratio_plot,
)
from adversary.report.figures.rendering import image_bytes
from adversary.report.kinds.family import FamilyView
from adversary.report.summaries import best_possible, worst_cases
from adversary.report.summaries.families import formulas_table
from adversary.report.summaries.rows import RecordRow
from adversary.report.summaries.worst_cases import PAPER_ALGORITHMS
from adversary.tables import Table

_FEATURED_COUNT = 2
# Large enough to show the pattern, and small enough to follow.
_FEATURED_K = 6


class Exhibit(NamedTuple):
    """A table and perhaps its plot, with the names of their files in latex/ and figures/."""

    table_name: str
    table: Table
    plot_name: str = ""
    plot_svg: bytes = b""
    # The record that each row of the table opens, if its rows are records.
    records: Sequence[RecordRow] = ()

    def with_plot(self, name: str, plot: Figure | None) -> "Exhibit":
        return self._replace(plot_name=name, plot_svg=image_bytes(plot, "svg")) if plot else self


class Section(NamedTuple):
    anchor: str
    title: str
    exhibits: list[Exhibit]
    introduction: str = ""


def featured_rows(folder: CheckedFolder) -> list[RecordRow]:
    """The worst cases to open with: GRDY's and IDAS's, or else those of other algorithms."""

    def preference(row: RecordRow) -> tuple[object, ...]:
        problem, elsewhere = row.problem, row.algorithm not in PAPER_ALGORITHMS
        size = abs(problem.k - _FEATURED_K)
        return elsewhere, not problem.equidistant, max(problem.capacities), size

    best: dict[str, RecordRow] = {}
    for row in sorted(folder.best_sequence_rows, key=preference):
        best.setdefault(row.series, row)
    return sorted(list(best.values())[:_FEATURED_COUNT], key=folder.sequence_rows.index)


def worst_case_title(row: RecordRow) -> str:
    name = PAPER_ALGORITHMS.get(row.label, row.label)
    return f"The worst case of {name}" if row.proved else f"The worst case found for {name}"


def report_sections(folder: CheckedFolder) -> list[Section]:
    """The sections that follow the worst cases. Those with nothing to show are left out."""
    sections = [
        *_algorithm_sections(folder.best_sequence_rows),
        _formulas_section(folder),
        _best_possible_section(folder.rows),
    ]
    return [
        section._replace(exhibits=exhibits)
        for section in sections
        if (exhibits := [exhibit for exhibit in section.exhibits if exhibit.table.rows])
    ]


def _algorithm_sections(rows: list[RecordRow]) -> list[Section]:
    """The paper's two algorithms, and then the others."""
    by_k = worst_cases.one_row_per_k(rows)
    papers = [row for row in by_k if row.label in PAPER_ALGORITHMS]
    others = [row for row in by_k if row.label not in PAPER_ALGORITHMS]
    main = Exhibit("main", worst_cases.paper_algorithms_table(papers))
    small_k = Exhibit("other-algorithms", worst_cases.other_algorithms_table(others))
    other_exhibits = [
        small_k.with_plot("other-algorithms" if papers else "ratios", ratio_plot(others)),
        Exhibit("other-layouts", worst_cases.other_layouts_table(rows)),
        Exhibit("capacity", worst_cases.capacity_table(rows)),
    ]
    return [
        Section("by-k", "The ratio against k", [main.with_plot("ratios", ratio_plot(papers))]),
        Section("other-algorithms", "Other algorithms" if papers else "Ratios", other_exhibits),
    ]


def _formulas_section(folder: CheckedFolder) -> Section:
    views = [folder.views[row.record] for row in folder.family_rows]
    families = [view for view in views if isinstance(view, FamilyView)]
    exhibit = Exhibit("formulas", formulas_table(families), records=folder.family_rows)
    exhibit = exhibit.with_plot("formulas", formulas_plot(families))
    return Section("formulas", "Formulas in k", [exhibit])


def _best_possible_section(rows: list[RecordRow]) -> Section:
    brackets = best_possible.brackets_of(rows)
    by_k = Exhibit("brackets", best_possible.by_k_table(brackets))
    by_capacity = Exhibit("brackets-by-capacity", best_possible.by_capacity_table(brackets))
    exhibits = [
        by_k.with_plot(by_k.table_name, best_possible_by_k_plot(brackets)),
        by_capacity.with_plot(by_capacity.table_name, best_possible_by_capacity_plot(brackets)),
    ]
    introduction = (
        "How well can any online algorithm do? A strategy for the adversary gives a lower bound, "
        "and a saved automaton an upper bound."
    )
    return Section("best-possible", "The best possible ratio", exhibits, introduction)
