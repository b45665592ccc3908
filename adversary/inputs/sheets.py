"""Finding a table among rows: titles above it, its heading, its body, totals and notes below."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from adversary.inputs.cells import LENGTH_UNITS, Cell, Row, Source, pad, without_unit
from solvers import limits
from solvers.errors import InputError, excerpt

TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal|suma|somme|average|mean"
    r"|合計|合计|итого)\b\W*"
)
_UNITS = {*LENGTH_UNITS, "unit", "slot", "count", "pc", "text", "number", "int", "integer", "float"}
_REMARK = r"(sources?|notes?|generated|exported|created|printed|updated|page|end of|copyright)\b"
_ONE_CELL_REMARK = re.compile(rf"(?i){_REMARK}|[*©]\s*[^\d\s]|©")
_LONGER_REMARK = re.compile(rf"(?i){_REMARK}(:|( \S+){{2}})|[*©]")
_MOST_TITLES = 30


class Sheet(NamedTuple):
    """All the rows of a source, and the table among them. The heading is empty if there is none."""

    source: Source
    rows: list[Row]
    heading: Row
    body: list[Row]

    @property
    def width(self) -> int:
        return max(map(len, [self.heading, *self.body]))

    def column(self, n: int) -> Row:
        return [pad(row, n + 1)[n] for row in self.body]

    def column_name(self, n: int) -> str:
        title = self.heading[n].text if n < len(self.heading) else ""
        return f"the column {excerpt(title)}" if title else f"column {n + 1}"

    def headed(self, names: set[str], columns: list[int]) -> list[int]:
        """Those of the columns whose heading has one of these words."""
        return [n for n in columns if n < len(self.heading) and words(self.heading[n]) & names]


def words(cell: Cell) -> set[str]:
    """The words of a heading such as ServerPositions or position_km, in the singular too."""
    parts = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell.text).casefold())
    return {*parts, *(part.removesuffix("s") for part in parts if len(part) > 3)}


def is_sentence(text: str) -> bool:
    """Whether it reads as prose, and not as a name (Old Mill Road) or a number (about 3 km)."""
    tokens = text[:1000].split()
    if all(token.endswith(",") for token in tokens[:-1]):  # cells, as in `ash, birch, 3`
        return False
    wordlike = [
        token
        for token in tokens
        if re.fullmatch(r"\W*[^\W\d]+\W*", token) and token not in LENGTH_UNITS
    ]
    if not wordlike or wordlike[0] != tokens[0]:
        return len(wordlike) > 2 or bool(re.match(r"\(?\d+ (rows|records)\b", text))
    return 2 * len(wordlike) >= len(tokens) > 2 and (len(tokens) > 3 or tokens[1].islower())


def joined_text(row: Row) -> str:
    return " ".join(cell.text for cell in row).strip()


def is_split_title(row: Row) -> bool:
    """Whether it is a title such as `Distances in km`, whose words only look like headings."""
    glue = any(
        cell.text in ("of", "in", "the", "for", "and") or cell.text.endswith(":") for cell in row
    )
    return glue and _is_split_by_spaces(row)


def _is_split_by_spaces(row: Row) -> bool:
    return row[0].line.text.split() == joined_text(row).split()


def is_note(row: Row, width: int, is_data: Callable[[Row], bool]) -> bool:
    """Whether a row below a table of this width is a remark. `Page Road,5` is none."""
    first, text = row[0].text, joined_text(row)
    if len(row) == 1:
        return bool(_ONE_CELL_REMARK.match(text) or is_sentence(text)) and not is_data(row)
    has_value = is_data(row) or any(cell.is_number or cell.is_missing for cell in row)
    if _LONGER_REMARK.match(text) and (":" in first or first.count(" ") > 2 or not has_value):
        return True
    return is_sentence(text) and (_is_split_by_spaces(row) or len(row) > width) and not is_data(row)


def holds_units(row: Row) -> bool:
    def is_unit(cell: Cell) -> bool:
        bracketed = re.fullmatch(r"[(\[]\D*[)\]]", cell.text)
        return bool(bracketed) or re.sub(r"^in |s$", "", cell.lower) in _UNITS

    blank = ("", "-") if len(row) > 1 else ()
    return all(is_unit(cell) or cell.text in blank for cell in row)


def find_sheet(
    rows: list[Row],
    source: Source,
    holds_data: Callable[[Row], bool],
    is_heading: Callable[[Row], bool],
) -> Sheet:
    """The table that runs from the first row with data to the notes at the end.

    `is_heading` holds for a row that surely is one. A bad value below it is then never a title.
    """
    sample = [row for row in rows[-200:] if holds_data(row)]
    plain = [row for row in sample if not is_sentence(joined_text(row))] or sample
    widths = Counter(map(len, plain))
    width = max(widths, key=lambda n: (widths[n], n), default=1)

    def is_data(row: Row) -> bool:
        """A title or a note may hold a number, but not within the columns of the table."""
        return holds_data(row[:width])

    start = next((n for n, row in enumerate(rows) if is_data(row)), len(rows))
    sure = [n for n, row in enumerate(rows[:_MOST_TITLES]) if is_heading(row)]
    above = [n for n in sure if n < start]
    if sure and not above and not any(row[0].is_number for row in rows[: sure[0]]):
        above = sure[:1] if any(map(is_data, rows[sure[0] + 1 :])) else []  # below `Year,2024`
        start = above[0] + 1 if above else start
    at = above[-1] if above and len(rows[above[-1]]) >= width else start - 1
    if at > 0 and holds_units(rows[at]) and len(rows[at - 1]) >= width > 1:
        at -= not is_split_title(rows[at - 1])
    heading, body = (rows[at] if at >= 0 else []), rows[at + 1 :]
    if heading and body and holds_units(body[0]) and not (len(body[0]) == 1 and is_data(body[0])):
        del body[0]
    while len(body) > 1 and is_note(body[-1], width, is_data):
        body.pop()
    repeated = [cell.lower for cell in heading]
    body = [row for row in body if [cell.lower for cell in row] != repeated]
    sheet = Sheet(source, rows, heading, body)
    limits.require_at_most(len(body) * sheet.width, limits.CELLS, "cells")
    return _without_totals(sheet)


def _without_totals(sheet: Sheet) -> Sheet:
    """A place may be called Total, so the figures have to bear the label out."""
    while len(sheet.body) > 1:
        *others, last = sheet.body
        label = next((cell for cell in last if TOTAL.fullmatch(cell.text)), None)
        if label is None or any(label.key == cell.key for row in others for cell in row):
            break
        columns = [sheet.column(n) for n, cell in enumerate(last) if cell.is_number]
        if columns and not any(map(_ends_in_sum_or_mean, columns)):
            raise label.error(
                f"{excerpt(label.text)} could be a total or a name. Delete the row, or rename it."
            )
        sheet = sheet._replace(body=others)
    labels = sheet.column(0)
    suspects = [label for label in labels if label.lower in ("subtotal", "sub-total")]
    if len(labels) > 2 and [label for label in labels if not label.text] == labels[-1:]:
        suspects += [
            labels[-1] for n in range(1, sheet.width) if _ends_in_sum_or_mean(sheet.column(n))
        ]
    if suspects:
        raise suspects[0].error("this row looks like a total. Delete it, or name it.")
    return sheet


def _ends_in_sum_or_mean(column: Row) -> bool:
    """To within half a percent, since a spreadsheet may have rounded it."""
    try:
        *parts, last = (cell.number() for cell in without_unit(column))
    except InputError:
        return False
    total = sum(parts, Fraction(0))
    return any(abs(value - last) * 200 <= abs(last) for value in (total, total / len(parts)))
