"""A finite metric from a file or a Python object: recognise its shape, then read it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from adversary.inputs.cells import Row
from adversary.inputs.edges import from_edge_table, names_edges, with_plain_lengths
from adversary.inputs.lists import Columns
from adversary.inputs.matrices import from_matrix, matrix_in, without_margins
from adversary.inputs.objects import entries, is_collection, read_document, rows_of, typed_cells
from adversary.inputs.sheets import Sheet, is_note
from adversary.inputs.splitting import read_rows, without_empty_columns
from adversary.inputs.tsplib import is_tsplib, tsplib_rows
from adversary.records.documents import is_json
from solvers.errors import InputError, excerpt
from solvers.model.metric import FiniteMetric
from solvers.text import read_text

Distances = str | os.PathLike[str] | Iterable[Any]

_MOST_TITLES = 20


def read_metric(given: Distances) -> tuple[FiniteMetric, Columns]:
    """The space, and the servers that it marks, if any."""
    if not isinstance(given, str | os.PathLike):
        return _from_object(given, "the metric")
    path = Path(given)
    text, source = read_text(path), str(path)
    if is_json(path, text):
        return _from_object(read_document(text, source), source)
    if is_tsplib(text):
        rows = tsplib_rows(text, source)
        names = typed_cells(range(1, len(rows) + 1), source)
        return from_matrix(names, rows, Sheet(source)), Columns([])
    return _from_rows(read_rows(with_plain_lengths(text), source), source)


def _from_rows(rows: list[Row], source: str) -> tuple[FiniteMetric, Columns]:
    marks: dict[str, Row] = {}
    for row in rows:
        if row[0].word in ("servers", "capacities"):
            if row[0].word in marks:
                raise InputError(f"{row[0].place}: {row[0].word} are marked a second time.")
            marks[row[0].word] = row[1:]
    marked = Columns([it for it in marks.get("servers", []) if it.text], marks.get("capacities"))
    rows = without_empty_columns([row for row in rows if row[0].word not in marks])
    end = len(rows)
    while end and is_note(rows[end - 1]):
        end -= 1
    for skipped, first in enumerate(rows[: min(end, _MOST_TITLES)]):
        sheet, table = Sheet(source), rows[skipped:end]
        if matrix := matrix_in(without_margins(table, sheet)):
            for row in rows[:skipped] + rows[end:]:
                sheet.pass_over(row)
            return from_matrix(*matrix, sheet), marked
        numbers = sum(it.numeric for it in first)
        is_data = len(first) > 2 and (numbers > 1 or (numbers and len(first) <= len(table[-1])))
        if names_edges(first) or is_data:
            break
    return from_edge_table(rows, source, []), marked


def _from_object(document: Any, source: str) -> tuple[FiniteMetric, Columns]:
    if callable(getattr(document, "is_directed", None)):  # a graph of networkx
        edges = list(document.edges(data=True))
        document = {"edges": edges, "nodes": list(document), "directed": document.is_directed()}
    if not is_collection(document):
        raise InputError(f"{source} is a matrix or a list of edges, not {excerpt(document)}.")
    keys = {}
    if isinstance(document, Mapping):
        keys = {str(key).casefold(): value for key, value in document.items()}
    if isinstance(keys.get("metric"), dict):  # a record
        keys |= keys["metric"]
    tables = [key for key in ("distances", "matrix", "edges", "links") if key in keys]
    if not tables and not keys.keys() & {"servers", "points", "nodes"}:
        return _from_rows(rows_of(document, source), source)
    if len(tables) != 1 or not is_collection(table := keys[tables[0]]):
        raise InputError(f'{source}: a metric needs either "distances", a matrix, or "edges".')
    if tables[0] in ("edges", "links"):
        metric = _from_graph(entries(table), keys, source)
    else:
        rows = rows_of(table, source)
        points = keys.get("points", keys.get("names", keys.get("labels", range(len(rows)))))
        metric = from_matrix(typed_cells(entries(points), source), rows, Sheet(source))
    room = keys.get("capacities", keys.get("capacity"))
    capacities = None if room is None else typed_cells(entries(room), f"{source}, capacities")
    servers = typed_cells(entries(keys.get("servers", [])), f"{source}, servers")
    return metric, Columns(servers, capacities)


def _from_graph(edges: list[Any], keys: Mapping[str, Any], source: str) -> FiniteMetric:
    if keys.get("directed"):
        raise InputError(f"{source}: the graph is directed, and a metric's edges go both ways.")

    def as_mapping(edge: Any) -> Any:
        if isinstance(edge, Mapping):
            return edge
        if len(parts := entries(edge)) not in (2, 3):
            raise InputError(f"{source}: {excerpt(edge)} is not two points and a length.")
        more = parts[2] if parts[2:] else {}
        more = more if isinstance(more, Mapping) else {"length": more}
        return {"from": parts[0], "to": parts[1], **more}

    nodes = entries(keys.get("nodes", []))
    ids = [it.get("id", n) if isinstance(it, Mapping) else it for n, it in enumerate(nodes)]
    if not edges:
        raise InputError(f"{source}: the metric is empty.")
    rows = rows_of(list(map(as_mapping, edges)), source)
    return from_edge_table(rows, source, typed_cells(ids, f"{source}, nodes"))
