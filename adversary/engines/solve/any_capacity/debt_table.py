"""The prices, and what each cell of the line adds to the debt at each of them.

A debt is kept as a level: 0 is the most credit that is remembered, and `top` is "given up".
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Ints
from solvers.model.numbers import common_denominator
from solvers.model.problem import Problem
from solvers.model.state import free_neighbours

Levels = NDArray[np.int16]


class Rounding(NamedTuple):
    """Coarse units and tight limits keep the game small. Fine ones allow a lower ratio."""

    # A length, and the limits as multiples of it.
    unit: Fraction
    credit: int
    debt: int
    # Cells in each gap.
    fineness: int


class Tariff(NamedTuple):
    zero: int
    top: int
    fineness: int
    # A stretch is a run of cells that add the same. Those of a gap and a server are numbered
    # from first[gap * k + server]; `ends` has their last cells.
    first: Ints
    ends: Ints
    added: np.ndarray
    # By free set, as bits: the two replies in each gap, and the least level at each price.
    replies: Ints
    floor: np.ndarray
    sizes: Ints


def price_vectors(problem: Problem) -> list[tuple[Fraction, ...]]:
    """One for each order in which the servers can fill. The last to fill has the price 0."""
    servers = problem.servers

    def between(low: int, high: int, known: dict[int, Fraction]) -> Iterator[tuple[Fraction, ...]]:
        if low == high:
            yield ()
        for j in range(low, high):
            later = (it for it in (low - 1, high) if it in known)
            price = max(
                (known[i] + abs(servers[i] - servers[j]) for i in later), default=Fraction(0)
            )
            for left in between(low, j, {**known, j: price}):
                for right in between(j + 1, high, {**known, j: price}):
                    yield (*left, price, *right)

    return list(dict.fromkeys(between(0, problem.k, {})))


def tariff_of(problem: Problem, c: Fraction, rounding: Rounding) -> Tariff:
    k, prices, cells = problem.k, price_vectors(problem), rounding.fineness
    top = rounding.credit + rounding.debt + 1
    scale = common_denominator([*problem.servers, rounding.unit]) * cells
    span = (problem.servers[-1] - problem.servers[0]) * scale
    kind = np.int64 if span * c.numerator * (k + top + 4) * 2 < 2**62 else object
    at = np.array([int((it - problem.servers[0]) * scale) for it in problem.servers], dtype=kind)
    paid = np.array([[int(it * scale) * c.denominator for it in z] for z in prices], dtype=kind)
    unit = int(rounding.unit * scale) * c.denominator
    levels = np.arange(-top, top).astype(kind)[:, None] * unit
    ends, added = [], []
    for gap in range(k - 1):
        width, left = (at[gap + 1] - at[gap]) // cells, np.arange(k) <= gap
        # The end of the gap's first cell that is nearer the optimum's server.
        x = np.array([at[gap] + (0 if it else width) for it in left], dtype=kind)
        for j in range(k):
            gains = c.denominator * abs(x - at[j]) - c.numerator * abs(x - at) - paid + paid[:, [j]]
            # On cell m the debt grows by max(falling - fall * m, rising + rise * m).
            falling, rising = gains[:, left].max(axis=1), gains[:, ~left].max(axis=1)
            side = c.denominator if j <= gap else -c.denominator
            fall, rise = (c.numerator - side) * width, (c.numerator + side) * width
            changes = [(falling - levels - 1) // max(fall, 1), (levels - rising) // max(rise, 1)]
            last = np.unique(np.clip(np.append(changes, cells), 0, cells - 1))[:, None]
            most = np.maximum(falling - fall * last, rising + rise * last)
            rows = np.clip(-(-most // unit), -top, top).astype(np.int16)
            differs = np.append((rows[1:] != rows[:-1]).any(axis=1), True)
            ends.append(last[differs, 0].astype(np.int64))
            added.append(rows[differs])
    free = [[j for j in range(k) if bits >> j & 1] for bits in range(2**k)]
    around = [[free_neighbours(it, gap) for gap in range(1, k)] for it in free]
    # Prices whose last server is full already are given up, unless that is the end.
    spent = [[bool(it) and z.index(Fraction(0)) not in it for z in prices] for it in free]
    return Tariff(
        rounding.credit,
        top,
        cells,
        np.cumsum([0, *map(len, ends)]),
        np.concatenate(ends),
        np.concatenate(added),
        np.nan_to_num(np.array(around, dtype=float), nan=-1).astype(np.int64),
        np.array(spent, dtype=np.int16) * np.int16(top),
        np.array(list(map(len, free))),
    )
