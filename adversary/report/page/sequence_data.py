"""What the page's script needs to draw a record. All arithmetic on costs is done here, exactly."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from adversary.paper.comparison import Comparison
from adversary.records.kinds.sequence import Result
from adversary.report.figures.sequence_figure import places
from adversary.report.text.phrases import point_label
from solvers.algorithms.randomised import expected_cost
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import brief
from solvers.model.problem import Point

Drawable = dict[str, Any]
# A larger metric shows only the points that the record uses.
_MOST_POINTS = 40


def sequence_panels(comparison: Comparison) -> Drawable:
    result, paper = comparison.result, comparison.construction
    problem = result.problem
    if isinstance(problem.space, FiniteMetric):
        layout = _metric_layout(problem.space, [*problem.servers, *result.requests])
        points = list(layout.pop("names"))
    else:
        place = places(result, paper)
        points, layout = list(place), {"x": [round(share, 5) for share in place.values()]}
    number = {point: n for n, point in enumerate(points)}
    panels = [_panel(result, "The record", number)]
    if paper:
        panels.append(_panel(paper, f"The paper's {paper.details['construction']}", number))
    return {
        # The servers come first, so a server's index is its point's too.
        "labels": list(map(point_label, points)),
        "capacities": problem.capacities,
        **layout,
        "panels": panels,
        "progress": _progress(result),
    }


def _panel(result: Result, title: str, number: dict[Point, int]) -> Drawable:
    def totals(chances: Iterable[Mapping[int, Fraction]]) -> list[str]:
        steps = zip(result.requests, chances, strict=True)
        costs = (expected_cost(result.problem, [request], (it,)) for request, it in steps)
        return ["0", *map(brief, accumulate(costs))]

    return {
        "title": f"{title}: ratio {brief(result.ratio)}",
        "requests": [number[request] for request in result.requests],
        "online": result.assignment,
        "offline": result.optimal_assignment,
        "onlineCosts": totals(result.all_chances),
        "offlineCosts": totals({j: Fraction(1)} for j in result.optimal_assignment),
    }


def _progress(result: Result) -> list[tuple[int, float]]:
    """The search's estimate at each gain, and at its last trial. Nothing vouches for the shape."""
    search = result.section("search")
    with suppress(KeyError, TypeError, ValueError, IndexError, OverflowError):
        gains = [(int(trial), float(estimate)) for trial, estimate in search["estimates"]]
        gains.append((int(search["trials"]), gains[-1][1]))
        if all(0 < trial < 10**15 and 0 < estimate < 1e300 for trial, estimate in gains):
            return gains
    return []


def _metric_layout(metric: FiniteMetric, used: list[str]) -> Drawable:
    """Places in the plane that keep the distances as well as they can, by stress majorisation."""
    names = list(
        dict.fromkeys([*used, *(metric.names if len(metric.names) <= _MOST_POINTS else ())])
    )
    exact = [[metric.distance(a, b) for b in names] for a in names]
    longest = max(map(max, exact)) or 1
    wanted = np.array([[float(distance / longest) for distance in row] for row in exact])
    # Very near points are held apart, so that their names can be read.
    wanted = (wanted + 0.15) * (wanted > 0)
    at = np.exp(2j * np.pi * np.arange(len(names)) / len(names))
    for _ in range(200):
        offsets = at[:, None] - at
        at = (wanted * offsets / (np.abs(offsets) + 1e-12)).mean(axis=1)
    at -= complex(at.real.min(), at.imag.min())
    at /= max(at.real.max(), at.imag.max(), 1e-12)
    indexes = range(len(names) if len(names) <= _MOST_POINTS else 0)
    edges = [
        (a, b, brief(exact[a][b]))
        for a, b in combinations(indexes, 2)
        if all(exact[a][c] + exact[c][b] > exact[a][b] for c in indexes if c not in (a, b))
    ]
    x, y = (np.round(part, 3).tolist() for part in (at.real, at.imag))
    return {"names": names, "x": x, "y": y, "edges": edges}
