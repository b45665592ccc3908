"""Finding a table among rows: titles above it, its heading, its body, totals and notes below."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from adversary.inputs.cells import LENGTH_UNITS, Cell, Row, Source, counts_up, lengths_in, pad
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
_DATE_LINE = re.compile(rf"(?i){_REMARK}\D*\d{{4}}-\d\d-\d\d")
_WORD = re.compile(r"\W*[^\W\d]+\W*")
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

    @property
    def columns(self) -> list[int]:
        return list(range(self.width))

    def heading_of(self, n: int) -> Cell:
        """The heading of a column, which is empty if it has none."""
        return self.heading[n] if n < len(self.heading) else self.body[0][0].with_text("")

    def headed(self, names: set[str], columns: list[int]) -> list[int]:
        """Those of the columns whose heading has one of these words."""
        return [n for n in columns if self.heading_of(n).words & names]

    def numeric(self, columns: list[int]) -> list[int]:
        return [n for n in columns if any(cell.is_number for cell in self.column(n))]

    def with_row_names(self) -> "Sheet":
        """R numbers the rows, and gives that column no heading."""
        if self.heading and self.width == len(self.heading) + 1 and counts_up(self.column(0)):
            return self._replace(heading=[self.heading[0].with_text(""), *self.heading])
        return self

    def require_all_headed(self) -> None:
        if len(widest := max(self.body, key=len)) > len(self.heading):
            raise widest[0].error(f"{len(widest)} cells under {len(self.heading)} headings.")


def is_sentence(text: str) -> bool:
    """Whether it reads as prose, and not as a name (Old Mill Road) or a number (about 3 km)."""
    tokens = text[:1000].split()
    if all(token.endswith(",") for token in tokens[:-1]):  # cells, as in `ash, birch, 3`
        return False
    wordlike = [token for token in tokens if _WORD.fullmatch(token) and token not in LENGTH_UNITS]
    if not wordlike or wordlike[0] != tokens[0]:
        return len(wordlike) > 2 or bool(re.match(r"\(?\d+ (rows|records)\b", text))
    return 2 * len(wordlike) >= len(tokens) > 2 and (len(tokens) > 3 or tokens[1].islower())


def joined_text(row: Row) -> str:
    return " ".join(cell.text for cell in row).strip()


def is_split_title(row: Row) -> bool:
    """Whether it is a title such as `Distances in km`, whose words only look like headings."""
    glue = any(re.fullmatch(r"of|in|the|for|and|.*:", cell.text) for cell in row)
    return glue and _is_split_by_spaces(row)


def _is_split_by_spaces(row: Row) -> bool:
    return row[0].line.text.split() == joined_text(row).split()


def is_remark(row: Row, is_data: Callable[[Row], bool]) -> bool:
    """Whether it is like `Source: a survey`. `Page Road,5` is none."""
    has_value = is_data(row) or any(cell.is_number or cell.is_missing for cell in row)
    is_prose = ":" in row[0].text or row[0].text.count(" ") > 2 or not has_value
    return is_prose and bool(_LONGER_REMARK.match(joined_text(row)))


def is_note(row: Row, width: int, is_data: Callable[[Row], bool]) -> bool:
    """Whether a row below a table of this width is prose."""
    text = joined_text(row)
    if len(row) == 1:
        return bool(_ONE_CELL_REMARK.match(text) or is_sentence(text)) and not is_data(row)
    spills_over = _is_split_by_spaces(row) or len(row) > width
    return is_remark(row, is_data) or (is_sentence(text) and spills_over and not is_data(row))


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
    widths = Counter(len(row) for row in sample if not is_sentence(joined_text(row)))
    # The commonest width. Where every row reads as prose, take the shortest row's.
    width = max(widths, key=lambda n: (widths[n], n), default=min(map(len, sample), default=1))

    def is_data(row: Row) -> bool:
        """A title or a note may hold a number, but not within the columns of the table."""
        return holds_data(row[:width])

    start = next((n for n, row in enumerate(rows) if is_data(row)), len(rows))
    sure = [n for n, row in enumerate(rows[:_MOST_TITLES]) if is_heading(row)]
    above = [n for n in sure if n < start]
    if sure and not above and not any(row[0].is_number for row in rows[: sure[0]]):
        above = sure[:1] if any(map(is_data, rows[sure[0] + 1 :])) else []  # below `Year,2024`
        start = above[0] + 1 if above else start
    heading_index = above[-1] if above and len(rows[above[-1]]) >= width else start - 1
    if (
        heading_index > 0
        and holds_units(rows[heading_index])
        and len(rows[heading_index - 1]) >= width > 1
    ):
        heading_index -= not is_split_title(rows[heading_index - 1])
    heading, body = (rows[heading_index] if heading_index >= 0 else []), rows[heading_index + 1 :]
    if heading and body and holds_units(body[0]) and not (len(body[0]) == 1 and is_data(body[0])):
        del body[0]
    if len(body) > 1 and _DATE_LINE.fullmatch(joined_text(body[0])) and not is_data(body[0]):
        del body[0]
    while len(body) > 1 and is_note(body[-1], width, is_data):
        body.pop()
    repeated = [cell.lower for cell in heading]
    body = [row for row in body if [cell.lower for cell in row] != repeated]
    sheet = Sheet(source, rows, heading, body)
    limits.require_at_most(len(body) * sheet.width, limits.CELLS, "cells")
    return _without_totals(sheet)


def _without_totals(sheet: Sheet) -> Sheet:
    """Drop rows of totals. A place may be called Total, so any figures must bear the label out."""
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
    last_is_unnamed = len(labels) > 2 and [cell for cell in labels if not cell.text] == labels[-1:]
    if last_is_unnamed and any(_ends_in_sum_or_mean(sheet.column(n)) for n in sheet.columns[1:]):
        suspects.append(labels[-1])
    if suspects:
        raise suspects[0].error("this row looks like a total. Delete it, or name it.")
    return sheet


def _ends_in_sum_or_mean(column: Row) -> bool:
    """To within half a percent, since a spreadsheet may have rounded it."""
    try:
        *parts, last = lengths_in(column)
    except InputError:
        return False
    total = sum(parts, Fraction(0))
    return any(abs(value - last) * 200 <= abs(last) for value in (total, total / len(parts)))
