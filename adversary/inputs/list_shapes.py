"""The shapes of a list of points: one row, a column with decimal commas, or a table."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

from adversary.inputs import columns
from adversary.inputs.cells import (
    LENGTH_UNITS,
    Cell,
    Row,
    Source,
    clean,
    counts_up,
    decimal_mark,
    is_number,
    pad,
    without_unit,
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
    words,
)
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.line import Line
from solvers.model.problem import Point, Space

# A number with something wrong, such as `~5`, `1.2.3` or `about 5`. A date is none.
_MISTYPED = re.compile(
    r"(?!\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})"
    r"((?i:about|approx\w*|around|roughly|circa|ca?\b)|[OIl](?=[\d.]))?[\W_]*\d"
)
_SCALES = {*LENGTH_UNITS, "hundred", "thousand", "million", "feet", "inch", "inche", "nm"}


class PointList(NamedTuple):
    points: list[Point]
    # Still cells, since --capacity may replace them.
    capacities: Row | None = None


def point_in(space: Space, cell: Cell) -> Point:
    if isinstance(space, Line):
        return cell.number()
    # An array holds the point 3 as 3.0.
    name = (
        cell.text if cell.text in space.index else re.sub(r"^(\d+)\.0*$", r"\1", clean(cell.text))
    )
    try:
        return space.point(name)
    except InputError as error:
        raise error.at(cell.line.place) from None


@dataclass(frozen=True)
class ListReader:
    """Reads servers or requests, as the source's limit names them, as points of a space."""

    source: Source
    space: Space

    @property
    def what(self) -> str:
        return self.source.rows.what

    @cached_property
    def names(self) -> frozenset[str]:
        """The points of a finite metric, in lower case. A line has none."""
        return frozenset(
            () if isinstance(self.space, Line) else map(str.casefold, self.space.names)
        )

    def is_point(self, cell: Cell) -> bool:
        return cell.lower in self.names if self.names else cell.is_number

    def read(self, rows: list[Row]) -> PointList:
        if len(rows) > 1 and len(rows[0]) > 1 and not rows[0][0].text and counts_up(rows[0][1:]):
            # pandas' own labels: above the columns, and perhaps before the rows.
            numbered = counts_up([row[0] for row in rows[1:]])
            rows = [pad(row, 2)[1:] if numbered else row for row in rows[1:]]
        if self.names:  # a name may have spaces
            rows = [
                [whole] if self.is_point(whole := row[0].with_text(joined_text(row))) else row
                for row in rows
            ]
        sheet = find_sheet(
            self._headings_on_top(rows), self.source, self._holds_data, self._is_heading
        )
        if not sheet.body:
            first = sheet.heading[:1]
            cause = f" {first[0].line.place} holds {excerpt(first[0].text)}." if first else ""
            raise InputError(f"{self.source.name}: the list of {self.what} is empty.{cause}")
        limits.require_at_most(len(sheet.body), *self.source.rows)
        if len(sheet.heading) == 2 and _is_title(sheet.heading):
            sheet = sheet._replace(heading=[])
        shapes = (self._decimal_commas, self._one_row if _is_one_row(sheet) else self._table)
        return only_reading(partial(shape, sheet) for shape in shapes)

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
        below = rows[rows.index(headed[0]) :]
        # `x,0` above `y,5` are short names, and `Servers,3` above `name,position` is a title.
        short_names = len(data) > 1 and all(len(row[0].text) == 1 for row in data[-2:])
        titled = any({"position", "capacity"} & words(cell) for row in below for cell in row[1:4])
        if short_names or titled or any(self.is_point(row[0]) for row in rows):
            return rows
        start = next(
            n for n, row in enumerate(rows) if len(row) == len(headed[-1]) or row in headed
        )
        width = max(map(len, rows[start:]))
        limits.require_at_most(width * (len(rows) - start), limits.CELLS, "cells")
        turned = zip(*(pad(row, width) for row in rows[start:]), strict=True)
        return rows[:start] + list(map(list, turned))

    def _points(self, cells: Row) -> list[Point]:
        limits.require_at_most(len(cells), *self.source.rows)
        return [
            point_in(self.space, cell) for cell in (cells if self.names else without_unit(cells))
        ]

    def _decimal_commas(self, sheet: Sheet) -> Reading[PointList] | None:
        """One column below a heading such as `position`, whose commas were taken for separators."""
        heading, texts = sheet.heading, [row[0].line.text.strip() for row in sheet.body]
        if self.names or len(heading) != 1 or not heads_points(heading[0]) or sheet.width != 2:
            return None
        if len(texts) == 1 and heading[0].lower.endswith("s"):
            return None
        if not all(
            len(row) == 1 or (re.fullmatch(r"\S+,\S+", text) and is_number(text))
            for row, text in zip(sheet.body, texts, strict=True)
        ):
            return None
        mark = decimal_mark(texts, ";")
        cells = [Cell(text, row[0].line, mark) for row, text in zip(sheet.body, texts, strict=True)]
        summary = f"{len(cells)} {self.what} with decimal commas"
        used = [cell for row in sheet.body for cell in row]
        return Reading(PointList(self._points(cells)), summary, sheet, used)

    def _one_row(self, sheet: Sheet) -> Reading[PointList]:
        (row,) = sheet.body
        for first, second in pairwise(row):
            if re.fullmatch(r"-?[1-9]\d{0,2}", first.text) and re.match(
                r"0\d\d(\.|$)", second.text
            ):
                raise first.error(
                    f"{first.text} and {second.text} could be one number. "
                    "Use no thousands separator."
                )
        summary = f"{len(row)} {self.what} from one row"
        return Reading(PointList(self._points(row)), summary, sheet._replace(heading=[]), row)

    def _table(self, sheet: Sheet) -> Reading[PointList]:
        """One column of points, and perhaps one of capacities."""
        if not self.names:
            _require_whole_numbers_unsplit(sheet)
        sheet = _with_fitting_heading(sheet)
        room = (
            columns.capacity_column(sheet) if self.what == "servers" and sheet.width > 1 else None
        )
        others, thing = [n for n in range(sheet.width) if n != room], self.what.removesuffix("s")
        if self.names:
            tests = (
                [n for n in others if test(map(self.is_point, sheet.column(n)))]
                for test in (all, any)
            )
            chosen = columns.name_column(sheet, thing, next(filter(None, tests), others[:1]))
        elif sheet.width > 1 or counts_up(sheet.column(0)):
            chosen = columns.position_column(sheet, thing, others)
            _require_one_scale(sheet)
        else:
            chosen = 0
        cells, capacities = sheet.column(chosen), None if room is None else sheet.column(room)
        texts = [cell.text for cell in cells]
        if (
            not sheet.heading
            and texts[0] == "0"
            and "0.0" in texts
            and all("." in text for text in texts[1:])
        ):
            raise cells[0].error(
                '"0" could be a value, or the heading that pandas gives a column without a name. '
                'Write 0.0, or "position".'
            )
        summary = f"{len(cells)} {self.what} from {sheet.column_name(chosen)}"
        summary += "" if room is None else f", capacities from {sheet.column_name(room)}"
        advice = ' If it holds capacities, head it "capacity".' * (
            thing == "server" and not capacities
        )
        found = PointList(self._points(cells), capacities)
        return Reading(found, summary, sheet, cells + (capacities or []), advice=advice)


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
    return sheet.width > 1 and any(words(cell) & CAPACITY for cell in sheet.heading)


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
    """A heading narrower than the body lacks R's row names, or is a title, or is refused."""
    heading, body, widest = sheet.heading, sheet.body, max(sheet.body, key=len)
    if len(widest) <= len(heading):
        return sheet
    one_more = all(len(row) == len(heading) + 1 for row in body) and "," not in widest[0].line.text
    if (
        heading
        and len(body) > 1
        and one_more
        and counts_up(sheet.column(0))
        and not holds_units(widest[-1:])
    ):
        return sheet._replace(heading=[heading[0].with_text(""), *heading])
    if len(heading) > 1 and (any(map(heads_points, heading[1:])) or _has_capacities(sheet)):
        raise widest[0].error(f"{len(widest)} cells under {len(heading)} headings.")
    narrowest = min(map(len, body))
    for row in (body[0], body[-1]):
        if len(row) > narrowest and is_sentence(joined_text(row)):
            raise row[0].error(
                f"{excerpt(row[0].line.text)} could be data or a note. Put # before a note."
            )
    return sheet._replace(heading=[])


def _require_one_scale(sheet: Sheet) -> None:
    """A column of its own may give the units, as in `500,m` and `2,km`."""
    for n in range(sheet.width):
        cells = sheet.column(n)
        units = [cell.lower.removesuffix("s") for cell in cells]
        if len(set(units)) > 1 and set(units) <= {"", *_SCALES}:
            other = next(cell for cell, unit in zip(cells, units, strict=True) if unit != units[0])
            raise other.error(
                f"the units {excerpt(cells[0].text)} and {excerpt(other.text)} differ."
            )
