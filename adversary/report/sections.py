"""What a report says, in order. The page and the README show the same sections."""

from typing import NamedTuple

from matplotlib.figure import Figure

from adversary.report.checked_folder import CheckedFolder
from adversary.report.figures import ratio_plots
from adversary.report.figures.rendering import image_bytes
from adversary.report.summaries import best_possible, worst_cases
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


class Section(NamedTuple):
    anchor: str
    title: str
    introduction: str
    exhibits: list[Exhibit]


def featured_rows(folder: CheckedFolder) -> list[RecordRow]:
    """The worst cases to open with: GRDY's and IDAS's, or else those of other algorithms."""

    def preference(row: RecordRow) -> tuple[object, ...]:
        problem, elsewhere = row.problem, row.algorithm not in PAPER_ALGORITHMS
        size = abs(problem.k - _FEATURED_K)
        return elsewhere, not problem.equidistant, max(problem.capacities), size

    best: dict[str, RecordRow] = {}
    for row in sorted(folder.sequence_rows, key=preference):
        best.setdefault(row.series, row)
    return sorted(list(best.values())[:_FEATURED_COUNT], key=folder.sequence_rows.index)


def worst_case_title(row: RecordRow) -> str:
    name = PAPER_ALGORITHMS.get(row.label, row.label)
    return f"The worst case of {name}" if row.proved else f"The worst case found for {name}"


def report_sections(folder: CheckedFolder) -> list[Section]:
    """The sections that follow the worst cases. Those with nothing to show are left out."""
    by_k = worst_cases.one_row_per_k(folder.sequence_rows)
    papers = [row for row in by_k if row.algorithm in PAPER_ALGORITHMS and not row.version]
    others = [row for row in by_k if row.algorithm not in PAPER_ALGORITHMS or row.version]
    brackets = best_possible.brackets_of(folder.rows)
    sections = [
        Section(
            "ratio-against-k",
            "The ratio against k",
            "",
            [
                _exhibit(
                    "main",
                    worst_cases.paper_algorithms_table(papers),
                    "ratios",
                    ratio_plots.ratio_plot(papers),
                )
            ],
        ),
        Section(
            "other-algorithms",
            "Other algorithms" if papers else "Algorithms",
            "",
            [
                _exhibit(
                    "other-algorithms",
                    worst_cases.other_algorithms_table(others),
                    "other-algorithms" if papers else "ratios",
                    ratio_plots.ratio_plot(others),
                ),
                Exhibit("capacity", worst_cases.capacity_table(folder.sequence_rows)),
            ],
        ),
        Section(
            "best-possible",
            "The best possible ratio",
            "How well can any online algorithm do? A strategy for the adversary gives a lower "
            "bound, and an algorithm, saved as an automaton, gives an upper bound.",
            [
                _exhibit(
                    "brackets",
                    best_possible.by_k_table(brackets),
                    "brackets",
                    ratio_plots.best_possible_by_k_plot(brackets),
                ),
                _exhibit(
                    "brackets-by-capacity",
                    best_possible.by_capacity_table(brackets),
                    "brackets-by-capacity",
                    ratio_plots.best_possible_by_capacity_plot(brackets),
                ),
            ],
        ),
    ]
    return [
        section._replace(exhibits=exhibits)
        for section in sections
        if (exhibits := [exhibit for exhibit in section.exhibits if exhibit.table.rows])
    ]


def _exhibit(table_name: str, table: Table, plot_name: str, plot: Figure | None) -> Exhibit:
    if plot is None:
        return Exhibit(table_name, table)
    return Exhibit(table_name, table, plot_name, image_bytes(plot, "svg"))
