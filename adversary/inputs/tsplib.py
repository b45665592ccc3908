"""TSPLIB's files with explicit weights, as the rows of a matrix."""

import re

from adversary.inputs.cells import Cell, Row
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.numbers import parse_whole

# By columns, a triangle has the order that the other has by rows.
_BY_ROWS = {"UPPER": "LOWER", "LOWER": "UPPER"}


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?mi)^\s*EDGE_WEIGHT_(TYPE|SECTION)\b", text))


def tsplib_rows(text: str, source: str) -> list[Row]:
    keys = dict(re.findall(r"(?m)^\s*([A-Z_]+)[ \t]*:[ \t]*(\S+)", text.upper()))
    section = re.search(r"(?is)EDGE_WEIGHT_SECTION\s*:?(.*?)(?:^\s*[A-Z_]{3}|\bEOF|\Z)", text, re.M)
    if not section:
        raise InputError(
            f"{source} has no EDGE_WEIGHT_SECTION. Distances from coordinates depend on how they "
            "are rounded, so give them as a matrix."
        )
    size = parse_whole(keys.get("DIMENSION", ""), f"{source}: DIMENSION")
    limits.require_at_most(size, limits.METRIC_POINTS, "points in the metric")
    form = keys.get("EDGE_WEIGHT_FORMAT", "")
    if not re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form):
        raise InputError(f"{source}: {excerpt(form)} is no EDGE_WEIGHT_FORMAT of a matrix.")
    side = _BY_ROWS[form[:5]] if form.endswith("COL") else form[:5]
    places = [
        (a, b)
        for a in range(size)
        for b in range(size)
        if form == "FULL_MATRIX" or ("DIAG" in form if a == b else (a < b) == (side == "UPPER"))
    ]
    if len(weights := section[1].split()) != len(places):
        raise InputError(f"{source}: {len(weights)} weights, but {form} needs {len(places)}.")
    rows = [[Cell("", source)] * size for _ in range(size)]
    for n, ((a, b), weight) in enumerate(zip(places, weights, strict=True), 1):
        rows[a][b] = Cell(weight, f"{source}, weight {n}")
    return rows
