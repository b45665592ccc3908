"""TSPLIB's files with explicit weights, as a matrix."""

import re

from adversary.inputs.cells import Cell, Source, SourceLine
from adversary.inputs.matrices import Matrix
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.numbers import parse_whole

# By columns, a triangle has the order that the other has by rows.
_BY_ROWS = {"UPPER": "LOWER", "LOWER": "UPPER"}


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*EDGE_WEIGHT_(TYPE|SECTION)\b", text))


def matrix_of(text: str, source: Source) -> Matrix:
    """The points are named 1, 2, 3, ..."""
    keys = dict(re.findall(r"(?m)^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S+)", text.upper()))
    section = re.search(
        r"(?is)EDGE_WEIGHT_SECTION\s*:?(.*?)(?:^[ \t]*[A-Z_]{3}|\bEOF|\Z)", text, re.M
    )
    if not section:
        raise InputError(
            f"{source.name} has no EDGE_WEIGHT_SECTION. Distances from coordinates depend on how "
            "they are rounded, so give them as a matrix."
        )
    size = parse_whole(keys.get("DIMENSION", ""), f"{source.name}: DIMENSION")
    limits.require_at_most(size, limits.METRIC_POINTS, "points in the metric")
    form = keys.get("EDGE_WEIGHT_FORMAT", "")
    if not re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form):
        raise InputError(f"{source.name}: {excerpt(form)} is no EDGE_WEIGHT_FORMAT of a matrix.")
    side = _BY_ROWS[form[:5]] if form.endswith("COL") else form[:5]
    places = [
        (a, b)
        for a in range(size)
        for b in range(size)
        if form == "FULL_MATRIX" or ("DIAG" in form if a == b else (a < b) == (side == "UPPER"))
    ]
    weights = section[1].split(None, limits.CELLS)
    if len(weights) != len(places):
        raise InputError(f"{source.name}: {len(weights)} weights, but {form} needs {len(places)}.")
    names = [Cell(str(n + 1), SourceLine(source, f"point {n + 1}")) for n in range(size)]
    rows = [[name.with_text("")] * size for name in names]
    for n, ((a, b), weight) in enumerate(zip(places, weights, strict=True), 1):
        rows[a][b] = Cell(weight, SourceLine(source, f"weight {n}"))
    return Matrix(names, rows)
