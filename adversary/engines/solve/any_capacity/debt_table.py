"""The dual prices, and what a request in each cell of the line adds to the debt at each.

A price vector z has one number for each server. When a request at x goes to server j, the debt at
z grows by the most, over the optimum's servers t, of |x - j| - c * |x - t| - z[t] + z[j]. Once all
servers are full the prices cancel, so each debt is an upper bound on ALG - c * OPT. The algorithm
keeps a debt for each of several price vectors, and needs just one of them to end at 0 or below.

Debts are rounded up to whole units and stored as small integers from 0, which is the most credit
that is remembered, to `given_up`, which stands for a debt that is too large to keep.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Ints, inlined
from solvers.model.numbers import common_denominator
from solvers.model.problem import Problem
from solvers.model.state import free_neighbours

# Stored debts. The last index is the price vector.
Debts = NDArray[np.int16]


class DebtRounding(NamedTuple):
    """A coarse unit and tight limits keep the game small. Finer ones allow a lower ratio."""

    unit: Fraction
    # In units.
    most_credit: int
    most_debt: int
    cells_per_gap: int


class DebtTable(NamedTuple):
    """A free set is a bit mask of the servers that are not full."""

    # Debts are stored with an offset, so that a stored 0 is the largest credit. These are the
    # stored forms of a debt of 0, and of one that is given up.
    stored_zero: int
    given_up: int
    cells_per_gap: int
    # A stretch is a range of cells that, with one server, add the same to every debt. Those of a
    # gap and a server are numbered from first_stretch[gap * k + server], from left to right.
    first_stretch: Ints
    # By stretch: its last cell, and the units that it adds to each debt.
    last_cells: Ints
    added: Debts
    # replies[free set, gap]: the nearest free server on the left and on the right, or -1.
    replies: Ints
    # By free set: the least that each debt may be, which is the largest credit or `given_up`.
    least_debts: Debts
    # By free set: how many servers it has.
    free_counts: Ints


def price_vectors(problem: Problem) -> list[tuple[Fraction, ...]]:
    """One for each order in which the servers can fill, without repeats.

    The last server to fill has the price 0. Any other looks at the nearest server on each side
    that fills later, and takes the larger of their prices plus its distance to them.
    """
    servers = problem.servers

    def between(low: int, high: int, later: dict[int, Fraction]) -> Iterator[tuple[Fraction, ...]]:
        """The prices of servers[low:high], given those of the servers that fill later."""
        if low == high:
            yield ()
        sides = [side for side in (low - 1, high) if side in later]
        for last in range(low, high):
            offers = (later[side] + abs(servers[side] - servers[last]) for side in sides)
            price_vector = max(offers, default=Fraction(0))
            for left in between(low, last, {**later, last: price_vector}):
                for right in between(last + 1, high, {**later, last: price_vector}):
                    yield (*left, price_vector, *right)

    return list(dict.fromkeys(between(0, problem.k, {})))


def build_debt_table(problem: Problem, c: Fraction, rounding: DebtRounding) -> DebtTable:
    k, prices = problem.k, price_vectors(problem)
    given_up = rounding.most_credit + rounding.most_debt + 1
    last_cells, added = zip(*_stretches(problem, c, rounding, prices, given_up), strict=True)
    free_sets = [[server for server in range(k) if bits >> server & 1] for bits in range(2**k)]
    replies = [[free_neighbours(free, gap) for gap in range(1, k)] for free in free_sets]
    # A price vector is given up when its last server fills while others are still free.
    last_servers = [vector.index(Fraction(0)) for vector in prices]
    is_given_up = [[bool(free) and last not in free for last in last_servers] for free in free_sets]
    return DebtTable(
        stored_zero=rounding.most_credit,
        given_up=given_up,
        cells_per_gap=rounding.cells_per_gap,
        first_stretch=np.cumsum([0, *map(len, last_cells)]),
        last_cells=np.concatenate(last_cells),
        added=np.concatenate(added),
        replies=np.nan_to_num(np.array(replies, dtype=float), nan=-1).astype(np.int64),
        least_debts=np.array(is_given_up, dtype=np.int16) * np.int16(given_up),
        free_counts=np.array(list(map(len, free_sets))),
    )


def _stretches(
    problem: Problem,
    c: Fraction,
    rounding: DebtRounding,
    vectors: list[tuple[Fraction, ...]],
    given_up: int,
) -> Iterator[tuple[Ints, Debts]]:
    """For each gap and server, the last cell of each stretch and what the stretch adds.

    All is exact: lengths are multiplied by `scale`, and debts by c's denominator as well.
    """
    k, cells, origin = problem.k, rounding.cells_per_gap, problem.servers[0]
    scale = common_denominator([*problem.servers, rounding.unit]) * cells
    span = (problem.servers[-1] - origin) * scale
    dtype = np.int64 if span * c.numerator * (k + given_up + 4) * 2 < 2**62 else object
    servers = np.array([int((server - origin) * scale) for server in problem.servers], dtype=dtype)
    prices = np.array(
        [[int(price_vector * scale) for price_vector in vector] for vector in vectors], dtype=dtype
    )
    prices *= c.denominator
    unit = int(rounding.unit * scale) * c.denominator
    for gap in range(k - 1):
        width, is_left = (servers[gap + 1] - servers[gap]) // cells, np.arange(k) <= gap
        # By the optimum's server, the end of the gap's first cell that is nearer to it.
        worst = np.array([servers[gap] + (0 if left else width) for left in is_left], dtype=dtype)
        for server in range(k):
            online, offline = abs(worst - servers[server]), abs(worst - servers)
            growth = c.denominator * online - c.numerator * offline - prices + prices[:, [server]]
            online_slope = c.denominator if server <= gap else -c.denominator
            lines = _GrowthLines(
                left_intercept=growth[:, is_left].max(axis=1),
                right_intercept=growth[:, ~is_left].max(axis=1),
                fall=(c.numerator - online_slope) * width,
                rise=(c.numerator + online_slope) * width,
            )
            yield _round_to_stretches(lines, cells, unit, given_up)


class _GrowthLines(NamedTuple):
    """On cell m the debts grow by max(falling - fall * m, rising + rise * m)."""

    # By price vector.
    left_intercept: NDArray[Any]
    right_intercept: NDArray[Any]
    fall: int
    rise: int


def _round_to_stretches(
    lines: _GrowthLines, cells: int, unit: int, given_up: int
) -> tuple[Ints, Debts]:
    """The rounded growth changes only where a line passes a whole number of units."""
    left_intercept, right_intercept, fall, rise = lines
    whole_units = np.arange(-given_up, given_up).astype(left_intercept.dtype)[:, None] * unit
    passes = [
        (left_intercept - whole_units - 1) // max(fall, 1),
        (whole_units - right_intercept) // max(rise, 1),
    ]
    last_cells = np.unique(np.clip(np.append(passes, cells), 0, cells - 1))[:, None]
    growth = np.maximum(left_intercept - fall * last_cells, right_intercept + rise * last_cells)
    added = np.clip(-(-growth // unit), -given_up, given_up).astype(np.int16)
    differs_from_next = np.append((added[1:] != added[:-1]).any(axis=1), True)
    return last_cells[differs_from_next, 0].astype(np.int64), added[differs_from_next]


@inlined
def stretch_at(table: DebtTable, gap: int, server: int, cell: int) -> int:
    """The stretch that holds a cell, or the last of the gap if the cell is past its end."""
    group = gap * (table.replies.shape[1] + 1) + server
    low, high = table.first_stretch[group], table.first_stretch[group + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if table.last_cells[middle] >= cell else (middle + 1, high)
    return int(low)


@inlined
def fill_next_debts(
    table: DebtTable, debts: Debts, stretches: tuple[int, int], next_free: int, next_debts: Debts
) -> bool:
    """Fill `next_debts` for any request from the first stretch to the second.

    False if they are all above 0, which loses: the adversary can finish at no cost to itself.
    """
    (first, last), least = stretches, table.given_up
    for price_vector in range(len(debts)):
        # The growth is convex along a gap, so it is largest at an end.
        debt = debts[price_vector] + max(
            table.added[first, price_vector], table.added[last, price_vector]
        )
        debt = (
            table.given_up if debts[price_vector] == table.given_up else min(debt, table.given_up)
        )
        next_debts[price_vector] = debt = max(debt, table.least_debts[next_free, price_vector])
        least = min(least, debt)
    return bool(least <= table.stored_zero)


@inlined
def farthest_stretch(
    table: DebtTable, debts: Debts, next_debts: Debts, stretch: int, limit: int
) -> int:
    """The farthest stretch towards `limit` after which the debts are within `next_debts`.

    They must be within it after `stretch`. `limit` may lie on either side.
    """
    while stretch != limit:
        middle, exceeds = (stretch + limit + int(limit > stretch)) >> 1, False
        for price_vector in range(len(debts)):
            debt = debts[price_vector] + table.added[middle, price_vector]
            exceeds |= (debt > next_debts[price_vector]) & (
                next_debts[price_vector] < table.given_up
            )
        if exceeds:
            limit = middle + (-1 if limit > stretch else 1)
        else:
            stretch = middle
    return stretch
