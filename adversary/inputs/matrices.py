"""A distance matrix: whole or one triangle, with or without names, perhaps rounded."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from adversary.inputs.cells import Cell, Row, at, counts_up
from adversary.inputs.edges import shortest_paths
from adversary.inputs.objects import typed_cells
from adversary.inputs.sheets import TOTAL, Sheet
from adversary.inputs.splitting import padded
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.metric import FiniteMetric, checked_metric
from solvers.model.numbers import power_of_ten_below

Matrix = list[list[Fraction]]

# Whole numbers below this were more likely typed than rounded.
_LEAST_ROUNDED = 10
_FLOAT_ERROR = Fraction(1, 2**48)


def matrix_in(rows: list[Row]) -> tuple[Row, list[Row]] | None:
    """The names and the rows of distances, if the table has the shape of a matrix."""
    first, below = rows[0], rows[1:]
    bare = _has_zero_diagonal(rows) and all(it.numeric or it.missing for it in first)
    if bare and len(first) in (1, len(rows)):
        return typed_cells(range(len(rows)), first[0].place), rows
    names = first[-len(below) :] if below else []
    order, labels = [it.word for it in names], [row[0].word for row in below]
    if below and len(first) <= len(rows) and sorted(order) == sorted(labels):
        body = [row[1:] for row in sorted(below, key=lambda it: order.index(it[0].word))]
        three_edges = len(first) == len(rows) == 3 and all(it.numeric for it in first)
        return None if three_edges and not _has_zero_diagonal(body) else (names, body)
    if len(first) == len(below) and _has_zero_diagonal(below) and len(below[0]) in (1, len(below)):
        return first, below
    inner, sides = [row[1:] for row in below], (names, [row[0] for row in below])
    if len(first) == len(rows) and _has_zero_diagonal(inner) and not {*order} & {*labels}:
        for named, numbered in (sides, sides[::-1]):  # R and pandas number a side without names
            if counts_up([it._replace(text=it.text.lstrip("VX")) for it in numbered]):
                return (named if named[0].text != "V1" else numbered), inner
    if _has_zero_diagonal([row[1:] for row in rows]) and not first[0].numeric:
        return [row[0] for row in rows], [row[1:] for row in rows]
    if len(first) == len(rows) > 2 and order[1:] == labels[:-1] and not first[0].text:
        return [*names, below[-1][0]], [[], *inner]  # as R prints `dist`
    return None


def without_margins(rows: list[Row], sheet: Sheet) -> list[Row]:
    """A matrix with names on both sides, less its units, totals and remarks. Else the same rows."""
    heading, width = rows[0], max(map(len, rows))
    names = {it.word for it in heading if it.text and not TOTAL.fullmatch(it.text)}
    table = [padded(row, width) for row in rows]
    for side in (0, width - 1):
        body = [row for row in table[1:] if row[side].word in names]
        labels = {row[side].word for row in body}
        kept = [n for n, it in enumerate(table[0]) if it.word in labels and n != side]
        other_rows = [row for row in table[1:] if row[side].word not in names]
        other_columns = [n for n in range(width) if n != side and n not in kept]
        if len(kept) == len(body) > 1 and not table[0][side].numeric and not heading[0].numeric:
            margins = [[row[n] for row in (table[0], *body)] for n in other_columns]
            margins += [[row[side], *(row[n] for n in kept)] for row in other_rows]
            if all(TOTAL.fullmatch(it[0].text) or not any(x.numeric for x in it) for it in margins):
                sheet.passed += [f"the column {excerpt(table[0][n].text)}" for n in other_columns]
                for row in other_rows:
                    sheet.pass_over(row)
                lines = [[row[n] for n in (side, *kept)] for row in (table[0], *body)]
                return lines if margins or side else rows
    return rows


def _has_zero_diagonal(rows: list[Row]) -> bool:
    def is_zero(cell: Cell) -> bool:
        return cell.numeric and not cell.text.lower().partition("e")[0].strip("0.,+-")

    size = len(rows)
    if size > 1 and [len(row) for row in rows] == list(range(size, 0, -1)):
        return all(is_zero(row[0]) for row in rows)
    return size > 0 and all(n < len(row) <= size and is_zero(row[n]) for n, row in enumerate(rows))


def from_matrix(names: Row, rows: list[Row], sheet: Sheet) -> FiniteMetric:
    size = len(names)
    limits.require_at_most(size, limits.METRIC_POINTS, "points in the metric")
    if len(rows) != size:
        raise InputError(f"{sheet.source}: the matrix has {len(rows)} rows for {size} points.")
    distances, listed = _distances(rows, sheet.source), [it.text for it in names]
    with at(Cell("", sheet.source)):
        try:
            metric = checked_metric(listed, distances)
        except InputError:
            if not (mended := _within_rounding(distances)):
                raise
            metric = checked_metric(listed, mended)
            cuts = [
                a - b
                for it in zip(distances, mended, strict=True)
                for a, b in zip(*it, strict=True)
            ]
            sheet.warn(
                "rounding keeps the matrix from being a metric. Distances were lowered to "
                f"shortest paths, by at most {float(max(cuts)):.3g}; ratios are for those."
            )
    sheet.understood(f"a matrix of {size} points, {listed[0]} to {listed[-1]}")
    return metric


def _distances(rows: list[Row], source: str) -> Matrix:
    """A triangle that is empty, or all zeros, mirrors the other."""
    size, widths = len(rows), [len(row) for row in rows]
    empty = Cell("", source)
    if size > 1 and widths in (list(range(size, 0, -1)), list(range(size - 1, -1, -1))):
        rows = [[empty] * (size - len(row)) + row for row in rows]
    cells = [padded(row or [empty], size) for row in rows]
    pairs = list(combinations(range(size), 2))
    for half in (pairs, [(b, a) for a, b in pairs]):
        if all(cells[a][b].missing or cells[a][b].number() == 0 for a, b in half):
            for a, b in half:
                cells[a][b] = cells[b][a]
            widths = [max(it, size) for it in widths]
    for row, width in zip(cells, widths, strict=True):
        if width > size or (width < size and not (row is cells[-1] and width == size - 1)):
            raise InputError(f"{row[0].place}: {width} distances for {size} points.")
    return [
        [Fraction(0) if a == b and it.missing else it.number() for b, it in enumerate(row)]
        for a, row in enumerate(cells)
    ]


def _within_rounding(matrix: Matrix) -> Matrix | None:
    """The shortest paths, if some metric rounds to the matrix."""
    size, values = len(matrix), {it for row in matrix for it in row if it}
    pairs = list(combinations(range(size), 2))
    if any(matrix[a][a] for a in range(size)) or not all(matrix[a][b] > 0 for a, b in pairs):
        return None
    if not values or min(values) < 0 or any(10**limits.DIGITS % it.denominator for it in values):
        return None
    spelled = [(Decimal(it.numerator) / it.denominator).normalize().as_tuple() for it in values]
    last_place = Fraction(10) ** min(0, *(int(it.exponent) for it in spelled))
    if last_place == 1 and max(values) < _LEAST_ROUNDED:
        return None
    # Rounding keeps a number of decimals, or a number of digits.
    digits = max(len(it.digits) + max(0, int(it.exponent)) for it in spelled)
    noise = max(values) * _FLOAT_ERROR
    slack = {
        it: max(last_place, power_of_ten_below(it) / 10 ** (digits - 1)) / 2 + noise
        for it in values
    }
    least = [(a, b, min(matrix[a][b], matrix[b][a])) for a, b in pairs]
    if not all(it for _, _, it in least):
        return None
    longest = shortest_paths(size, [(a, b, it + slack[it]) for a, b, it in least])
    for a, b in pairs:
        if any(it - slack[it] > longest[a][b] for it in (matrix[a][b], matrix[b][a])):
            return None
    return [[row[n] for n in range(size)] for row in shortest_paths(size, least)]
