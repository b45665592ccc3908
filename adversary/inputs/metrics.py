"""A finite metric from a distance matrix or a weighted edge list, in CSV or JSON."""

import heapq
from fractions import Fraction
from pathlib import Path
from typing import Any

from adversary.inputs.cells import Cell, Row, at, read_rows
from adversary.inputs.documents import parse_json
from adversary.inputs.lists import Columns, typed_cells
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.exact import common_denominator
from solvers.metric import FiniteMetric, checked_metric
from solvers.text import read_text

_EDGE_KEYS = (("from", "source", "u"), ("to", "target", "v"), ("weight", "distance", "length"))


def read_metric(path: Path) -> tuple[FiniteMetric, Columns]:
    """The space, and the servers that the file marks, if any."""
    text, source = read_text(path), str(path)
    if text.lstrip().startswith(("{", "[")):
        return _from_json(parse_json(text, source), source)
    rows = read_rows(text, source)
    marks = {
        word: next((row[1:] for row in rows if row[0].word == word), None)
        for word in ("servers", "capacities")
    }
    rows = [row for row in rows if row[0].word not in marks]
    return _from_rows(rows, source), Columns(marks["servers"] or [], marks["capacities"])


def _from_rows(rows: list[Row], source: str) -> FiniteMetric:
    # A title stands alone on its line, or at least is narrower than the table and ends in a word.
    while len(rows) > 1 and (len(rows[0]) == 1 or not (rows[1][-1].numeric or rows[0][-1].numeric)):
        rows = rows[1:]
    if not rows:
        raise InputError(f"{source}: the metric is empty.")
    size = len(rows) - 1
    names = rows[0][-size:]
    order, labels = [cell.word for cell in names], [row[0].word for row in rows[1:]]
    if size and len(rows[0]) <= size + 1 and sorted(order) == sorted(labels):
        body = sorted(rows[1:], key=lambda row: order.index(row[0].word))
        return _from_matrix(names, [row[1:] for row in body], source)
    names_above = not rows[0][-1].numeric and len(rows[0]) == size
    three_edges = size == 3 and any(rows[0][0].word in keys for keys in _EDGE_KEYS)
    if names_above and not three_edges and all(row[0].numeric for row in rows[1:]):
        return _from_matrix(rows[0], rows[1:], source)
    if all(len(row) == len(rows) and row[n].text in ("0", "0.0") for n, row in enumerate(rows)):
        return _from_matrix(typed_cells(range(len(rows)), source), rows, source)
    if rows[0][-1].numeric and rows[0][0].word not in sum(_EDGE_KEYS, ()):
        return _from_edges(rows, source)
    columns = [
        next((n for n, c in enumerate(rows[0]) if c.word in keys), -1) for keys in _EDGE_KEYS
    ]
    if -1 not in columns and all(len(row) > max(columns) for row in rows):
        rows = [[row[column] for column in columns] for row in rows]
    return _from_edges(rows[1:], source)


def _from_json(document: Any, source: str) -> tuple[FiniteMetric, Columns]:
    def listed(value: Any, place: str) -> Row:
        if isinstance(value, dict):
            value = [next((value[key] for key in keys if key in value), "") for keys in _EDGE_KEYS]
        return typed_cells(value if isinstance(value, list) else [value], f"{source}, {place}")

    if isinstance(document, dict) and isinstance(document.get("metric"), dict):  # a record
        document = {**document, **document["metric"]}
    keys = [
        key
        for key in ("distances", "matrix", "edges")
        if isinstance(document, dict) and key in document
    ]
    if len(keys) != 1 or not isinstance(document[keys[0]], list):
        raise InputError(f'{source}: a metric needs either "distances", a matrix, or "edges".')
    rows = [listed(row, f"{keys[0]} {n}") for n, row in enumerate(document[keys[0]], 1)]
    if keys == ["edges"]:
        metric = _from_edges(rows, source)
    else:
        names = listed(document.get("points", list(range(len(rows)))), "points")
        metric = _from_matrix(names, rows, source)
    room = document.get("capacities", document.get("capacity"))
    capacities = None if room is None else listed(room, "capacities")
    return metric, Columns(listed(document.get("servers", []), "servers"), capacities)


def _from_matrix(names: Row, rows: list[Row], source: str) -> FiniteMetric:
    limits.require_at_most(len(names), limits.METRIC_POINTS, "points in the metric")
    for row in filter(None, rows):
        if len(row) != len(names):
            raise InputError(f"{row[0].place}: {len(row)} distances for {len(names)} points.")
    distances = [[cell.number() for cell in row] for row in rows]
    with at(Cell("", source)):
        return checked_metric([cell.text for cell in names], distances)


def _from_edges(rows: list[Row], source: str) -> FiniteMetric:
    """Distances are shortest paths. Names that differ only in letter case are one point."""
    names: dict[str, str] = {}
    edges: list[tuple[str, str, Fraction]] = []
    for row in rows:
        if len(row) != 3 or not (row[0].text and row[1].text):
            raise InputError(
                f"{row[0].place if row else source}: an edge is two points and a length. "
                "For a matrix, name the same points above the columns and before the rows."
            )
        a, b = (names.setdefault(cell.word, cell.text) for cell in row[:2])
        limits.require_at_most(len(names), limits.METRIC_POINTS, "points in the metric")
        if (length := row[2].number()) <= 0 and (a != b or length):
            raise InputError(f"{row[2].place}: the edge from {a} to {b} must have positive length.")
        edges.append((a, b, length))
    if not edges:
        raise InputError(f"{source}: the metric is empty.")
    scale, points = common_denominator(edge[2] for edge in edges), list(names.values())
    around: dict[str, list[tuple[int, str]]] = {name: [] for name in points}
    for a, b, length in edges:
        around[a].append((int(length * scale), b))
        around[b].append((int(length * scale), a))
    distances = []
    for start in points:
        reached = _shortest_paths(around, start)
        if cut_off := [name for name in points if name not in reached]:
            raise InputError(f"{source}: no path joins {excerpt(start)} and {excerpt(cut_off[0])}.")
        distances.append([Fraction(reached[name], scale) for name in points])
    return checked_metric(points, distances)


def _shortest_paths(around: dict[str, list[tuple[int, str]]], start: str) -> dict[str, int]:
    reached, waiting = {start: 0}, [(0, start)]
    while waiting:
        distance, point = heapq.heappop(waiting)
        for length, other in around[point] if distance == reached[point] else ():
            if other not in reached or distance + length < reached[other]:
                reached[other] = distance + length
                heapq.heappush(waiting, (distance + length, other))
    return reached
