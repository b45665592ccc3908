"""A list of edges, whose shortest paths are the distances."""

import heapq
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from adversary.inputs.cells import Cell, Row, counts_up
from adversary.inputs.sheets import LENGTH_UNITS, Sheet, sheet_of, words
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.metric import FiniteMetric, checked_metric
from solvers.model.numbers import common_denominator

FROM = {"from", "source", "src", "u", "origin", "start", "tail"}
TO = {"to", "target", "dst", "v", "destination", "dest", "end", "head"}
LENGTH = {"weight", "distance", "length", "dist", "w", *LENGTH_UNITS}

Edge = tuple[int, int, Fraction]


def with_plain_lengths(text: str) -> str:
    """networkx ends each edge with a dict, which is empty if the graph has no weights."""
    if (unweighted := re.subn(r"(?m)\{\}\s*?$", "1", text))[1] and not re.search(r"\{'", text):
        return unweighted[0]
    weight = r"\{.*'(?:weight|length|distance)': (?:np\.\w+\()?([^,})]*).*\}"
    return re.sub(rf'(?m)"?{weight}"?[ \t]*$', r"\1", text)


def names_edges(row: Row) -> bool:
    ends = [[it for it in row if words(it) & keys] for keys in (FROM, TO)]
    return not any(it.numeric for it in row) and all(ends) and ends[0] != ends[1]


