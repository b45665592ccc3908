"""The shapes of a distance matrix: whole or one triangle, with or without names."""

import operator
from decimal import Decimal
from fractions import Fraction
from itertools import chain, combinations
from typing import NamedTuple

from adversary.inputs.cells import Cell, Row, common_unit, counts_up, pad
from adversary.inputs.edges import heads_edges, shortest_paths
from adversary.inputs.readings import Reading
from adversary.inputs.sheets import TOTAL, Sheet, is_note, is_remark, is_split_title
from solvers import limits
from solvers.errors import InputError
from solvers.model.metric import FiniteMetric, checked_metric
from solvers.model.numbers import power_of_ten_below

_MOST_TITLES = 20
# Whole numbers below this were more likely typed than rounded.
_LEAST_ROUNDED = 10
_FLOAT_ERROR = Fraction(1, 2**48)


class Matrix(NamedTuple):
    """A matrix as cells. A triangle has short rows: one is empty if it has no diagonal."""

    names: Row
    rows: list[Row]
    # The cells that name the points again, on the other side.
    labels: Row = []  # noqa: RUF012


def find_matrices(rows: list[Row]) -> list[Matrix]:
    """Each shape that fits the rows, below as few titles as possible."""
    end = len(rows)
    while end and is_note(rows[end - 1], len(rows), _is_mostly_numbers):
        end -= 1
    if end >= 2 * limits.METRIC_POINTS:
        return []
    for start, first in enumerate(rows[: min(end, _MOST_TITLES)]):
        if len(first) == 1 and is_remark(first, _is_mostly_numbers):
            continue
        table = _without_margins(rows[start:end])
        if found := [matrix for shape in _SHAPES if (matrix := shape(table[0], table[1:]))]:
            return [matrix for matrix in found if len(matrix.names) > 1 or not start]
        numbers = [cell.text for cell in first if cell.is_number]
        if len(first) == len(table) > 3 and _is_mostly_numbers(first):
            return [_numbered(table)]  # it will be refused, with the cell that is wrong
        # A title may be a count such as `3` or `3 3`, or hold a number, as in `Year,2024`.
        is_data = len(set(numbers)) > 1 or (numbers and 2 < len(first) <= len(table[-1]))
        if is_data or heads_edges(first):
            break
    return []


def _is_mostly_numbers(row: Row) -> bool:
    return 2 * sum(cell.is_number for cell in row) >= len(row)


def has_zero_diagonal(rows: list[Row]) -> bool:
    def is_zero(cell: Cell) -> bool:
        return cell.is_number and not cell.lower.partition("e")[0].strip("0.,+-")

    size = len(rows)
    if size > 1 and [len(row) for row in rows] == list(range(size, 0, -1)):
        return all(is_zero(row[0]) for row in rows)
    return size > 0 and all(n < len(row) <= size and is_zero(row[n]) for n, row in enumerate(rows))


def _is_triangle(rows: list[Row]) -> bool:
    """Whether they are a triangle of three points or more, without its diagonal."""
    rising = list(range(len(rows)))
    fits = len(rows) > 2 and [len(row) for row in rows] in (rising, rising[::-1])
    return fits and not has_zero_diagonal(list(filter(None, rows)))


def _distance_rows(rows: list[Row]) -> list[Row]:
    """A row for each point, if these are a square or a triangle without names. Otherwise none."""
    if has_zero_diagonal(rows) and len(rows[0]) in (1, len(rows)):
        return rows
    triangle = [[], *rows] if len(rows[0]) == 1 else [*rows, []]
    return triangle if _is_triangle(triangle) else []


def _numbered(rows: list[Row]) -> Matrix:
    cell = (rows[0] or rows[1])[0]
    return Matrix([cell.with_text(str(n)) for n in range(len(rows))], rows)


def _without_names(first: Row, below: list[Row]) -> Matrix | None:
    rows, last = _distance_rows([first, *below]), below[-1] if below else first
    if not rows or not all(cell.is_number or cell.is_missing for cell in first):
        return None
    return _numbered(rows) if all(rows) or last[0].is_number else None


