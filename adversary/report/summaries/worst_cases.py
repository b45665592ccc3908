"""Tables of the worst cases of single algorithms."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from adversary.inputs.problems import layout_text
from adversary.records.coverage import GIVEN
from adversary.report.notation import lower_bound_text
from adversary.report.summaries.notes import unchecked_note
from adversary.report.summaries.rows import RANDOM_RULES, RecordRow
from adversary.tables import Table
from solvers.errors import InputError
from solvers.model.numbers import format_short
from solvers.model.problem import Problem
from solvers.text import read_text

# The algorithms whose ratios the paper determines, by their names in the catalogue and the paper.
PAPER_ALGORITHMS = {"grdy": "GRDY", "idas": "IDAS"}
_MAX_K_COLUMNS = 7
_HOW_TO_READ = "A plain number is a proved ratio, and ≥ marks a lower bound that a search found."
# A sequence that only approaches a ratio stays below it by less than this factor.
_APPROACH_FACTOR = 1 + Fraction(1, 10**6)


def one_row_per_k(rows: Sequence[RecordRow]) -> list[RecordRow]:
    """Of the rows on equidistant servers, one for each series and k, in the order given.

    It is the one of least capacity, and among the random rules the one with the least ratio.
    """

    def preference(row: RecordRow) -> tuple[object, ...]:
        return max(row.problem.capacities), row.proved or row.ratio, row.proved is None

    chosen: dict[tuple[str, int], RecordRow] = {}
    for row in sorted(rows, key=preference):
        if row.is_equidistant:
            chosen.setdefault((row.series, row.problem.k), row)
    return [row for row in rows if chosen.get((row.series, row.problem.k)) is row]


def paper_algorithms_table(rows: Sequence[RecordRow]) -> Table:
    """GRDY and IDAS by k, each beside its published ratio. Takes rows from `one_row_per_k`."""
    by_case = {(row.algorithm, row.problem.k): row for row in rows}
    formulas = {row.algorithm: row.published.formula for row in rows if row.problem.k > 1}
    table_rows = []
    for k in sorted({row.problem.k for row in rows if row.problem.k > 1}):
        cells = {"k": str(k)}
        for name, formula in formulas.items():
            row = by_case.get((name, k))
            cells[PAPER_ALGORITHMS[name]] = _known_ratio(row) if row else ""
            cells[f"published: {formula}"] = _published_text(row) if row else ""
        table_rows.append(cells)
    note = f"Equidistant servers, at the least capacity that has a record. {_HOW_TO_READ}"
    return Table("The paper's algorithms, by k", table_rows, note + unchecked_note(rows))


def other_algorithms_table(rows: Sequence[RecordRow]) -> Table:
    """Each algorithm at the smallest values of k. Takes rows from `one_row_per_k`."""
    sizes = sorted({row.problem.k for row in rows})[:_MAX_K_COLUMNS]
    rows = [row for row in rows if row.problem.k in sizes]
    by_series: dict[str, dict[int, RecordRow]] = defaultdict(dict)
    for row in rows:
        by_series[row.series][row.problem.k] = row
    table_rows = [
        {"algorithm": name} | {f"k={k}": _known_ratio(by_k[k]) if k in by_k else "" for k in sizes}
        for name, by_k in by_series.items()
    ]
    note = f"Equidistant servers, at the least capacity that has a record. {_HOW_TO_READ}"
    if RANDOM_RULES in by_series:
        note += " Of the random rules, the one with the least ratio is shown."
    return Table("Ratios for small k", table_rows, note + unchecked_note(rows))


def other_layouts_table(rows: Sequence[RecordRow]) -> Table:
    uneven = [row for row in rows if not row.is_equidistant]
    table_rows = [
        {
            "algorithm": row.label,
            "servers": row.layout,
            "capacity": row.capacity_text,
            "ratio": _known_ratio(row),
            "published": _published_text(row),
            "record": row.record,
        }
        for row in uneven
    ]
    return Table("Other layouts and metrics", table_rows, _HOW_TO_READ + unchecked_note(uneven))


def sequences_table(rows: Sequence[RecordRow]) -> Table:
    table_rows = [
        {
            "algorithm": row.algorithm,
            "k": str(row.problem.k),
            "layout": "equidistant" if row.is_equidistant else row.layout,
            "capacity": row.capacity_text,
            "found": row.ratio_text,
            "proved": "" if row.proved is None else format_short(row.proved),
            "construction": format_short(row.construction_ratio) if row.construction_ratio else "",
            "formula": row.published.formula,
            "published": _published_text(row),
            "same sequence": row.same_as_construction,
            "requests": str(row.request_count),
            "record": row.record,
        }
        for row in rows
    ]
    note = (
        "Found: the ratio that the saved sequence has, or approaches as its ε falls to 0: a lower "
        "bound. Proved: the competitive ratio. "
        "Construction: the ratio of the paper's sequence. Formula and published: the paper's "
        "bound. Same sequence: whether the two agree, up to mirror image and requests that cost "
        'nothing; "without repeats" if the paper only repeats each request. '
        "A decimal that ends in ... is cut off, never rounded up."
    )
    return Table("Sequences", table_rows, note + unchecked_note(rows))


def capacity_table(rows: Sequence[RecordRow]) -> Table:
    """One row for each algorithm and layout that has records at several uniform capacities.

    Versions of one algorithm get a row each, since their ratios must not be compared.
    """
    cases: dict[tuple[str, str, Problem], dict[int, RecordRow]] = defaultdict(dict)
    capacities_tried: dict[tuple[str, Problem], set[int]] = defaultdict(set)
    for row in rows:
        if len(set(row.problem.capacities)) == 1 and row.spaces == GIVEN:
            layout, capacity = row.problem.at_capacity_one(), row.problem.capacities[0]
            cases[row.algorithm, row.label, layout].setdefault(capacity, row)
            capacities_tried[row.algorithm, layout].add(capacity)
    compared = {
        (label, layout): by_capacity
        for (algorithm, label, layout), by_capacity in cases.items()
        if len(capacities_tried[algorithm, layout]) > 1
    }
    columns = sorted({capacity for by_capacity in compared.values() for capacity in by_capacity})
    table_rows = [
        {
            "algorithm": label,
            "servers": layout_text(layout),
            **{f"capacity {capacity}": "" for capacity in columns},
            **{f"capacity {capacity}": _known_ratio(row) for capacity, row in by_capacity.items()},
            "with more capacity": _effect_of_capacity(by_capacity),
        }
        for (label, layout), by_capacity in compared.items()
    ]
    note = (
        f"{_HOW_TO_READ} An algorithm is provably worse with more capacity when a sequence exceeds "
        "its proved ratio at a smaller capacity."
    )
    shown = (row for by_capacity in compared.values() for row in by_capacity.values())
    return Table("Does capacity matter?", table_rows, note + unchecked_note(shown))


def _published_text(row: RecordRow) -> str:
    lower, upper = row.published.lower, row.published.upper
    if lower is None:
        return "" if upper is None else f"≤ {format_short(upper)}"
    if upper is None:
        return f"≥ {format_short(lower)}"
    return (
        format_short(lower) if lower == upper else f"{format_short(lower)} to {format_short(upper)}"
    )


def _known_ratio(row: RecordRow) -> str:
    return f"≥ {lower_bound_text(row.ratio, 4)}" if row.proved is None else format_short(row.proved)


def _effect_of_capacity(by_capacity: dict[int, RecordRow]) -> str:
    pairs = [(by_capacity[a], by_capacity[b]) for a in by_capacity for b in by_capacity if a < b]
    if not pairs:
        return "one capacity only"
    if any(small.proved is not None and large.ratio > small.proved for small, large in pairs):
        return "provably worse"
    if all(small.proved is not None and small.proved == large.proved for small, large in pairs):
        return "proved the same"
    if any(large.ratio > small.ratio * _APPROACH_FACTOR for small, large in pairs):
        return "seems worse, not proved"
    return "nothing worse found"


def statements_table(folder: Path) -> Table:
    """The table that `adversary paper` left in the folder, if any."""
    paths = sorted(folder.rglob("paper.csv"), key=lambda path: (len(path.parts), path))
    path = paths[0] if paths else folder / "paper.csv"
    try:
        lines = read_text(path).splitlines()
        saved = list(csv.DictReader(lines, restval=""))
    except (InputError, csv.Error):
        saved = []
    rows = [{key: text for key, text in row.items() if key} for row in saved if "verdict" in row]
    note = "A control is an algorithm or a bound that the same check must reject."
    return Table("The paper's statements, tested", rows, note)
