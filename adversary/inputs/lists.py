"""Lists of servers and requests: typed out, passed from Python, or saved in a file."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from adversary.inputs.cells import Cell, Row, at, counts_up, decimal_mark
from adversary.inputs.columns import (
    CAPACITY,
    capacity_column,
    names_a_column,
    names_values,
    value_column,
)
from adversary.inputs.objects import (
    entries,
    is_collection,
    is_frame,
    read_document,
    rows_of,
    typed_cells,
)
from adversary.inputs.sheets import Sheet, is_note, sheet_of, words
from adversary.inputs.splitting import padded, read_rows
from adversary.records.documents import is_json
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.line import Line
from solvers.model.problem import Point, Problem, Space
from solvers.text import read_text

Listing = str | os.PathLike[str] | Iterable[Any]


class Columns(NamedTuple):
    values: Row
    capacities: Row | None = None


def read_list(listing: Listing, what: str, space: Space) -> Columns:
    """`what` is "servers" or "requests"."""
    named = frozenset(() if isinstance(space, Line) else map(str.casefold, space.names))
    if isinstance(listing, os.PathLike) or (isinstance(listing, str) and _is_file(listing, named)):
        path = Path(listing)
        reader, text = _Reader(str(path), what, named), read_text(path)
        if is_json(path, text):
            columns = reader.from_object(read_document(text, str(path)), saved=True)
        else:
            columns = reader.from_rows(read_rows(text, str(path)), text)
    elif isinstance(listing, str):
        columns = Columns(typed_cells(listing, what))
    else:
        columns = _Reader(what, what, named).from_object(listing, saved=False)
    if not columns.values:
        raise InputError(f"the list of {what} is empty.")
    limit = limits.SERVERS if what == "servers" else limits.REQUESTS
    limits.require_at_most(len(columns.values), limit, what)
    return columns


def read_requests(listing: Listing, problem: Problem) -> list[Point]:
    cells = read_list(listing, "requests", problem.space).values
    requests = [point_in(problem.space, cell) for cell in cells]
    problem.require_room_for(len(requests))
    return requests


def point_in(space: Space, cell: Cell) -> Point:
    if isinstance(space, Line):
        return cell.number()
    with at(cell):
        whole = re.fullmatch(r"(\d+)\.0*", cell.text)
        return space.point(whole[1] if whole and cell.text not in space.index else cell.text)


def _is_file(text: str, named: frozenset[str]) -> bool:
    if text.casefold() in named or Cell(text, "").numeric:
        return False
    return os.path.isfile(text) or bool(re.search(r"\.[A-Za-z]{2,5}$|^/dev/", text))


class _Reader(NamedTuple):
    source: str
    what: str
    # The points of a finite metric, and none on a line.
    named: frozenset[str]

    def is_value(self, cell: Cell) -> bool:
        return cell.word in self.named if self.named else cell.numeric

    def is_data(self, row: Row) -> bool:
        """A mistyped or missing first value must be refused, and not skipped as a title."""
        mistyped = any(re.match(r"[-+\u2212]?\.?\d[^\s]*( \S+)?$", it.text) for it in row[:1])
        if self.is_value(row[0]) or mistyped or all(it.missing for it in row):
            return True
        ends_in_value = any(self.is_value(it) or (it.text and it.missing) for it in row[1:])
        return ends_in_value or any(re.fullmatch(r"-?[\d.,]+ ?[a-z]+", it.text) for it in row)

    def from_object(self, table: Any, saved: bool) -> Columns:
        if getattr(getattr(table, "index", None), "name", None) and hasattr(table, "to_frame"):
            table = table.to_frame()
        if is_frame(table) or getattr(getattr(table, "dtype", None), "names", None):
            return self.from_rows(rows_of(table, self.source))
        if isinstance(table, Mapping):
            return self._from_mapping(table, saved)
        if any(map(is_collection, table := entries(table))):
            return self.from_rows(rows_of(table, self.source))
        if saved:
            Sheet(self.source).understood(f"{len(table)} {self.what}")
        return Columns(typed_cells(table, self.source))

    def _from_mapping(self, table: Mapping[Any, Any], saved: bool) -> Columns:
        keys = {str(key).casefold(): value for key, value in table.items()}
        if is_collection(listed := keys.get(self.what, keys.get("positions"))):
            room = keys.get("capacities", keys.get("capacity"))
            columns = self.from_object(listed, saved)
            return columns if room is None else Columns(columns[0], typed_cells(room, self.source))
        if "kind" in keys and "format" in keys:
            raise InputError(f'{self.source}: this record has no "{self.what}".')
        rows = rows_of(table, self.source)
        if any(map(is_collection, table.values())) or not all(self.is_value(it[0]) for it in rows):
            return self.from_rows(rows)
        points, rooms = ([row[n] for row in rows] for n in (0, 1))
        numbered = counts_up(points) and len(rows) > 1
        if numbered and (self.what == "requests" or (saved and not self.named)):
            if self.what == "servers" and all(re.fullmatch(r"[1-9]\d*", x.text) for x in rooms):
                raise InputError(
                    f"{self.source}: its keys could be row numbers or positions. "
                    'Write {"servers": [...], "capacities": [...]}.'
                )
            return self.from_rows([[it] for it in rooms])
        if self.what == "requests":
            raise InputError(f"{self.source}: requests are a list, in their order of arrival.")
        Sheet(self.source).understood(f"{len(rows)} servers from the keys, with their capacities")
        return Columns(points, rooms)

    def from_rows(self, rows: list[Row], text: str = "") -> Columns:
        if self.named and all(_joined(row, " ").word in self.named for row in rows[1:] or rows):
            rows = [[_joined(row, " ")] for row in rows]
        sheet = self._sheet(rows)
        if not sheet.body:
            first = sheet.heading[:1]
            cause = f" {first[0].place} holds {excerpt(first[0].text)}." if first else ""
            raise InputError(f"{self.source}: the list of {self.what} is empty.{cause}")
        limits.require_at_most(len(sheet.body), limits.REQUESTS, self.what)
        self._mend_widths(sheet, text)
        room = capacity_column(sheet) if self.what == "servers" and sheet.width > 1 else None
        if (
            len(sheet.body) == 1
            and room is None
            and (len(sheet.heading) != len(sheet.body[0]) or _names_each(sheet.heading))
        ):
            _require_no_grouping(sheet.body[0])
            if sheet.heading:
                sheet.pass_over(sheet.heading)
            sheet.understood(f"{len(sheet.body[0])} {self.what} from one row")
            return Columns(sheet.body[0])
        value = 0
        if sheet.width > 1 or (counts_up(sheet.column(0)) and not self.named):
            value = value_column(sheet, self.what[:-1], room, self.is_value, not self.named)
        wanted = room is None and self.what == "servers"
        sheet.leave_out({value, room}, ' If it holds capacities, head it "capacity".' * wanted)
        rooms = "" if room is None else f", capacities from {sheet.name(room)}"
        sheet.understood(f"{len(sheet.body)} {self.what} from {sheet.name(value)}{rooms}")
        values = sheet.column(value)
        _require_no_numbered_heading(sheet, values)
        return Columns(values, None if room is None else sheet.column(room))

    def _sheet(self, rows: list[Row]) -> Sheet:
        def is_heading(row: Row) -> bool:
            title = len(row) == 1 and re.search(r" .*s$", row[0].text)
            return not title and any(names_values(it) or it.word in CAPACITY for it in row)

        if len(rows) > 1 and len(rows[0]) > 1 and not rows[0][0].text and counts_up(rows[0][1:]):
            rows = [row[1:] or [Cell("", row[0].place)] for row in rows[1:]]  # pandas' own labels
        rows = _upright(rows, self.is_value)
        last = next((it for it in reversed(rows) if self.is_data(it) and not is_note(it)), [])

        def is_data(row: Row) -> bool:
            """A title may hold a number, but not where the table has any cell."""
            return self.is_data(row[: len(last)] or row)

        return sheet_of(rows, self.source, is_data, is_heading)

    def _mend_widths(self, sheet: Sheet, text: str) -> None:
        """Settle or refuse rows that are wider than the heading."""
        heading, body = sheet.heading, sheet.body
        widest = max(body, key=len)
        if len(widest) <= max(len(heading), 1) or (len(body) == 1 and len(heading) != 2):
            return
        pair = _joined(widest, ",")
        decimal = len(widest) == 2 and pair.numeric and pair.text in text and not self.named
        if decimal and len(heading) == 1 and names_values(heading[0]):
            joined = [_joined(row, ",") for row in body]
            mark = decimal_mark([it.text for it in joined], ";")
            sheet.body = [[it._replace(mark=mark)] for it in joined]
        elif decimal and len(heading) < 2:
            number = pair.text.replace(",", ".")
            raise InputError(
                f'{pair.place}: "{pair.text}" could be {number} or two numbers. Write {number}, '
                'or give a heading row with "position" and perhaps "capacity".'
            )
        elif _has_row_names(sheet, pair.text in text):
            sheet.heading = [Cell("", heading[0].place), *heading]
        elif len(body) > 1 and any(names_values(it) or words(it) & CAPACITY for it in heading[1:]):
            raise InputError(f"{pair.place}: {len(widest)} cells under {len(heading)} headings.")
        elif len(body) > 1 or not any(it.word in CAPACITY for it in heading):
            sheet.passed += ["its title"] * bool(heading)
            sheet.heading = []
        else:
            raise InputError(f"{pair.place}: {len(widest)} cells under {len(heading)} headings.")


def _joined(row: Row, separator: str) -> Cell:
    return row[0]._replace(text=separator.join(it.text for it in row))


def _has_row_names(sheet: Sheet, by_commas: bool) -> bool:
    """R's write.table puts no heading above them."""
    one_more = all(len(row) == len(sheet.heading) + 1 for row in sheet.body)
    return (
        bool(sheet.heading)
        and len(sheet.body) > 1
        and one_more
        and not by_commas
        and counts_up(sheet.column(0))
    )