def _names_above(first: Row, below: list[Row]) -> Matrix | None:
    if len(below) < 2 or is_split_title(first) or len(rows := _distance_rows(below)) != len(first):
        return None
    # Above a triangle without its diagonal, numbers would be one more row of it.
    return Matrix(first, rows) if all(rows) or not any(cell.is_number for cell in first) else None


def _names_before(first: Row, below: list[Row]) -> Matrix | None:
    """As in PHYLIP's files."""
    labels, inner = [row[0] for row in (first, *below)], [row[1:] for row in (first, *below)]
    named = not first[0].is_number or (len(labels) > 2 and counts_up(labels))
    fits = has_zero_diagonal(inner) or _is_triangle(inner)
    return Matrix(labels, inner) if named and fits else None


def _names_on_both_sides(first: Row, below: list[Row]) -> Matrix | None:
    """The heading may have a cell in the corner, and the rows may be in another order."""
    if not below or len(first) - len(below) not in (0, 1):
        return None
    names, has_corner = first[-len(below) :], len(first) > len(below)
    labels, inner = [row[0] for row in below], [row[1:] for row in below]
    above, before = ([cell.key for cell in side] for side in (names, labels))
    numeric = all(cell.is_number for cell in first)
    if numeric and (len(below) == 1 or (has_corner and has_zero_diagonal([first, *below]))):
        return None  # the heading is itself a count, an edge, or a row of distances
    if sorted(above) == sorted(before):
        ordered = [row[1:] for row in sorted(below, key=lambda row: above.index(row[0].key))]
        like_edges = numeric and all(len(row) == len(first) <= 3 for row in below)
        fits = has_zero_diagonal(ordered) or not like_edges
        return Matrix(names, ordered, labels + first) if fits else None
    shifted = len(below) > 1 and above[1:] == before[:-1]
    if shifted and (not first[0].text or _is_triangle([[], *inner])):
        return Matrix([*names, labels[-1]], [[], *inner], labels)  # as R prints a `dist`
    unrelated = not {*above} & {*before} and not is_split_title(first)
    if has_corner and len(below) > 1 and has_zero_diagonal(inner) and unrelated:
        for named, numbered in ((names, labels), (labels, names)):  # R and pandas number a side
            if counts_up([cell.with_text(cell.text.lstrip("VX")) for cell in numbered]):
                return Matrix(numbered if named[0].text == "V1" else named, inner, names + labels)
    return None


_SHAPES = (_names_on_both_sides, _names_above, _without_names, _names_before)


def _without_margins(rows: list[Row]) -> list[Row]:
    """A matrix with names above and at either side, less units, totals and remarks around it."""
    width = max(map(len, rows))
    heading, *below = (pad(row, width) for row in rows)
    names = {cell.key for cell in heading if cell.text}
    if not has_zero_diagonal([rows[-1][-1:]]):  # a point called Total is at 0 from itself
        names = {name for name in names if not TOTAL.fullmatch(name)}
    for side in (0, width - 1):
        body = [row for row in below if row[side].key in names]
        labels = {row[side].key for row in body}
        kept = [side, *(n for n, cell in enumerate(heading) if cell.key in labels and n != side)]
        margins = [[row[n] for row in (heading, *body)] for n in set(range(width)) - set(kept)]
        margins += [[row[n] for n in kept] for row in below if row[side].key not in names]
        harmless = all(
            TOTAL.fullmatch(margin[0].text) or not any(cell.is_number for cell in margin)
            for margin in margins
        )
        is_named = not (heading[side].is_number or heading[0].is_number)
        if len(kept) - 1 == len(body) > 1 and harmless and is_named:
            return [[row[n] for n in kept] for row in (heading, *body)] if margins or side else rows
    return rows


