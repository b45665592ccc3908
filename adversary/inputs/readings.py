"""Choosing the one way to read a source, and telling the user what it left out.

A shape never warns, and never drops a cell by itself. It lists the cells that it used, and the
rest are reported here, so that no reader can lose a number in silence.
"""

import logging
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from adversary.inputs.cells import Row, Source, SourceLine
from adversary.inputs.sheets import Sheet, joined_text
from solvers.errors import InputError, Notice, excerpt

# Says what each file was understood to hold. The command line prints it.
LOG = logging.getLogger("adversary.inputs")
_MOST_QUOTED = 20
# Such as `Year 2024`, `Table 1` or `Road network`, once it is split into cells.
_LIKE_A_TITLE = re.compile(
    r"[^\W\d]\D* (19|20)\d\d|(?i:table|figure|sheet|version) \d+|[A-Z][a-z]+( [a-z]{3,})+"
)
Value = TypeVar("Value")


@dataclass(frozen=True)
class Reading(Generic[Value]):
    value: Value
    # Such as '3 servers from the column "position"'.
    summary: str
    sheet: Sheet
    used: Row
    notices: Sequence[str] = ()
    # Follows the warning about a column that is not used.
    advice: str = ""


Shape = Callable[[], Reading[Value] | None]


def only_reading(shapes: Iterable[Shape[Value]]) -> Value:
    """The value that all fitting shapes agree on.

    A shape returns None if the rows are not laid out its way, and raises if they are but a cell
    does not fit. The likeliest shapes come first, and the first error is shown if none fits.
    """
    readings: list[Reading[Value]] = []
    errors = []
    for shape in shapes:
        try:
            readings += filter(None, [shape()])
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    first = readings[0]
    if rivals := [reading.summary for reading in readings if reading.value != first.value]:
        raise first.sheet.body[0][0].error(
            f"this could begin {', or '.join([first.summary, *rivals])}. Give the columns headings."
        )
    return accept(first)


def accept(reading: Reading[Value]) -> Value:
    """Log what was understood, and warn of each note and each digit that was not used."""
    sheet, used = reading.sheet, set(reading.used)
    read = [n for n, row in enumerate(sheet.rows) if used.intersection(row)]
    last, passed, quoted = max(read, default=0), [], []
    columns: dict[int, list[str]] = defaultdict(list)
    for n, row in enumerate(sheet.rows):
        if used.isdisjoint(row):
            passed += [row[0].line.label] * (row is not sheet.heading)
            if n > last or any(re.search(r"\d", cell.text) for cell in row):
                quoted.append(row[0].line)
            continue
        for column, cell in enumerate(row):
            if cell.text and cell not in used:
                columns[column].append(cell.text)
    warn_of_lines(quoted)
    for column, texts in sorted(columns.items()):
        name = sheet.column_name(column)
        if with_digits := [excerpt(text) for text in texts if re.search(r"\d", text)]:
            warn(sheet.source, f"{name} is not used: {_first_few(with_digits)}.{reading.advice}")
        else:
            passed.append(name)
    top = sheet.rows[read[0]] if len(read) > 1 and not sheet.heading else []
    if len(top) > 1 and _LIKE_A_TITLE.fullmatch(joined_text(top)):
        quote = f"{top[0].line.label}, {excerpt(top[0].line.text)}"
        warn(sheet.source, f"{quote}, is read as data. If it is a title, put # before it.")
    for notice in reading.notices:
        warn(sheet.source, notice)
    rest = f"; passed over {_first_few(passed)}" if passed else ""
    LOG.info("read %s: %s%s", sheet.source.name, reading.summary, rest)
    return reading.value


def warn_of_lines(lines: list[SourceLine]) -> None:
    if quotes := [f"{line.label}, {excerpt(line.text.strip(), 200)}" for line in lines]:
        warn(lines[0].source, f"not read as data: {_first_few(quotes)}.")


def warn(source: Source, message: str) -> None:
    warnings.warn(f"{source.name}: {message}", Notice, stacklevel=2)


def _first_few(texts: list[str]) -> str:
    more = len(texts) - _MOST_QUOTED
    return ", ".join(texts[:_MOST_QUOTED]) + (f" and {more} more" if more > 0 else "")
