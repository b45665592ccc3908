"""Tables as CSV, Markdown and LaTeX. Whatever a cell holds comes out as text."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from adversary.records.files import write_atomically
from solvers.exact import looks_like_number

Row = Mapping[str, str]
_LATEX = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "√": r"$\surd$",
    "†": r"\dag{}",
    "≥": r"$\geq$",
}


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


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in one_line(text))


def _csv_text(text: str) -> str:
    """A spreadsheet takes these first characters for a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not looks_like_number(text)
    return f"'{one_line(text)}" if risky else one_line(text)


def as_csv(table: Table) -> str:
    import pandas as pd

    frame = pd.DataFrame(list(table.rows), dtype=str).map(_csv_text)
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


def as_latex(table: Table) -> str:
    head, *body = (
        " & ".join(map(latex_text, line)) + r" \\" for line in [table.columns, *table.cells]
    )
    opening = [f"% {one_line(table.title)}", r"\begin{tabular}{" + "l" * len(table.columns) + "}"]
    return "\n".join([*opening, r"\hline", head, r"\hline", *body, r"\hline", "\\end{tabular}\n"])


def as_text(table: Table, leave_out: Sequence[str] = ()) -> str:
    """For the terminal. Nothing is wrapped or cut, since a cut number is a wrong one."""
    shown = table._replace(csv_only=(*table.csv_only, *leave_out))
    lines = [shown.columns, *shown.cells]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def write_table(stem: Path, table: Table) -> None:
    write_atomically(stem.with_name(f"{stem.name}.csv"), as_csv(table))
    write_atomically(stem.with_name(f"{stem.name}.md"), as_markdown(table))
