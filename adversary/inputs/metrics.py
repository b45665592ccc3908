"""A finite metric from a distance matrix or a weighted edge list, in CSV or JSON."""

import heapq
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

from adversary.inputs.cells import Cell, Row, at, read_rows
from adversary.inputs.lists import Columns, typed_cells
from adversary.records.documents import is_json, parse_json
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.exact import common_denominator
from solvers.metric import FiniteMetric, checked_metric
from solvers.text import read_text

_EDGE_KEYS = (("from", "source", "u"), ("to", "target", "v"), ("weight", "distance", "length"))
_MOST_TITLES = 20


def read_metric(path: Path) -> tuple[FiniteMetric, Columns]:
    """The space, and the servers that the file marks, if any."""
    text, source = read_text(path), str(path)
    if is_json(path, text):
        return _from_json(parse_json(text, source), source)
    rows = read_rows(text, source)
    marks = {
        word: next((row[1:] for row in rows if row[0].word == word), None)
        for word in ("servers", "capacities")
    }
    rows = [row for row in rows if row[0].word not in marks]
    return _from_rows(rows, source), Columns(marks["servers"] or [], marks["capacities"])


def _from_rows(rows: list[Row], source: str) -> FiniteMetric:
    for skipped, first in enumerate(rows[:_MOST_TITLES]):
        table, below = rows[skipped:], rows[skipped + 1 :]
        order, labels = [cell.word for cell in first[-len(below) :]], [it[0].word for it in below]
        if below and len(first) <= len(table) and sorted(order) == sorted(labels):
            body = sorted(below, key=lambda row: order.index(row[0].word))
            return _from_matrix(first[-len(below) :], [row[1:] for row in body], source)
        if columns := _edge_columns(first):
            if short := next((row for row in below if len(row) <= max(columns)), None):
                raise InputError(f"{short[0].place}: an edge is two points and a length.")
            return _from_edges([[row[column] for column in columns] for row in below], source)
        if _is_bare_matrix(table):
            return _from_matrix(typed_cells(range(len(table)), source), table, source)
        if len(first) == len(below) and _is_bare_matrix(below):
            return _from_matrix(first, below, source)
        # An edge with a mistyped length is no title: it shares a point with another edge.
        mentioned = {cell.word for row in below for cell in row[:2]}
        if len(first) > 1 and (first[-1].numeric or any(it.word in mentioned for it in first)):
            return _from_edges(table, source)
    raise InputError(f"{source} holds neither a distance matrix nor a list of edges.")


def _edge_columns(heading: Row) -> list[int]:
    words = [cell.word for cell in heading]
    found = [[words.index(key) for key in keys if key in words] for keys in _EDGE_KEYS]
    return [columns[0] for columns in found] if all(found) else []


def _is_bare_matrix(rows: list[Row]) -> bool:
    square = all(len(row) == len(rows) and row[0].numeric for row in rows)
    return square and all(re.fullmatch(r"0([.,]0*)?", row[n].text) for n, row in enumerate(rows))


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
