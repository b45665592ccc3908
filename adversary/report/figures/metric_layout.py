"""A finite metric drawn as a graph in the plane."""

from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.model.metric import FiniteMetric

# Of a larger metric only the points in use are drawn.
_MAX_POINTS = 40


class PlaneLayout(NamedTuple):
    points: list[str]
    # From 0 to 1.
    x: list[float]
    y: list[float]
    # Two points' indexes and their distance, for each pair with no third point between them.
    edges: list[tuple[int, int, Fraction]]


def plane_layout(metric: FiniteMetric, used_points: list[str]) -> PlaneLayout:
    """Positions that keep the distances as well as they can, by stress majorisation.

    The layout lists `used_points` first.
    """
    other_points = metric.names if len(metric.names) <= _MAX_POINTS else ()
    points = list(dict.fromkeys([*used_points, *other_points]))
    distances = [[metric.distance(a, b) for b in points] for a in points]
    longest = max(map(max, distances)) or 1
    targets = np.array([[float(distance / longest) for distance in row] for row in distances])
    # Very near points are held apart, so that their names can be read.
    targets = (targets + 0.15) * (targets > 0)
    # Positions are complex numbers, and start on a circle.
    positions = np.exp(2j * np.pi * np.arange(len(points)) / len(points))
    for _ in range(200):
        offsets = positions[:, None] - positions
        positions = (targets * offsets / (np.abs(offsets) + 1e-12)).mean(axis=1)
    positions -= complex(positions.real.min(), positions.imag.min())
    positions /= max(positions.real.max(), positions.imag.max(), 1e-12)
    x, y = (np.round(part, 3).tolist() for part in (positions.real, positions.imag))
    return PlaneLayout(points, x, y, _edges(distances) if len(points) <= _MAX_POINTS else [])


def _edges(distances: list[list[Fraction]]) -> list[tuple[int, int, Fraction]]:
    indexes = range(len(distances))
    return [
        (a, b, distances[a][b])
        for a, b in combinations(indexes, 2)
        if all(
            distances[a][via] + distances[via][b] > distances[a][b]
            for via in indexes
            if via not in (a, b)
        )
    ]