def _names_each(heading: Row) -> bool:
    """Such as s1, s2, s3 or north, south: the cells of a lone row are then all of one kind."""
    return len(heading) > 1 and not any(map(names_a_column, heading))


def _upright(rows: list[Row], is_value: Callable[[Cell], bool]) -> list[Row]:
    """A table whose headings run down its first column, turned."""
    labels = [row[0].word for row in rows]
    for row in rows:
        label, rest = row[0], row[1:]
        is_heading = names_values(label) or label.word in CAPACITY
        if not (rest and is_heading and not is_value(label) and is_value(rest[0])):
            continue
        if labels.count(label.word) == 1 and not any(is_value(it[0]) for it in rows):
            titles = next(
                n for n, it in enumerate(rows) if len(it) == len(row) or any(map(is_value, it[1:2]))
            )
            lines = [padded(it, max(map(len, rows[titles:]))) for it in rows[titles:]]
            return rows[:titles] + [list(column) for column in zip(*lines, strict=True)]
    return rows


def _require_no_grouping(row: Row) -> None:
    for first, second in pairwise(row):
        if re.fullmatch(r"-?[1-9]\d{0,2}", first.text) and re.match(r"0\d\d(\.|$)", second.text):
            raise InputError(
                f"{first.place}: {first.text} and {second.text} could be one number. "
                "Use no thousands separator."
            )


def _require_no_numbered_heading(sheet: Sheet, values: Row) -> None:
    texts = [it.text for it in values]
    if (
        not sheet.heading
        and texts[0] == "0"
        and "0.0" in texts
        and all("." in x for x in texts[1:])
    ):
        raise InputError(
            f'{values[0].place}: "0" could be a value, or the heading that pandas gives a column '
            'without a name. Write 0.0, or "position".'
        )
