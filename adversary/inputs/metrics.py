"""A finite metric from a file or a Python object, with the servers that it marks."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from adversary.inputs import edges, matrices, objects, tsplib
from adversary.inputs.cells import Limit, Row, Source
from adversary.inputs.lists import PROBLEM_KEYS, SERVERS
from adversary.inputs.objects import entries, is_collection, listed_cells, rows_of
from adversary.inputs.readings import Shape, accept, only_reading
from adversary.inputs.sheets import Sheet
from adversary.inputs.splitting import read_lines, split_lines, without_empty_columns
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.metric import FiniteMetric

Distances = str | os.PathLike[str] | Iterable[Any]
# A space, the cells that name its servers, and those of their capacities.
MarkedMetric = tuple[FiniteMetric, Row, Row | None]
_LIMITS = Limit(limits.EDGES, "edges"), Limit(limits.METRIC_POINTS, "points in the metric")
_TABLE_KEYS, _NAME_KEYS = ("distances", "matrix", "edges", "links"), ("points", "names", "labels")


def read_metric(given: Distances) -> MarkedMetric:
    if not isinstance(given, str | os.PathLike):
        return _from_object(given, Source("the metric", *_LIMITS, verbatim=True))
    source = Source(str(Path(given)), *_LIMITS)
    if not isinstance(content := objects.read_file(Path(given)), str):
        return _from_object(content, source)
    if tsplib.is_tsplib(content):
        return _from_matrix(tsplib.matrix_of(content, source), source), [], None
    return _from_rows(split_lines(edges.with_plain_lengths(read_lines(content, source))), source)


def _from_rows(rows: list[Row], source: Source) -> MarkedMetric:
    marks: dict[str, Row] = {}
    for row in rows:
        if row[0].lower in ("servers", "capacities") and marks.setdefault(row[0].lower, row) != row:
            raise row[0].error(f"{row[0].lower} are marked a second time.")
    rows = without_empty_columns([row for row in rows if row[0].lower not in marks])
    found, sheet = matrices.find_matrices(rows), Sheet(source, rows, [], rows)
    shapes: list[Shape[FiniteMetric]] = [partial(edges.read_dimacs, rows, source)]
    shapes += [partial(matrices.read_matrix, matrix, sheet) for matrix in found]
    # A small matrix would also pass for edges: with a loop, or with its short rows as titles.
    if not any(matrices.has_zero_diagonal(matrix.rows) or [] in matrix.rows for matrix in found):
        shapes.append(partial(edges.read_edge_table, rows, source))
    metric = only_reading(shapes)
    servers = [cell for cell in marks.get("servers", [])[1:] if cell.text]
    return metric, servers, marks["capacities"][1:] if "capacities" in marks else None


def _from_matrix(matrix: matrices.Matrix, source: Source) -> FiniteMetric:
    return accept(matrices.read_matrix(matrix, Sheet(source, [], [], [])))


def _from_object(document: Any, source: Source) -> MarkedMetric:
    if callable(getattr(document, "is_directed", None)):  # a graph of networkx
        links = document.edges(data=True)
        document = {"edges": links, "nodes": document, "directed": document.is_directed()}
    if not is_collection(document):
        raise InputError(f"{source.name} is a matrix or a list of edges, not {excerpt(document)}.")
    pairs = document.items() if isinstance(document, Mapping) else ()
    keys = {str(key).casefold(): value for key, value in pairs}
    if isinstance(keys.get("metric"), dict):  # a record
        keys |= keys.pop("metric")
    tables = [key for key in _TABLE_KEYS if key in keys]
    if not tables and not keys.keys() & {"servers", "points", "nodes"}:
        return _from_rows(rows_of(document, source), source)
    if len(tables) != 1 or not is_collection(table := keys[tables[0]]):
        raise InputError(f'{source.name}: a metric needs either "distances", a matrix, or "edges".')
    objects.warn_of_other_keys(keys, (*PROBLEM_KEYS, *_TABLE_KEYS, *_NAME_KEYS, "nodes"), source)
    if tables[0] in ("edges", "links"):
        metric = _from_graph(entries(table, source.rows), keys, source)
    else:
        rows = rows_of(table, source._replace(rows=source.columns))
        names = next((keys[key] for key in _NAME_KEYS if key in keys), range(len(rows)))
        named = listed_cells(entries(names, source.columns), source)
        metric = _from_matrix(matrices.Matrix(named, rows), source)

    def marked(key: str) -> Row:
        part = source._replace(name=f"{source.name}, {key}", columns=SERVERS)
        return listed_cells(entries(keys.get(key, []), SERVERS), part)

    room = next((key for key in ("capacities", "capacity") if keys.get(key) is not None), None)
    return metric, marked("servers"), marked(room) if room else None


def _from_graph(links: list[Any], keys: Mapping[str, Any], source: Source) -> FiniteMetric:
    if keys.get("directed"):
        raise InputError(f"{source.name}: the graph is directed. A metric's edges go both ways.")
    if not links:
        raise InputError(f"{source.name}: the metric is empty.")

    def as_mapping(edge: Any) -> Any:
        if isinstance(edge, Mapping):
            return edge
        if len(parts := entries(edge, source.columns)) not in (2, 3):
            raise InputError(f"{source.name}: {excerpt(edge)} is not two points and a length.")
        if len(parts) == 3 and isinstance(parts[2], Mapping):  # networkx's attributes
            return {"from": parts[0], "to": parts[1], **parts[2]}
        return dict(zip(("from", "to", "length"), parts, strict=False))

    listed = enumerate(entries(keys.get("nodes", []), source.columns))
    ids = [node.get("id", n) if isinstance(node, Mapping) else node for n, node in listed]
    if len({cell.key for cell in listed_cells(ids, source)}) < len(ids):
        source = source._replace(verbatim=True)  # it lists both "a" and "A"
    nodes = listed_cells(ids, source)
    names = [cell.text for cell in nodes]
    if twice := [cell for cell in nodes if names.count(cell.text) > 1]:
        raise twice[0].error(f"two nodes are both written {excerpt(twice[0].text)}.")
    heading, *body = rows = rows_of(list(map(as_mapping, links)), source)
    return accept(edges.read_edges(Sheet(source, rows, heading, body), nodes, also_used=[]))
