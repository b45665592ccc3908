"""A finite metric drawn as a graph in the plane."""

from typing import Any, NamedTuple

import numpy as np

from solvers.model.metric import FiniteMetric, needed_edges, shortest_paths

# Of a larger metric only the points in use are drawn.
_MAX_POINTS = 40


class PlaneLayout(NamedTuple):
    points: list[str]
    # From 0 to 1.
    x: list[float]
    y: list[float]
    # Two points' indexes and their distance, for each pair with no third point between them.
    edges: list[tuple[int, int, Any]]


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
    targets = (targets + 0.15) * (1 - np.eye(len(points)))
    edges = needed_edges(distances) if len(points) <= _MAX_POINTS else []
    if edges:  # measured along the edges, so that a path is drawn straight
        lengths = np.where(np.eye(len(points)), 0, np.inf)
        for a, b in edges:
            lengths[a, b] = lengths[b, a] = targets[a, b]
        targets = np.array(shortest_paths(lengths.tolist()))
    positions = _classical_scaling(targets)
    for _ in range(200):
        offsets = positions[:, None] - positions
        positions = (targets * offsets / (np.abs(offsets) + 1e-12)).mean(axis=1)
    positions -= complex(positions.real.min(), positions.imag.min())
    positions /= max(positions.real.max(), positions.imag.max(), 1e-12)
    x, y = (np.round(part, 3).tolist() for part in (positions.real, positions.imag))
    return PlaneLayout(points, x, y, [(a, b, distances[a][b]) for a, b in edges])


def _classical_scaling(distances: Any) -> Any:
    """First positions, as complex numbers, with the longest extent from left to right."""
    size = len(distances)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    axes = vectors * np.sqrt(np.maximum(values, 0)) * np.where(vectors[0] > 0, -1, 1)
    positions = axes[:, -1] + 1j * axes[:, max(0, size - 2)]
    is_flat = size < 3 or values[-2] <= 1e-9 * values[-1]
    # Points that are alike by symmetry may have come out in one place.
    return (
        positions.real + 0j
        if is_flat
        else positions + 0.02 * np.exp(2j * np.pi * np.arange(size) / size)
    )
