"""What the page's script needs to draw a record. All arithmetic on costs is done here, exactly."""

from contextlib import suppress
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from adversary.game.strategy import Strategy
from adversary.inputs.problems import problem_text
from adversary.paper.comparison import Comparison
from adversary.records.result import Result
from adversary.report.cases import Case, case_tree
from adversary.report.commands import commands_for
from adversary.report.scenes import places
from adversary.report.summary import point_label, section, with_decimal
from solvers.exact import brief, decimal_below
from solvers.metric import FiniteMetric
from solvers.problem import Point

View = dict[str, Any]
# A larger metric shows only the points that the record uses.
_MOST_POINTS = 40


def sequence_view(comparison: Comparison, path: str) -> View:
    result, paper = comparison.result, comparison.construction
    problem = result.problem
    if isinstance(problem.space, FiniteMetric):
        layout = _metric_layout(problem.space, [*problem.servers, *result.requests])
        points = list(layout.pop("names"))
    else:
        place = places(result, paper)
        points, layout = list(place), {"x": [round(share, 5) for share in place.values()]}
    number = {point: n for n, point in enumerate(points)}
    status = f"Found: ratio {with_decimal(result.ratio)}, a lower bound."
    if result.supremum is not None:
        status = f"Proved: the competitive ratio is {with_decimal(result.supremum)}."
    if comparison.published.formula:
        status += f" Published: {comparison.published.formula}."
    panels = [_panel(result, "The record", number)]
    if paper:
        panels.append(_panel(paper, f"The paper's {paper.details['construction']}", number))
    return {
        "title": f"{result.algorithm} on {problem_text(problem)}",
        "status": status,
        "commands": list(commands_for(result, path).items()),
        # The servers come first, so a server's index is its point's too.
        "labels": list(map(point_label, points)),
        "capacities": problem.capacities,
        **layout,
        "panels": panels,
        "progress": _progress(result),
    }


def _panel(result: Result, title: str, number: dict[Point, int]) -> View:
    def totals(side: tuple[int, ...]) -> list[str]:
        costs = map(result.problem.distance, result.requests, side)
        return ["0", *map(brief, accumulate(costs))]

    return {
        "title": f"{title}: ratio {brief(result.ratio)}",
        "requests": [number[request] for request in result.requests],
        "online": result.assignment,
        "offline": result.optimal_assignment,
        "onlineCosts": totals(result.assignment),
        "offlineCosts": totals(result.optimal_assignment),
    }


def _progress(result: Result) -> list[tuple[int, float]]:
    """The search's estimate at each gain, and at its last trial. Nothing vouches for the shape."""
    search = section(result, "search")
    with suppress(KeyError, TypeError, ValueError, IndexError, OverflowError):
        gains = [(int(trial), float(estimate)) for trial, estimate in search["estimates"]]
        gains.append((int(search["trials"]), gains[-1][1]))
        if all(0 < trial < 10**15 and 0 < estimate < 1e300 for trial, estimate in gains):
            return gains
    return []


def _metric_layout(metric: FiniteMetric, used: list[str]) -> View:
    """Places in the plane that keep the distances as well as they can, by stress majorisation."""
    names = list(dict.fromkeys([*used, *metric.names * (len(metric.names) <= _MOST_POINTS)]))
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


def strategy_view(strategy: Strategy, path: str) -> View:
    return {
        "title": f"Every deterministic algorithm on {problem_text(strategy.problem)}",
        "status": f"Certified: the ratio is at least {with_decimal(strategy.ratio)}",
        "commands": list(commands_for(strategy, path).items()),
        "labels": list(map(point_label, strategy.problem.servers)),
        "onLine": strategy.problem.on_line,
        "tree": _branch(case_tree(strategy)),
    }


def _branch(case: Case) -> View:
    shared = {"reply": case.reply, "ratio": decimal_below(case.ratio)}
    if case.costs:
        return {**shared, "costs": list(map(brief, case.costs)), "others": case.others}
    return {**shared, "request": point_label(case.request), "cases": list(map(_branch, case.cases))}
