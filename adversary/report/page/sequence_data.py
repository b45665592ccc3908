"""What sequence.js needs to draw a sequence. The script does no arithmetic on costs."""

from contextlib import suppress
from typing import Any

from adversary.records.kinds.sequence import Result
from adversary.report.epsilon_notation import in_epsilon
from adversary.report.figures.metric_layout import plane_layout
from adversary.report.figures.sequence_figure import horizontal_positions
from adversary.report.notation import SequenceText, cost_text, point_label
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point


def sequence_data(result: Result, construction: Result | None) -> dict[str, Any]:
    """Points are numbered with the servers first, so server j is point j."""
    problem = in_epsilon(result).problem
    coordinates: dict[str, Any]
    if isinstance(problem.space, FiniteMetric):
        points, x, y, edges = plane_layout(problem.space, [*problem.servers, *result.requests])
        coordinates = {"x": x, "y": y, "edges": [(a, b, cost_text(d)) for a, b, d in edges]}
    else:
        positions = horizontal_positions(result, construction)
        points, coordinates = list(positions), {"x": [round(x, 5) for x in positions.values()]}
    index_of = {point: index for index, point in enumerate(points)}
    panels = [_panel(result, "The record", index_of)]
    if construction:
        title = f"The paper's construction ({construction.details['construction']})"
        panels.append(_panel(construction, title, index_of))
    return {
        "labels": list(map(point_label, points)),
        "capacities": problem.capacities,
        **coordinates,
        "panels": panels,
        "progress": _search_progress(result),
    }


def _panel(record: Result, title: str, index_of: dict[Point, int]) -> dict[str, Any]:
    text = SequenceText(record)
    result = text.shown
    return {
        "title": f"{title}: ratio {text.ratio}",
        "requests": [index_of[request] for request in result.requests],
        "requestLabels": text.requests(),
        "online": result.assignment,
        "offline": result.optimal_assignment,
        "onlineCosts": ["0", *text.online.running_totals],
        "offlineCosts": ["0", *text.optimal.running_totals],
    }


def _search_progress(result: Result) -> list[tuple[int, float]]:
    """The trial and the estimate at each improvement, and at the end, to four digits.

    The checker does not read these keys, so they may hold anything. Then the list is empty.
    """
    search = result.section("search")
    with suppress(KeyError, TypeError, ValueError, IndexError, OverflowError):
        points = [(int(trial), float(estimate)) for trial, estimate in search["estimates"]]
        points.append((int(search["trials"]), points[-1][1]))
        if all(0 < trial < 10**15 and 0 < estimate < 1e300 for trial, estimate in points):
            return [(trial, float(f"{estimate:.4g}")) for trial, estimate in points]
    return []
