"""The shapes of a list of edges, whose shortest paths are the distances."""

import re
from collections import Counter
from fractions import Fraction
from itertools import chain

from adversary.inputs.cells import LENGTH_UNITS, NUMPY_SCALAR, Row, Source, SourceLine, lengths_in
from adversary.inputs.columns import only_column
from adversary.inputs.readings import Reading, warn_of_lines
from adversary.inputs.sheets import Sheet, find_sheet
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.metric import FiniteMetric, checked_metric
from solvers.model.numbers import common_denominator

_FROM = {"from", "source", "src", "u", "origin", "start", "tail"}
_TO = {"to", "target", "dst", "v", "destination", "dest", "end", "head"}
_LENGTH = {"weight", "distance", "length", "dist", "w", *LENGTH_UNITS}
_ROW_LABEL = {"unnamed", "id", "index", "edge", "key"}
_ATTRIBUTES = re.compile(r'"?(\{[^{}]*\})"?\s*$')
_WEIGHT = re.compile(r"'(?:weight|length|distance)': ([^,}]*)")

Edge = tuple[int, int, Fraction]


def with_plain_lengths(lines: list[SourceLine]) -> list[SourceLine]:
    """Replace the dict that networkx writes after each edge by its weight, or 1 if none has one."""
    weighted = any("{'" in line.text for line in lines)
    plain, with_more = [], []
    for line in lines:
        if found := _ATTRIBUTES.search(line.text):
            attributes = NUMPY_SCALAR.sub(r"\1", found[1])
            weight = _WEIGHT.search(attributes)
            if re.search(r"\d", _WEIGHT.sub("", attributes, count=1)):
                with_more.append(line._replace(label=f"the other attributes of {line.label}"))
            length = weight[1] if weight else found[1] if weighted else "1"
            line = line._replace(text=line.text[: found.start()] + length)
        plain.append(line)
    warn_of_lines(with_more)
    return plain


def heads_edges(row: Row) -> bool:
    if any(cell.is_number for cell in row):
        return False
    ends = [[cell for cell in row if cell.words & names] for names in (_FROM, _TO)]
    return all(ends) and ends[0] != ends[1]


def read_dimacs(rows: list[Row], source: Source) -> Reading[FiniteMetric] | None:
    """A line `p sp POINTS EDGES`, then `a FROM TO LENGTH` or `e FROM TO`. `c` begins a comment."""
    header, *lines = [row for row in rows if row[0].text != "c"] or [[]]
    if len(header) != 4 or header[0].text != "p" or not header[2].text.isdecimal():
        return None
    body = [row[1:] if row[0].text in ("a", "e") and row[1:] else row for row in lines]
    if header[3].text != str(len(body)) or not body:
        raise header[0].error(f"this DIMACS file has {len(body)} edges, not {header[3].text}.")
    marks = header + [row[0] for row in lines]
    return read_edges(Sheet(source, rows, [], body), [], also_used=marks)


def read_edge_table(rows: list[Row], source: Source) -> Reading[FiniteMetric]:
    """Rows of two points and perhaps a length, with or without a heading."""
    unheaded = (row for row in rows if not heads_edges(row))
    mentions = Counter(key for row in unheaded for key in {cell.key for cell in row[:2]} if key)

    def is_heading(row: Row) -> bool:
        """Where other edges lead to u or v, `u v` is an edge too."""
        return heads_edges(row) and not (len(row) == 2 and any(mentions[cell.key] for cell in row))

    def is_edge(row: Row) -> bool:
        """One with a mistyped length is no title: it shares a point with another edge."""
        if heads_edges(row) or len(row) < 2:
            return heads_edges(row) and not is_heading(row)
        numbers = sum(cell.is_number for cell in row)
        return any(mentions[cell.key] > 1 for cell in row[:2]) or numbers > (len(row) == 2)

    sheet = find_sheet(rows[_begins_with_counts(rows) :], source, is_edge, is_heading)
    if not sheet.body:
        raise InputError(f"{source.name} holds neither a distance matrix nor a list of edges.")
    sheet = sheet.with_row_names() if sheet.width > 3 else sheet
    return read_edges(sheet._replace(rows=rows), [], also_used=[])


def _begins_with_counts(rows: list[Row]) -> bool:
    """OR-Library opens with the numbers of points and edges, and perhaps a third."""
    if len(rows) < 2 or len(rows[0]) > 3 or not all(cell.text.isdecimal() for cell in rows[0]):
        return False
    first, edges = rows[0], rows[1:]
    points = {cell.text for row in edges for cell in row[:2]}
    stated, counts = [cell.text for cell in first[:2]], [str(len(points)), str(len(edges))]
    if stated != counts:
        return len(first) == 1 and stated[0] in counts
    if len(first) == len(edges[0]) and (len(first) == 2 or len(edges) <= len(points) + 1):
        raise first[0].error(
            f"this could be an edge, or the counts of {len(points)} points and {len(edges)} edges. "
            'Put # before it, or the heading "from to length" above it.'
        )
    return True


