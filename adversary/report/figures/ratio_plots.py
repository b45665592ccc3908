"""Plots of a folder: algorithms' ratios against k, and the bounds on the best possible ratio."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

from adversary.paper.bounds import ALL_ALGORITHMS
from adversary.report.figures.rendering import new_plot
from adversary.report.kinds.family import FamilyView
from adversary.report.notation import short_name
from adversary.report.summaries.best_possible import Bracket
from adversary.report.summaries.rows import RANDOM_RULES, RecordRow
from solvers.model.numbers import Ratio

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A5195")
_MARKERS = "osD^v<>ph"
_BLACK, _GREY = "#222222", "#AAAAAA"
# Larger ratios, and unbounded ones, are left to the tables.
_MAX_RATIO = 10**9
_MAX_FORMULA_LENGTH = 12
_K_LABEL = "k, the number of equidistant servers"


def ratio_plot(rows: list[RecordRow]) -> Figure | None:
    """Ratio against k, beside the paper's formulas. Proved marks are filled, found ones hollow."""
    series: dict[str, list[RecordRow]] = defaultdict(list)
    for row in rows:
        if row.problem.k > 1 and (row.proved or row.ratio) < _MAX_RATIO:
            series[row.series].append(row)
    if not series:
        return None
    largest_k = max(5, *(row.problem.k for own_rows in series.values() for row in own_rows))
    with new_plot(_K_LABEL, "competitive ratio") as axes:
        styles = zip(cycle(_COLOURS), cycle(_MARKERS))
        for (name, own_rows), (colour, marker) in zip(series.items(), styles, strict=False):
            if name == RANDOM_RULES:
                _draw_series(axes, f"best of the {name}", own_rows, color=_GREY, marker="o", ms=4.5)
            else:
                _draw_series(axes, name, own_rows, color=colour, marker=marker, ms=4.5)
        sizes, thin = range(2, largest_k + 1), {"color": "#666666", "lw": 0.9, "zorder": 1}
        axes.plot(sizes, [4 * k - 5 for k in sizes], "-", label="4k-5, published for GRDY", **thin)
        axes.plot(sizes, [2 * k - 1 for k in sizes], "--", label="2k-1, published for IDAS", **thin)
        axes.plot([], [], "o", color=_BLACK, ms=4.5, label="filled: proved")
        axes.plot([], [], "o", color=_BLACK, ms=4.5, mfc="none", label="hollow: a lower bound")
        _use_logarithmic_axes(axes, largest_k)
        figure: Figure = axes.figure
    return figure


def formulas_plot(views: list[FamilyView]) -> Figure | None:
    """Each family's finds against k, with its formula as a line."""
    families = [(view, _plotted_points(view.record.ratios)) for view in views]
    if not (families := [(view, points) for view, points in families if points]):
        return None
    with new_plot("k, the number of servers", "competitive ratio") as axes:
        for (view, points), colour, marker in zip(families, cycle(_COLOURS), cycle(_MARKERS)):
            family = view.record
            name = short_name(view.label, 22) + f", capacity {family.capacity}" * (
                family.capacity > 1
            )
            formula = view.formula if len(view.formula) <= _MAX_FORMULA_LENGTH else "see the table"
            style = {"color": colour, "marker": marker, "ms": 4, "mfc": "none", "ls": ""}
            axes.plot(
                list(points), list(points.values()), label=f" {name}: {formula or 'none'}", **style
            )
            sizes = range(family.fitted[0], family.problem.k + 1) if family.fitted else ()
            curve = _plotted_points({k: family.formula_at(k) for k in sizes})
            axes.plot(list(curve), list(curve.values()), color=colour, lw=0.8)
        _use_logarithmic_axes(axes, max(5, *(max(points) for _, points in families)))
        figure: Figure = axes.figure
    return figure


