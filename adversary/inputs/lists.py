"""Lists of servers and requests: typed out, passed from Python, or saved in a file."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from adversary.inputs import objects
from adversary.inputs.cells import Limit, Row, Source, counts_up, is_number
from adversary.inputs.list_shapes import ListReader, PointList, point_in
from adversary.inputs.objects import is_collection, listed_cells, rows_of
from adversary.inputs.readings import LOG
from adversary.inputs.splitting import read_lines, split_lines
from solvers import limits
from solvers.errors import InputError
from solvers.model.problem import Space

Listing = str | os.PathLike[str] | Iterable[Any]
SERVERS, REQUESTS = Limit(limits.SERVERS, "servers"), Limit(limits.REQUESTS, "requests")
# The keys of a document that may hold a whole problem.
PROBLEM_KEYS = ("servers", "capacities", "capacity", "requests")


def read_list(listing: Listing, kind: Limit, space: Space) -> PointList:
    """`kind` is SERVERS or REQUESTS."""
    reader = ListReader(Source(kind.what, kind, kind, not isinstance(listing, str)), space)
    if isinstance(listing, os.PathLike) or (isinstance(listing, str) and _is_file(listing, reader)):
        reader = ListReader(Source(str(Path(listing)), kind, kind), space)
        if isinstance(content := objects.read_file(Path(listing)), str):
            return reader.read(split_lines(read_lines(content, reader.source)))
        return _from_object(content, reader)
    if isinstance(listing, str):
        return _from_cells(listed_cells(listing, reader.source), reader)
    return _from_object(listing, reader)


def _is_file(text: str, reader: ListReader) -> bool:
    if text.casefold() in reader.names or is_number(text):
        return False
    return os.path.isfile(text) or bool(re.search(r"\.[A-Za-z]{2,5}$|^/dev/", text))


def _from_cells(cells: Row, reader: ListReader) -> PointList:
    if not cells:
        raise InputError(f"the list of {reader.what} is empty.")
    limits.require_at_most(len(cells), *reader.source.rows)
    points = [point_in(reader.space, cell) for cell in cells]
    if reader.source.name != reader.what:  # a file, and not an argument
        LOG.info("read %s: %d %s", reader.source.name, len(points), reader.what)
    return PointList(points)


def _from_object(table: Any, reader: ListReader) -> PointList:
    source = reader.source
    if getattr(getattr(table, "index", None), "name", None) and hasattr(table, "to_frame"):
        table = table.to_frame()
    if objects.is_frame(table) or getattr(getattr(table, "dtype", None), "names", None):
        return reader.read(rows_of(table, source))
    if isinstance(table, Mapping):
        return _from_mapping(table, reader)
    if any(map(is_collection, table := objects.entries(table, source.rows))):
        return reader.read(rows_of(table, source))
    return _from_cells(listed_cells(table, source), reader)


def _from_mapping(table: Mapping[Any, Any], reader: ListReader) -> PointList:
    """A document with a list under a known key, a table by columns, or a dict of single values."""
    source, what = reader.source, reader.what
    keys = {str(key).casefold(): value for key, value in table.items()}
    if is_collection(listed := keys.get(what, keys.get("positions"))):
        found, room = _from_object(listed, reader), keys.get("capacities", keys.get("capacity"))
        objects.warn_of_other_keys(
            keys, [*PROBLEM_KEYS, *["positions"] * (what not in keys)], source
        )
        return found if room is None else found._replace(capacities=listed_cells(room, source))
    if "kind" in keys and "format" in keys:
        raise InputError(f'{source.name}: this record has no "{what}".')
    rows = rows_of(table, source)
    if any(map(is_collection, table.values())) or not all(reader.is_point(row[0]) for row in rows):
        return reader.read(rows)
    points, values = ([row[n] for row in rows] for n in (0, 1))
    # pandas saves a Series as a dict from row numbers to values.
    is_series = len(rows) > 1 and counts_up(points)
    if is_series and (what == "requests" or not (source.verbatim or reader.names)):
        if what == "servers" and all(re.fullmatch(r"[1-9]\d*", cell.text) for cell in values):
            raise InputError(
                f"{source.name}: its keys could be row numbers or positions. "
                'Write {"servers": [...], "capacities": [...]}.'
            )
        return _from_cells(values, reader)
    if what == "requests":
        raise InputError(f"{source.name}: requests are a list, in their order of arrival.")
    return PointList(_from_cells(points, reader).points, values)