def _edge_columns(sheet: Sheet) -> tuple[int, int, int | None]:
    """The columns of the two ends, and of the length if there is one."""
    heading, headed = sheet.heading, sheet.headed
    filled = [n for n in sheet.columns if any(cell.text for cell in sheet.column(n))]
    axes = headed({"x", "y", "lat", "latitude", "lon", "longitude"}, filled)
    if len(axes) > 1 and not headed(_LENGTH, filled):
        raise InputError(f"{sheet.source.name} holds coordinates. Give distances, or edges.")
    if heads_edges(heading):
        sheet.require_all_headed()
        first, second = (headed(names, sheet.columns)[0] for names in (_FROM, _TO))
        rest = [n for n in sheet.columns if n not in (first, second)]
        unlabelled = [n for n in sheet.numeric(rest) if heading[n].words - _ROW_LABEL]
        lengths = headed(_LENGTH, sheet.numeric(rest)) or headed(_LENGTH, rest) or unlabelled
        return first, second, only_column(sheet, lengths, "length") if lengths else None
    if len(filled) > 3 and heading and heading[0].words <= _ROW_LABEL:
        numbered = heading[0].text or all(cell.is_number for cell in sheet.column(0))
        filled = filled[1:] if numbered else filled
    # Two columns are edges of length 1, unless they may be points and lengths.
    if all(len(row) == 2 for row in sheet.body) and len(heading) not in (2, 3):
        ends = list(chain(*sheet.body))
        if all(end.text.isdecimal() for end in ends) or not any(end.is_number for end in ends):
            return 0, 1, None
    if wrong := [row for row in sheet.body if len(filled) != 3 or len(row) != filled[-1] + 1]:
        raise next((row for row in wrong if len(row) != 3), wrong[0])[0].error(
            'an edge is two points and a length. With other columns, head them "from", "to" and '
            '"length". For a matrix, name the same points above the columns and before the rows.'
        )
    lengths = headed(_LENGTH, filled) if len(heading) == sheet.width else []
    length = lengths[0] if len(lengths) == 1 else filled[2]
    first, second = (n for n in filled if n != length)
    return first, second, length


def read_edges(sheet: Sheet, nodes: Row, also_used: Row) -> Reading[FiniteMetric]:
    """The metric of the sheet's edges. `nodes` are the points that are listed apart from them."""
    limits.require_at_most(len(sheet.body), limits.EDGES, "edges")
    first, second, third = _edge_columns(sheet)
    ends = list(chain(*zip(sheet.column(first), sheet.column(second), strict=True)))
    cells = [] if third is None else sheet.column(third)
    names, indices, notices = _number_points(ends, nodes)
    lengths = lengths_in(cells) or [Fraction(1)] * len(sheet.body)
    edges = []
    for row, a, b, length in zip(sheet.body, indices[::2], indices[1::2], lengths, strict=True):
        if length <= 0 and (a != b or length):
            raise row[0].error(f"the edge from {names[a]} to {names[b]} must have positive length.")
        edges.append((min(a, b), max(a, b), length))
    if len({edge[:2] for edge in edges}) < len(set(edges)):
        notices.append("two edges join the same points. The shorter counts, in both directions.")
    try:
        metric = checked_metric(names, shortest_paths(names, edges))
    except InputError as error:
        raise error.at(sheet.source.name) from None
    how = "of length 1" if third is None else f"with lengths from {sheet.column_name(third)}"
    summary = f"{len(names)} points and {len(edges)} edges {how}"
    return Reading(metric, summary, sheet, ends + cells + also_used, notices)


def _number_points(ends: Row, nodes: Row) -> tuple[list[str], list[int], list[str]]:
    """The points' names in order of appearance, the index of each end, and notices."""
    if not nodes and all(re.fullmatch(r"\d+(\.0*|\.\d{18}e\+\d\d)?", cell.text) for cell in ends):
        # An array holds the point 3 as 3.0.
        ends = [cell.with_text(str(cell.number())) if "." in cell.text else cell for cell in ends]
    names: dict[str, str] = {}
    for cell in ends + nodes:
        if not cell.text:
            raise cell.error("an edge is two points and a length.")
        names.setdefault(cell.key, cell.text)
    limits.require_at_most(len(names), limits.METRIC_POINTS, "points in the metric")
    merged = {cell.text: names[cell.key] for cell in ends if cell.text != names[cell.key]}
    notices = [f"{excerpt(text)} is read as {excerpt(name)}." for text, name in merged.items()]
    index = {key: n for n, key in enumerate(names)}
    return list(names.values()), [index[cell.key] for cell in ends], notices


def shortest_paths(names: list[str], edges: list[Edge]) -> list[list[Fraction]]:
    """The matrix of distances, by Floyd and Warshall's method, in integers for speed."""
    scale = common_denominator(length for _, _, length in edges)
    no_path = int(sum(length for _, _, length in edges) * scale) + 1
    rows = [[0 if a == b else no_path for b in range(len(names))] for a in range(len(names))]
    for a, b, length in edges:
        rows[a][b] = rows[b][a] = min(rows[a][b], int(length * scale))
    for via, onward in enumerate(rows):
        for row in rows:
            if (first := row[via]) < no_path:
                pairs = zip(row, onward, strict=True)
                row[:] = [old if old <= first + rest else first + rest for old, rest in pairs]
    if no_path in rows[0]:
        start, cut_off = excerpt(names[0]), excerpt(names[rows[0].index(no_path)])
        raise InputError(f"no path joins {start} and {cut_off}.")
    return [[Fraction(distance, scale) for distance in row] for row in rows]
