"""The report's tables."""

import csv
import shlex
from collections import defaultdict
from pathlib import Path

from adversary.inputs.problems import layout_text
from adversary.paper import comparison
from adversary.paper.bounds import catalogue_name
from adversary.records.kinds.sequence import Result
from adversary.report.checked_folder import RANDOM_RULES, Entries
from adversary.report.view import View
from adversary.tables import Table
from solvers.errors import InputError
from solvers.model.numbers import brief, decimal_above, decimal_below
from solvers.model.problem import Problem
from solvers.text import read_text


def records_table(entries: Entries) -> Table:
    rows = [it.row(name, entries.views[name].rechecked) for name, it in entries.sequences.items()]
    return Table(
        "Worst cases", rows, comparison.NOTE + comparison.UNCHECKED_NOTE, comparison.CSV_ONLY
    )


def main_table(entries: Entries, whole: Table) -> Table:
    """One row for each algorithm and k, if the folder has equidistant servers at all."""
    chosen = entries.on_equal_gaps()
    rows = [
        row
        for row in whole.rows
        if row["record"] in chosen and catalogue_name(row["algorithm"]) != RANDOM_RULES
    ]
    return whole._replace(rows=rows, csv_only=(*whole.csv_only, "layout")) if rows else whole


def certificates_table(entries: Entries) -> Table:
    rows = []
    for name, record in entries.certificates.items():
        subject, lower, upper, _ = record.bounds
        if upper:
            says = comparison.marked(
                f"an algorithm has at most {decimal_above(upper)}", entries.views[name].rechecked
            )
        else:
            says = f"{subject} has at least {decimal_below(lower or 1)}"
        rows.append(
            {
                "servers": layout_text(record.problem),
                "capacity": record.capacity_text,
                "kind": record.KIND,
                "certifies": says,
                "check": f"adversary verify {shlex.quote(entries.path(name))}",
            }
        )
    return Table("Certificates", rows, comparison.UNCHECKED_NOTE.strip())


def capacity_table(entries: Entries) -> Table:
    cases: dict[tuple[str, Problem], dict[int, View[Result]]] = defaultdict(dict)
    for name in entries.sequences:
        result = entries.views[name].record
        if len(set(result.problem.capacities)) == 1:
            by_capacity = cases[entries.label(result), result.problem.at_capacity_one()]
            by_capacity.setdefault(result.problem.capacities[0], entries.views[name])
    # Versions of one name at different capacities each get a row, to show that they are apart.
    tried: dict[tuple[str, Problem], set[int]] = defaultdict(set)
    names = {
        case: (next(iter(found.values())).record.algorithm, case[1])
        for case, found in cases.items()
    }
    for case, found in cases.items():
        tried[names[case]] |= found.keys()
    cases = {case: found for case, found in cases.items() if len(tried[names[case]]) > 1}
    capacities = sorted({capacity for found in cases.values() for capacity in found})
    rows = [
        {
            "algorithm": name,
            "servers": layout_text(problem),
            **{f"capacity {it}": _known(found[it]) if it in found else "" for it in capacities},
            "with capacity": _trend({capacity: view.record for capacity, view in found.items()}),
        }
        for (name, problem), found in cases.items()
    ]
    note = (
        "= marks a proved ratio, and ≥ a found one. An algorithm is provably worse when a sequence "
        "at some capacity exceeds its proved ratio at a smaller one."
    )
    return Table("Does capacity matter?", rows, note + comparison.UNCHECKED_NOTE)


def _known(view: View[Result]) -> str:
    result = view.record
    if result.supremum is None:
        return f"≥ {decimal_below(result.ratio, 4)}"
    return comparison.marked(f"= {brief(result.supremum)}", view.rechecked)


def _trend(found: dict[int, Result]) -> str:
    pairs = [(found[a], found[b]) for a in found for b in found if a < b]
    if not pairs:
        return "one capacity only"
    if any(less.supremum is not None and more.ratio > less.supremum for less, more in pairs):
        return "provably worse"
    if all(less.supremum is not None and less.supremum == more.supremum for less, more in pairs):
        return "proved the same"
    # A found ratio may stand a hair below what its sequence tends to.
    if any(more.ratio > less.ratio * 1.000001 for less, more in pairs):
        return "worse finds, no proof"
    return "no worse finds"


def paper_table(folder: Path) -> Table:
    """What `adversary paper` left in the folder, if anything."""
    try:
        lines = read_text(folder / "paper.csv").splitlines()
        read = list(csv.DictReader(lines, restval=""))
    except (InputError, csv.Error):
        read = []
    rows = [{key: text for key, text in row.items() if key} for row in read if "verdict" in row]
    note = "A control is an algorithm or a bound that the same check must reject."
    return Table("The paper's statements, tested", rows, note)
