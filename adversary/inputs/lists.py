"""Lists of servers and requests: typed out, passed from Python, or saved in a file."""

import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from adversary.inputs.cells import Cell, Row, at, cleaned, read_rows
from adversary.records.documents import is_json, parse_json
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.line import Line
from solvers.problem import Point, Problem, Space
from solvers.text import read_text

Listing = str | os.PathLike[str] | Iterable[Any]

_VALUE_HEADINGS = ("position", "location", "coordinate", "x", "pos", "point", "server", "request")
_CAPACITY_HEADINGS = ("capacity", "capacities", "cap", "room")


class Columns(NamedTuple):
    values: Row
    capacities: Row | None = None


def read_list(listing: Listing, what: str, space: Space) -> Columns:
    """`what` is "servers" or "requests"."""
    named = frozenset(() if isinstance(space, Line) else map(str.casefold, space.names))
    if isinstance(listing, os.PathLike) or (isinstance(listing, str) and _is_file(listing, named)):
        columns = _from_file(Path(listing), what, named)
    else:
        columns = Columns(typed_cells(listing, what))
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
        return space.point(cell.text)


def typed_cells(listing: Any, what: str) -> Row:
    if isinstance(listing, str):
        text = listing.strip().removeprefix("[").removesuffix("]")
        separator = ";" if ";" in text else "," if "," in text else None
        items: Iterable[Any] = text.strip().rstrip(",;").split(separator) if text else []
    else:
        items = listing if isinstance(listing, Iterable) else [listing]
    limited = list(islice(items, limits.REQUESTS + 1))
    try:
        return [Cell(cleaned(str(it)), f"{what}, entry {n}") for n, it in enumerate(limited, 1)]
    except ValueError:  # Python refuses to print an enormous integer
        raise InputError(f"{what}: a number has more than {limits.DIGITS} digits.") from None


def _is_file(text: str, named: frozenset[str]) -> bool:
    if text.casefold() in named or Cell(text, "").numeric:
        return False
    return os.path.isfile(text) or bool(re.search(r"\.[A-Za-z]{2,5}$|^/dev/", text))


def _from_file(path: Path, what: str, named: frozenset[str]) -> Columns:
    text = read_text(path)
    if is_json(path, text):
        return _from_json(parse_json(text, str(path)), str(path), what)

    def is_value(cell: Cell) -> bool:
        return cell.word in named if named else cell.numeric

    rows = read_rows(text, str(path))
    if named and all(" ".join(cell.word for cell in row) in named for row in rows[1:] or rows):
        rows = [[Cell(" ".join(cell.text for cell in row), row[0].place)] for row in rows]
    heading: Row = []
    while rows and _is_heading(rows[0], is_value(rows[0][0]), sum(map(is_value, rows[0]))):
        heading = rows.pop(0)
    if not rows:
        cause = f" {heading[0].place} holds {excerpt(heading[0].text)}." if heading else ""
        raise InputError(f"{path}: the list of {what} is empty.{cause}")
    if _column_named(rows[0][:1], _VALUE_HEADINGS) == 0 and not is_value(rows[0][0]):
        heading, rows = [row[0] for row in rows], _transposed(rows)
    return _columns(heading, rows, what, text)


def _is_heading(row: Row, starts_with_value: bool, values: int) -> bool:
    """A mistyped first number, such as 1.2.3, must be refused and not skipped as a title."""
    if starts_with_value or re.match(r"[-+\u2212]?\.?\d|#", row[0].text):
        return False
    labelled = _column_named(row[:1], _VALUE_HEADINGS) == 0 and values == len(row) - 1 > 0
    return not labelled and 2 * values < len(row)


def _transposed(rows: list[Row]) -> list[Row]:
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"{rows[-1][0].place}: the rows differ in length.")
    return [list(column) for column in zip(*rows, strict=True)][1:]


def _column_named(heading: Row, names: tuple[str, ...]) -> int | None:
    words = [re.split(r"[\W_]+", cell.word) for cell in heading]
    for name in names:
        for column, parts in enumerate(words):
            if name in parts or f"{name}s" in parts:
                return column
    return None


def _columns(heading: Row, rows: list[Row], what: str, text: str) -> Columns:
    widest = max(rows, key=len)
    room = _column_named(heading, _CAPACITY_HEADINGS) if what == "servers" else None
    others = [Cell("", "") if n == room else cell for n, cell in enumerate(heading)]
    value = _column_named(others, _VALUE_HEADINGS)
    if len(heading) == len(widest) == 2 and room is not None:
        value = 1 - room
    promises_room = room is not None and heading[room].word in _CAPACITY_HEADINGS
    tabular = len(widest) > 1 and (len(rows) > 1 or room is not None)
    if len(heading) > 1 and value is not None and (tabular or promises_room):
        for row in rows:
            if len(row) > len(heading) or len(row) <= max(value, room or 0):
                raise InputError(f"{row[0].place}: {len(row)} cells under {len(heading)} headings.")
        capacities = None if room is None else [row[room] for row in rows]
        return Columns([row[value] for row in rows], capacities)
    if len(rows) == 1 or len(widest) == 1:
        return Columns([cell for row in rows for cell in row])
    pair = ",".join(cell.text for cell in widest)
    if Cell(pair, "").numeric and pair in text:
        decimal = pair.replace(",", ".")
        cause = f'"{pair}" could be {decimal} or two numbers. Write {decimal}, or give'
    else:
        cause = "there are several rows and several columns. Give"
    headings = "position,capacity" if what == "servers" else "request"
    raise InputError(
        f'{widest[0].place}: {cause} one row, one column, or a heading row with "{headings}".'
    )


def _from_json(document: Any, source: str, what: str) -> Columns:
    def cells(values: Any) -> Row:
        return typed_cells(values if isinstance(values, list) else [values], source)

    capacities = None
    if isinstance(document, dict):
        capacities = document.get("capacities", document.get("capacity"))
        document = document.get(what, document.get("positions"))
    if not isinstance(document, list):
        raise InputError(f'{source}: expected a list, or an object with the key "{what}".')
    if document and all(isinstance(entry, dict) for entry in document):
        keys = list(dict.fromkeys(key for entry in document for key in entry))
        rows = [
            [Cell(str(entry.get(key, "")), f"{source}, entry {n}") for key in keys]
            for n, entry in enumerate(document, 1)
        ]
        return _columns(cells(keys), rows, what, "")
    return Columns(cells(document), None if capacities is None else cells(capacities))
