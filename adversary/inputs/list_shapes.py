"""The shapes of a list of points: one row, a column with decimal commas, or a table."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import NamedTuple

from adversary.inputs import columns
from adversary.inputs.cells import (
    LENGTH_UNITS,
    Cell,
    Row,
    Source,
    clean,
    common_unit,
    counts_up,
    decimal_mark,
    is_number,
    pad,
)
from adversary.inputs.columns import CAPACITY, heads_a_column, heads_points
from adversary.inputs.readings import Reading, only_reading
from adversary.inputs.sheets import (
    Sheet,
    find_sheet,
    holds_units,
    is_sentence,
    is_split_title,
    joined_text,
)
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.line import Line
from solvers.model.problem import Point, Space

# A number with something wrong, such as `~5`, `1.2.3` or `about 5`. A date does not count.
_MISTYPED = re.compile(
    r"(?!\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})"
    r"((?i:about|approx\w*|around|roughly|circa|ca?\b)|[OIl](?=[\d.]))?[\W_]*\d"
)
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2} and 0\d\d(\.|$)")
_SCALES = {*LENGTH_UNITS, "hundred", "thousand", "million", "feet", "inch", "inche", "nm"}


class PointList(NamedTuple):
    points: list[Point]
    # Still cells, since --capacity may replace them.
    capacities: Row | None = None
    # Such as "km", if the source says.
    unit: str = ""


def point_in(space: Space, cell: Cell) -> Point:
    if isinstance(space, Line):
        return cell.number()
    # An array holds the point 3 as 3.0.
    plain = re.sub(r"^(\d+)\.0*$", r"\1", clean(cell.text))
    try:
        return space.point(cell.text if cell.text in space.index else plain)
    except InputError as error:
        raise error.at(cell.line.place) from None


@dataclass(frozen=True)
class ListReader:
    """Reads servers or requests, as points of a space. `source.rows.what` says which."""

    source: Source
    space: Space

    @property
    def what(self) -> str:
        return self.source.rows.what

    @cached_property
    def names(self) -> frozenset[str]:
        """The points of a finite metric, in lower case. A line has none."""
        names = () if isinstance(self.space, Line) else self.space.names
        return frozenset(map(str.casefold, names))

    def is_point(self, cell: Cell) -> bool:
        return cell.lower in self.names if self.names else cell.is_number

    def read(self, rows: list[Row]) -> PointList:
        rows = _without_pandas_labels(rows)
        if self.names:  # a name may have spaces
            rows = list(map(self._as_one_name, rows))
        rows = self._headings_on_top(rows)
        sheet = find_sheet(rows, self.source, self._holds_data, self._is_heading)
        if not sheet.body:
            first = sheet.heading[:1]
            cause = f" {first[0].line.place} holds {excerpt(first[0].text)}." if first else ""
            raise InputError(f"{self.source.name}: the list of {self.what} is empty.{cause}")
        limits.require_at_most(len(sheet.body), *self.source.rows)
        if len(sheet.heading) == 2 and _is_title(sheet.heading):
            sheet = sheet._replace(heading=[])
        shapes = (self._decimal_commas, self._one_row if _is_one_row(sheet) else self._table)
        return only_reading(partial(shape, sheet) for shape in shapes)

    def _as_one_name(self, row: Row) -> Row:
        whole = row[0].with_text(joined_text(row))
        return [whole] if self.is_point(whole) else row

    def _holds_data(self, row: Row) -> bool:
        """A mistyped or missing first value counts, so that it is refused, and is not a title."""
        if any(map(self.is_point, row)) or all(cell.is_missing for cell in row):
            return True
        lone_word = len(row) == 1 and not heads_a_column(row[0])
        if lone_word and get_close_matches(row[0].lower[:100], self.names, cutoff=0.8):
            return True
        texts = [cell.text for cell in (row[:1] if self.names else row)]
        mistyped = any(_MISTYPED.match(text) and not is_sentence(text) for text in texts)
        return mistyped or any(cell.text and cell.is_missing for cell in row[1:])

    def _is_heading(self, row: Row) -> bool:
        known = any(heads_points(cell) or cell.lower in CAPACITY for cell in row)
        return known and not (_is_title(row) or is_split_title(row) or any(map(self.is_point, row)))

    def _headings_on_top(self, rows: list[Row]) -> list[Row]:
        """Transpose a table whose headings run down its first column."""
        data = [row for row in rows if len(row) > 1 and self.is_point(row[1])]
        headed = [row for row in data if _heads_a_row(row)]
        if not headed or len({row[0].lower for row in headed}) < len(headed):
            return rows
        below, length = rows[rows.index(headed[0]) :], len(headed[-1])
        # `x,0` above `y,5` are short names, and `Servers,3` above `name,position` is a title.
        short_names = len(data) > 1 and all(len(row[0].text) == 1 for row in data[-2:])
        titled = any({"position", "capacity"} & cell.words for row in below for cell in row[1:4])
        if short_names or titled or any(self.is_point(row[0]) for row in rows):
            return rows
        start = next(n for n, row in enumerate(rows) if len(row) == length or row in headed)
        width = max(map(len, rows[start:]))
        limits.require_at_most(width * (len(rows) - start), limits.CELLS, "cells")
        turned = zip(*(pad(row, width) for row in rows[start:]), strict=True)
        return rows[:start] + list(map(list, turned))

    def _points(self, cells: Row, heading: Row) -> PointList:
        limits.require_at_most(len(cells), *self.source.rows)
        if self.names:
            return PointList([point_in(self.space, cell) for cell in cells])
        unit = common_unit(cells, heading)
        return PointList([cell.length() for cell in cells], unit=unit)

    def _decimal_commas(self, sheet: Sheet) -> Reading[PointList] | None:
        """One column below a heading such as `position`, whose commas were taken for separators."""
        heading, body = sheet.heading, sheet.body
        if self.names or len(heading) != 1 or not heads_points(heading[0]) or sheet.width != 2:
            return None
        if len(body) == 1 or not all(len(row) == 1 or _has_decimal_comma(row) for row in body):
            return None
        lines = [row[0].line for row in body]
        mark = decimal_mark((line.text.strip() for line in lines), ";")
        cells = [Cell(line.text.strip(), line, mark) for line in lines]
        summary = f"{len(cells)} {self.what} with decimal commas"
        return Reading(self._points(cells, heading), summary, sheet, list(chain(*body)))

    def _one_row(self, sheet: Sheet) -> Reading[PointList]:
        (row,), heading = sheet.body, sheet.heading if len(sheet.heading) == 1 else []
        for first, second in pairwise(row):
            if _THOUSANDS.match(pair := f"{first.text} and {second.text}"):
                raise first.error(f"{pair} could be one number. Use no thousands separator.")
        summary, notices = f"{len(row)} {self.what} from one row", []
        if heading and not self.names and len(row) == 2 and _has_decimal_comma(row):
            quote = excerpt(row[0].line.text)
            notices.append(f"{quote} is read as two {self.what}. For one, use a decimal point.")
        found = self._points(row, heading)
        return Reading(found, summary, sheet._replace(heading=[]), row, notices)

    def _table(self, sheet: Sheet) -> Reading[PointList]:
        """One column of points, and perhaps one of capacities."""
        if not self.names:
            _require_whole_numbers_unsplit(sheet)
        sheet, of_servers = _with_fitting_heading(sheet), self.what == "servers"
        room = columns.capacity_column(sheet) if of_servers and sheet.width > 1 else None
        chosen = self._point_column(sheet, [n for n in sheet.columns if n != room])
        cells = sheet.column(chosen)
        first, *rest = (cell.text for cell in cells)
        are_floats = "0.0" in rest and all("." in text for text in rest)
        if not sheet.heading and first == "0" and are_floats:
            raise cells[0].error(
                '"0" could be a value, or the heading that pandas gives a column without a name. '
                'Write 0.0, or "position".'
            )
        beside = sheet.column(chosen + 1)[:1]  # spaces split `2 km` in two
        found = self._points(cells, beside if holds_units(beside) else [sheet.heading_of(chosen)])
        summary = f"{len(cells)} {self.what} from {sheet.column_name(chosen)}"
        if room is None:
            advice = ' If it holds capacities, head it "capacity".' if of_servers else ""
            return Reading(found, summary, sheet, cells, advice=advice)
        capacities = sheet.column(room)
        summary += f", capacities from {sheet.column_name(room)}"
        return Reading(found._replace(capacities=capacities), summary, sheet, cells + capacities)

    def _point_column(self, sheet: Sheet, options: list[int]) -> int:
        thing = self.what.removesuffix("s")
        if self.names:
            partly = [n for n in options if any(map(self.is_point, sheet.column(n)))]
            wholly = [n for n in partly if all(map(self.is_point, sheet.column(n)))]
            return columns.name_column(sheet, thing, wholly or partly or options[:1])
        if sheet.width == 1 and not counts_up(sheet.column(0)):
            return 0
        _require_one_scale(sheet)
        return columns.position_column(sheet, thing, options)


def _without_pandas_labels(rows: list[Row]) -> list[Row]:
    """pandas numbers the columns that have no names, and perhaps the rows."""
    if len(rows) < 2 or len(rows[0]) < 2 or rows[0][0].text or not counts_up(rows[0][1:]):
        return rows
    if counts_up([row[0] for row in rows[1:]]):
        return [pad(row, 2)[1:] for row in rows[1:]]
    # Above a long row of numbers, they show that the headings run down the first column.
    is_transposed = len(rows[0]) > 3 and all(cell.is_number for cell in rows[-1][1:])
    return rows if is_transposed else rows[1:]


def _has_decimal_comma(row: Row) -> bool:
    """Whether its whole line could be one number, such as `2,5`."""
    text = row[0].line.text.strip()
    return bool(re.fullmatch(r"\S+,\S+", text)) and is_number(text)


def _heads_a_row(row: Row) -> bool:
    """Whether its first cell is a heading, as in `position,0,5` or `id,1,2,3`."""
    numbers_columns = len(row) > 3 and heads_a_column(row[0]) and counts_up(row[1:])
    return heads_points(row[0]) or row[0].lower in CAPACITY or numbers_columns


def _is_title(row: Row) -> bool:
    """Whether it is like `Server positions`, which spaces may have split in two."""
    text = joined_text(row)
    if " " not in text or not text.endswith("s") or len(row) > 2 or text not in row[0].line.text:
        return False
    is_label = row[0].lower in CAPACITY or (heads_a_column(row[0]) and not heads_points(row[0]))
    return heads_points(row[-1]) and not is_label


def _has_capacities(sheet: Sheet) -> bool:
    return sheet.width > 1 and any(cell.words & CAPACITY for cell in sheet.heading)


def _is_one_row(sheet: Sheet) -> bool:
    """Above a lone row, `s1,s2,s3` names its values, but `name,position` makes it a table."""
    heading = sheet.heading
    if len(sheet.body) > 1 or _has_capacities(sheet):
        return False
    names_values = len(heading) > 1 and not any(map(heads_a_column, heading))
    return names_values or len(heading) != len(sheet.body[0])


def _require_whole_numbers_unsplit(sheet: Sheet) -> None:
    """Unless two headings say otherwise, `1,5`, `1 200` and `1 1/2` may each be one number."""
    split = [row[0] for row in sheet.body if len(row) > 1 and row[1].is_number]
    texts = [cell.line.text.strip() for cell in split]
    two_headings = len(sheet.heading) == 2 and not sheet.heading[1].text.startswith(("(", "["))
    if two_headings or _has_capacities(sheet) or not texts:
        return
    if all(is_number(text) or re.fullmatch(r"\W?\d+ \d+/\d+( [a-z]+)?", text) for text in texts):
        one = texts[0].replace(",", ".") if "," in texts[0] else "one number"
        raise split[0].error(
            f"{excerpt(texts[0])} could be {one} or two numbers. Write numbers like 1.5, 3/2 or "
            '1200, or give a heading row with "position" and perhaps "capacity".'
        )


def _with_fitting_heading(sheet: Sheet) -> Sheet:
    """A heading narrower than the body is R's (none over row numbers), a title, or an error."""
    heading, body, widest = sheet.heading, sheet.body, max(sheet.body, key=len)
    if len(widest) <= len(heading):
        return sheet
    narrowest = min(map(len, body))
    is_even = len(body) > 1 and narrowest == len(widest)
    as_r_writes = is_even and "," not in widest[0].line.text and not holds_units(widest[-1:])
    if as_r_writes and (named := sheet.with_row_names()) is not sheet:
        return named
    if len(heading) > 1 and (any(map(heads_points, heading[1:])) or _has_capacities(sheet)):
        sheet.require_all_headed()
    for row in (body[0], body[-1]):
        if len(row) > narrowest and is_sentence(joined_text(row)):
            quote = excerpt(row[0].line.text)
            raise row[0].error(f"{quote} could be data or a note. Put # before a note.")
    return sheet._replace(heading=[])


def _require_one_scale(sheet: Sheet) -> None:
    """A column of its own may give the units, as in `500,m` and `2,km`."""
    for cells in map(sheet.column, sheet.columns):
        units = [cell.lower.removesuffix("s") for cell in cells]
        if len(set(units)) > 1 and set(units) <= {"", *_SCALES}:
            first = excerpt(cells[0].text)
            other = next(cell for cell, unit in zip(cells, units, strict=True) if unit != units[0])
            raise other.error(f"the units {first} and {excerpt(other.text)} differ.")