def _plotted_points(ratios: Mapping[int, Ratio]) -> dict[int, float]:
    return {k: float(ratio) for k, ratio in ratios.items() if k > 1 and 1 <= ratio < _MAX_RATIO}


def best_possible_by_k_plot(brackets: list[Bracket]) -> Figure | None:
    by_k = {bracket.problem.k: bracket for bracket in brackets if bracket.is_standard_case}
    if not by_k:
        return None
    with new_plot(_K_LABEL, "best possible ratio") as axes:
        _draw_brackets(axes, by_k, _COLOURS[1], "deterministic")
        randomised = {k: bracket.randomised for k, bracket in by_k.items()}
        _draw_bounds(axes, randomised, "^-", _COLOURS[2], "randomised: lower bound")
        published = [value for _, value in ALL_ALGORITHMS.values()]
        axes.plot(list(ALL_ALGORITHMS), published, "x", color=_BLACK, label="published lower bound")
        figure: Figure = axes.figure
    return figure


def best_possible_by_capacity_plot(brackets: list[Bracket]) -> Figure | None:
    """One pair of lines for each k that has bounds at several capacities."""
    by_k: dict[int, dict[int, Bracket]] = defaultdict(dict)
    for bracket in brackets:
        problem = bracket.problem
        if problem.equidistant and len(set(problem.capacities)) == 1 and not bracket.every_capacity:
            by_k[problem.k][problem.capacities[0]] = bracket
    sizes = [k for k, by_capacity in by_k.items() if len(by_capacity) > 1]
    if not sizes:
        return None
    with new_plot("capacity", "best possible ratio") as axes:
        for k, colour in zip(sizes, cycle(_COLOURS)):
            _draw_brackets(axes, by_k[k], colour, f"k={k}")
        figure: Figure = axes.figure
    return figure


def _draw_brackets(axes: Any, brackets: dict[int, Bracket], colour: str, name: str) -> None:
    lower = {x: bracket.lower for x, bracket in brackets.items()}
    upper = {x: bracket.upper for x, bracket in brackets.items()}
    _draw_bounds(axes, lower, "^-", colour, f"{name}: lower bound")
    _draw_bounds(axes, upper, "v--", colour, f"{name}: upper bound")


def _draw_bounds(axes: Any, bounds: dict[int, Any], style: str, colour: str, label: str) -> None:
    if points := [(x, float(bound)) for x, bound in bounds.items() if bound and bound < _MAX_RATIO]:
        axes.plot(*zip(*points, strict=True), style, ms=4, lw=0.8, color=colour, label=label)


def _draw_series(axes: Any, name: str, rows: list[RecordRow], **style: Any) -> None:
    found = [(row.problem.k, float(row.ratio)) for row in rows if row.proved is None]
    proved = [(row.problem.k, float(row.proved)) for row in rows if row.proved is not None]
    # Matplotlib hides a label that begins with an underscore.
    label = (" " if name.startswith("_") else "") + short_name(name, 30)
    for points, fill in ((proved, style["color"]), (found, "none")):
        if points:
            axes.plot(*zip(*points, strict=True), ls="", mfc=fill, mew=0.9, label=label, **style)
            label = ""


def _use_logarithmic_axes(axes: Any, largest_k: int) -> None:
    """With plain numbers at the ticks. Up to k=10 the horizontal axis stays linear."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    steps = (1, 2, 3, 4, 5, 7) if high < 100 else (1, 2, 5) if high < 10**4 else (1,)
    round_numbers = (step * 10**power for power in range(10) for step in steps)
    y_ticks = [number for number in round_numbers if low <= number <= high]
    x_ticks = list(range(2, largest_k + 1))
    if largest_k > 10:
        axes.set_xscale("log")
        x_ticks = [2**power for power in range(1, largest_k.bit_length())]
    axes.set_xticks(x_ticks, map(str, x_ticks))
    axes.set_yticks(y_ticks, map(str, y_ticks))
    axes.minorticks_off()