def read_matrix(matrix: Matrix, sheet: Sheet) -> Reading[FiniteMetric]:
    names, source = [cell.text for cell in matrix.names], sheet.source.name
    limits.require_at_most(len(names), limits.METRIC_POINTS, "points in the metric")
    if (height := len(matrix.rows)) != len(names) or not names:
        raise InputError(f"{source}: the matrix has {height} rows for {len(names)} points.")
    distances, notices = _distances(matrix), []
    try:
        metric = checked_metric(names, distances)
    except InputError as error:
        if not (lowered := _undo_rounding(names, distances)) or len(set(names)) < len(names):
            raise error.at(source) from None
        metric = checked_metric(names, lowered)
        most = max(map(operator.sub, chain(*distances), chain(*lowered)))
        notices.append(
            "rounding keeps the matrix from being a metric. Distances were lowered to "
            f"shortest paths, by at most {float(most):.3g}; ratios are for those."
        )
    used = list(chain(matrix.names, matrix.labels, *matrix.rows))
    summary = f"a matrix of {len(names)} points, {names[0]} to {names[-1]}"
    return Reading(metric, summary, sheet, used, notices)


def _distances(matrix: Matrix) -> list[list[Fraction]]:
    """The full square. A triangle that is empty, or all zeros, mirrors the other."""
    rows, size, empty = matrix.rows, len(matrix.rows), matrix.names[0].with_text("")
    widths = [len(row) for row in rows]
    if size > 1 and widths in (list(range(size, 0, -1)), list(range(size - 1, -1, -1))):
        rows = [[empty] * (size - len(row)) + row for row in rows]
    common_unit(list(chain(*rows)))
    cells = [pad(row or [empty], size) for row in rows]
    pairs = list(combinations(range(size), 2))
    for half in (pairs, [(b, a) for a, b in pairs]):
        if all(cells[a][b].is_missing or cells[a][b].length() == 0 for a, b in half):
            for a, b in half:
                cells[a][b] = cells[b][a]
            widths = [max(width, size) for width in widths]
    for row, width in zip(cells, widths, strict=True):
        if width > size or (width < size and not (row is cells[-1] and width == size - 1)):
            raise row[0].error(f"{width} distances for {size} points.")
    return [
        [Fraction(0) if a == b and cell.is_missing else cell.length() for b, cell in enumerate(row)]
        for a, row in enumerate(cells)
    ]


def _undo_rounding(names: list[str], matrix: list[list[Fraction]]) -> list[list[Fraction]] | None:
    """The matrix of shortest paths, if some metric rounds to this one. Otherwise None."""
    size, values = len(matrix), {value for row in matrix for value in row if value}
    pairs = list(combinations(range(size), 2))
    edges = [(a, b, min(matrix[a][b], matrix[b][a])) for a, b in pairs]
    if any(matrix[a][a] for a in range(size)) or not edges or min(edge[2] for edge in edges) <= 0:
        return None
    if any(10**limits.DIGITS % value.denominator for value in values):  # 1/3 was not rounded
        return None
    quotients = (Decimal(value.numerator) / value.denominator for value in values)
    decimals = [quotient.normalize().as_tuple() for quotient in quotients]
    last_place = Fraction(10) ** min(0, *(int(decimal.exponent) for decimal in decimals))
    if last_place == 1 and max(values) < _LEAST_ROUNDED:
        return None
    # Rounding keeps a number of decimals, or a number of digits.
    digits = max(len(decimal.digits) + max(0, int(decimal.exponent)) for decimal in decimals)
    noise = max(values) * _FLOAT_ERROR
    slack = {
        value: max(last_place, power_of_ten_below(value) / 10 ** (digits - 1)) / 2 + noise
        for value in values
    }
    longest = shortest_paths(names, [(a, b, length + slack[length]) for a, b, length in edges])
    larger = {(a, b): max(matrix[a][b], matrix[b][a]) for a, b in pairs}
    if any(value - slack[value] > longest[a][b] for (a, b), value in larger.items()):
        return None
    return shortest_paths(names, edges)