def from_edge_table(rows: list[Row], source: str, points: Row) -> FiniteMetric:
    """`points` are those that the file lists apart from its edges."""
    limits.require_at_most(len(rows) - 1, limits.EDGES, "edges")
    mentions = Counter(word for row in rows for word in {it.word for it in row[:2] if it.text})

    width = max(3, *map(len, rows[len(rows) // 2 :]), 0)

    def is_edge(row: Row) -> bool:
        """One with a mistyped length is no title: it shares a point with another edge."""
        shares = any(mentions[it.word] > 1 for it in row[:2]) and not names_edges(row)
        return len(row) > 1 and (shares or (len(row) > 2 and any(x.numeric for x in row[:width])))

    counts = _count_line(rows, source)
    sheet = sheet_of([row for row in rows if row is not counts], source, is_edge, names_edges)
    if counts:
        sheet.warn(f"{counts[0].place.removeprefix(source + ', ')} counts the edges, and is none.")
    if not sheet.body:
        raise InputError(f"{source} holds neither a distance matrix nor a list of edges.")
    first, second, length = _columns(sheet)
    ones = [row[0]._replace(text="1") for row in sheet.body]
    lengths = ones if length is None else sheet.column(length)
    metric = _from_edges(sheet, _names(sheet.column(first), sheet.column(second)), lengths, points)
    sheet.leave_out({first, second, length})
    how = "each of length 1" if length is None else f"with lengths from {sheet.name(length)}"
    sheet.understood(f"{len(metric.names)} points and {len(lengths)} edges, {how}")
    return metric


def _count_line(rows: list[Row], source: str) -> Row | None:
    """OR-Library opens with the numbers of points and edges, and perhaps a third."""
    if len(rows) < 2 or len(rows[0]) > 3 or not all(it.text.isdecimal() for it in rows[0]):
        return None
    first, points = rows[0], {it.text for row in rows[1:] for it in row[:2]}
    stated, edges = [it.text for it in first[:2]], str(len(rows) - 1)
    if len(first) == 1 or any(len(row) != 3 for row in rows[1:]):
        return first if stated in ([str(len(points))], [edges]) else None
    if stated != [str(len(points)), edges]:
        return None
    if len(first) == 3 and len(rows) - 1 <= len(points) + 1:
        raise InputError(
            f"{first[0].place}: this could be an edge, or the counts of {len(points)} points and "
            f'{edges} edges. Put # before it, or the heading "from to length" above it.'
        )
    return first


def _columns(sheet: Sheet) -> tuple[int, int, int | None]:
    heading = [words(it) for it in sheet.heading]

    def headed(keys: set[str], among: Sequence[int]) -> list[int]:
        return [n for n in among if n < len(heading) and heading[n] & keys]

    columns = [n for n in range(sheet.width) if any(it.text for it in sheet.column(n))]
    axes = headed({"x", "y", "lat", "latitude", "lon", "longitude"}, columns)
    if len(axes) > 1 and not headed(LENGTH, columns):
        raise InputError(f"{sheet.source} holds coordinates. Give distances, or edges.")
    if len(heading) == sheet.width - 1 > 2 and counts_up(sheet.column(0)):  # R's row names
        sheet.heading.insert(0, Cell("", ""))
        heading.insert(0, set())
    if len(columns) > 3 and heading and heading[0] <= {"unnamed", "id", "index", "edge"}:
        columns = columns[1:]
    if not names_edges(sheet.heading):
        if wrong := [row for row in sheet.body if len(row) != columns[-1] + 1 or len(columns) != 3]:
            odd = [row for row in wrong if len(row) != 3] or wrong
            raise InputError(
                f"{odd[0][0].place}: an edge is two points and a length. With more columns, head "
                'them "from", "to" and "length". For a matrix, name the same points above the '
                "columns and before the rows."
            )
        lengths = headed(LENGTH, columns) if len(heading) == sheet.width else []
        length = lengths[0] if len(lengths) == 1 else columns[2]
        first, second = (n for n in columns if n != length)
        return first, second, length
    first, second = (headed(keys, range(len(heading)))[0] for keys in (FROM, TO))
    rest = [n for n in range(sheet.width) if n not in (first, second)]
    if sheet.width > len(heading):
        widest = max(sheet.body, key=len)
        raise InputError(f"{widest[0].place}: {len(widest)} cells under {len(heading)} headings.")
    numbers = [n for n in rest if n in columns and any(it.numeric for it in sheet.column(n))]
    lengths = (
        headed(LENGTH, numbers)
        or headed(LENGTH, rest)
        or [n for n in numbers if heading[n] - {"key", "id", "index", "unnamed"}]
    )
    if len({tuple(sheet.column(n)) for n in lengths}) > 1:
        raise InputError(
            f"{sheet.source}: {' or '.join(map(sheet.name, lengths[:4]))} could hold the lengths. "
            'Keep one, and head it "length".'
        )
    return first, second, next(iter(lengths), None)


def _names(firsts: Row, seconds: Row) -> list[tuple[Cell, Cell]]:
    """An array holds the point 3 as 3.0."""
    ends = firsts + seconds
    if all(re.fullmatch(r"\d+(\.0*|\.\d{18}e\+\d\d)?", it.text) for it in ends):
        ends = [it._replace(text=str(it.number())) if "." in it.text else it for it in ends]
    return list(zip(ends[: len(firsts)], ends[len(firsts) :], strict=True))


def _from_edges(
    sheet: Sheet, ends: list[tuple[Cell, Cell]], lengths: Row, points: Row
) -> FiniteMetric:
    """Names that differ only in letter case are one point."""
    names: dict[str, str] = {}
    for cell in (*(it for pair in ends for it in pair), *points):
        if not cell.text:
            raise InputError(f"{cell.place}: an edge is two points and a length.")
        names.setdefault(cell.word, cell.text)
    limits.require_at_most(len(names), limits.METRIC_POINTS, "points in the metric")
    number = {word: n for n, word in enumerate(names)}
    edges: list[Edge] = []
    for (a, b), cell in zip(ends, lengths, strict=True):
        if (length := cell.number()) <= 0 and (a.word != b.word or length):
            raise InputError(
                f"{cell.place}: the edge from {a.text} to {b.text} must have positive length."
            )
        low, high = sorted((number[a.word], number[b.word]))
        edges.append((low, high, length))
    if len({it[:2] for it in edges}) < len(set(edges)):
        sheet.warn("two edges join the same points. The shorter counts, in both directions.")
    listed, distances = list(names.values()), shortest_paths(len(names), edges)
    if cut_off := [name for n, name in enumerate(listed) if n not in distances[0]]:
        raise InputError(
            f"{sheet.source}: no path joins {excerpt(listed[0])} and {excerpt(cut_off[0])}."
        )
    return checked_metric(listed, [[row[n] for n in range(len(listed))] for row in distances])


def shortest_paths(size: int, edges: list[Edge]) -> list[dict[int, Fraction]]:
    """From each point, the distance to every point that can be reached."""
    scale = common_denominator(edge[2] for edge in edges)
    around: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for a, b, length in edges:
        around[a].append((int(length * scale), b))
        around[b].append((int(length * scale), a))

    def from_point(start: int) -> dict[int, Fraction]:
        reached, waiting = {start: 0}, [(0, start)]
        while waiting:
            distance, point = heapq.heappop(waiting)
            for length, other in around[point] if distance == reached[point] else ():
                if other not in reached or distance + length < reached[other]:
                    reached[other] = distance + length
                    heapq.heappush(waiting, (distance + length, other))
        return {point: Fraction(it, scale) for point, it in reached.items()}

    return list(map(from_point, range(size)))
