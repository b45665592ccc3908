"""Tables as CSV, Markdown and plain text. Whatever a cell holds comes out as text."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from adversary.records.files import write_atomically
from solvers.model.numbers import decimal_below, looks_like_number

Row = Mapping[str, str]

_FRACTION = re.compile(r"-?\d+/[1-9]\d*")
_CSV_PLACES = 12


class Table(NamedTuple):
    title: str
    rows: Sequence[Row]
    note: str = ""
    # Columns too wide for people, which only the CSV has.
    csv_only: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.rows[0] if self.rows else ()) if name not in self.csv_only]

    @property
    def cells(self) -> list[list[str]]:
        return [[one_line(row[name]) for name in self.columns] for row in self.rows]


def one_line(text: str) -> str:
    """Line breaks and terminal control codes become spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def markdown_text(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _csv_text(text: str) -> str:
    """The cell, spelled so that a spreadsheet does not take it for a date or a formula."""
    text = one_line(text)
    if _FRACTION.fullmatch(text):
        return decimal_below(Fraction(text), _CSV_PLACES)
    if re.fullmatch(r"-?\d+\.\d+\.\.\.", text):
        return text.removesuffix("...")
    if re.fullmatch(r"\d+([-,:/]\d+)+", text):
        return f"[{text}]"
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not looks_like_number(text)
    return f"'{text}" if risky else text


def _spreadsheet_rows(table: Table) -> list[Row]:
    """A column with fractions gets decimals, and a second column with the exact values."""
    exact = [
        name for name in table.columns if any(_FRACTION.fullmatch(row[name]) for row in table.rows)
    ]
    rows: list[Row] = []
    for row in table.rows:
        cells = {
            **row,
            **{f"{name} exactly": row.get(f"{name} exactly", row[name]) for name in exact},
        }
        for name, text in cells.items():
            spelled = name.endswith(" exactly") and _FRACTION.fullmatch(text)
            cells[name] = text.replace("/", " over ") if spelled else _csv_text(text)
        rows.append(cells)
    return rows


def as_csv(table: Table) -> str:
    import pandas as pd

    frame = pd.DataFrame(_spreadsheet_rows(table), dtype=str)
    return str(frame.to_csv(index=False, lineterminator="\n"))


def as_markdown(table: Table, level: int = 1) -> str:
    lines = [table.columns, ["---"] * len(table.columns)]
    lines += [list(map(markdown_text, cells)) for cells in table.cells]
    grid = "".join(f"| {' | '.join(line)} |\n" for line in lines) if table.rows else "No rows.\n"
    return (
        f"{'#' * level} {markdown_text(table.title)}\n\n"
        + (f"{table.note}\n\n" if table.note else "")
        + grid
    )


def as_text(table: Table, leave_out: Sequence[str] = ()) -> str:
    """For the terminal. Nothing is wrapped or shortened, which would make a number wrong."""
    shown = table._replace(csv_only=(*table.csv_only, *leave_out))
    lines = [shown.columns, *shown.cells]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def write_table(stem: Path, table: Table) -> None:
    """Write STEM.csv and STEM.md."""
    write_atomically(stem.with_name(f"{stem.name}.csv"), as_csv(table))
    write_atomically(stem.with_name(f"{stem.name}.md"), as_markdown(table))
