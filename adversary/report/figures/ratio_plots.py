"""Ratio against k. Lines are published, filled marks are proved, and hollow marks are found."""

from collections import defaultdict
from itertools import cycle
from typing import Any

from adversary.paper.bounds import ALL_ALGORITHMS, catalogue_name
from adversary.records.kinds.sequence import Result
from adversary.records.record import DETERMINISTIC
from adversary.report.checked_folder import RANDOM_RULES, Entries
from adversary.report.figures.rendering import axes_with_legend, with_legend_below
from adversary.report.summaries.best_possible import Bracket
from adversary.report.text.phrases import shortened

# Okabe and Ito's colours. Each algorithm also has a shape of its own.
_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A5195")
_SHAPES = "osD^v<>ph"
_INK, _GREY = "#222222", "#AAAAAA"
_CLOSE_UP = 10


def ratio_plots(entries: Entries) -> dict[str, bytes]:
    """Every k on logarithmic axes, then a close-up of the small k. None without equal gaps."""
    series: dict[str, list[Result]] = defaultdict(list)
    for result in entries.on_equal_gaps().values():
        if result.problem.k > 1 and result.ratio < 10**9:
            random = catalogue_name(result.algorithm) == RANDOM_RULES
            series[RANDOM_RULES if random else entries.series_name(result)].append(result)
    bounds = {
        it.problem.k: float(lower)
        for it in reversed(entries.certificates.values())
        if it.problem.equidistant and it.problem.k > 1
        if it.bounds.subject == DETERMINISTIC and (lower := it.bounds.lower)
    }
    sizes = [*bounds, *(it.problem.k for results in series.values() for it in results)]
    if not sizes:
        return {}
    plots = {"ratios": _plot(series, bounds, max(*sizes, 5), close_up=False)}
    if min(sizes) <= _CLOSE_UP < max(sizes):
        plots["ratios-close-up"] = _plot(series, bounds, _CLOSE_UP, close_up=True)
    return plots


def bracket_plots(brackets: list[Bracket]) -> dict[str, bytes]:
    """The two ends against k, and against capacity for each k that has several."""
    plots, plain = {}, [it for it in brackets if it.is_plain]
    if plain:
        with axes_with_legend("k, equidistant servers", "best possible ratio", 3) as axes:
            _draw_brackets(axes, {it.problem.k: it for it in plain}, _COLOURS[1], "deterministic")
            if known := [(it.problem.k, float(it.randomised)) for it in plain if it.randomised]:
                style = {"color": _COLOURS[2], "label": "randomised: lower end"}
                axes.plot(*zip(*known, strict=True), "^-", ms=4, lw=0.8, **style)
            cited = [value for _, value in ALL_ALGORITHMS.values()]
            axes.plot(list(ALL_ALGORITHMS), cited, "x", color=_INK, label="published lower bound")
            plots["brackets"] = _finished(axes)
    by_k: dict[int, dict[int, Bracket]] = defaultdict(dict)
    for it in brackets:
        if it.problem.equidistant and len(set(it.problem.capacities)) == 1 > it.every_capacity:
            by_k[it.problem.k][it.problem.capacities[0]] = it
    if several := {k: it for k, it in by_k.items() if len(it) > 1}:
        with axes_with_legend("capacity", "best possible ratio", len(several)) as axes:
            for (k, found), colour in zip(several.items(), cycle(_COLOURS)):
                _draw_brackets(axes, found, colour, f"k={k}")
            plots["brackets-by-capacity"] = _finished(axes)
    return plots


def _draw_brackets(axes: Any, brackets: dict[int, Bracket], colour: str, name: str) -> None:
    for end, shape in (("lower", "^-"), ("upper", "v--")):
        ends = {at: getattr(it, end) for at, it in brackets.items()}
        if points := [(at, float(it)) for at, it in ends.items() if it and it < 10**9]:
            style = {"color": colour, "label": f"{name}: {end} end"}
            axes.plot(*zip(*points, strict=True), shape, ms=4, lw=0.8, **style)


def _finished(axes: Any) -> bytes:
    axes.locator_params(axis="x", integer=True)
    return with_legend_below(axes, "svg")


def _plot(
    series: dict[str, list[Result]], bounds: dict[int, float], largest: int, close_up: bool
) -> bytes:
    with axes_with_legend(
        "k, equidistant servers", "competitive ratio", len(series) // 2 + 3
    ) as axes:
        _draw_published(axes, largest)
        styles = zip(series.items(), cycle(_COLOURS), cycle(_SHAPES))
        for (name, results), colour, shape in styles:
            shown = [it for it in results if it.problem.k <= largest]
            if name != RANDOM_RULES:
                _draw_series(axes, name, shown, color=colour, marker=shape, ms=4.5)
            elif not close_up:
                _draw_series(axes, name, shown, color=_GREY, marker="o", ms=2.5, zorder=1)
        if certified := sorted(it for it in bounds.items() if it[0] <= largest):
            label = "deterministic: certified"
            axes.plot(*zip(*certified, strict=True), "*", color=_INK, ms=6, label=label)
        axes.plot([], [], "o", color=_INK, ms=4.5, label="filled: proved exactly")
        axes.plot([], [], "o", color=_INK, ms=4.5, mfc="none", label="hollow: found, at least")
        _lay_out(axes, largest, close_up)
        return with_legend_below(axes, "svg")


def _draw_published(axes: Any, largest: int) -> None:
    sizes = range(2, largest + 1)
    for label, ratios, dashes in (
        ("4k-5: published, GRDY", [4 * k - 5 for k in sizes], "-"),
        ("2k-1: published, IDAS", [2 * k - 1 for k in sizes], "--"),
    ):
        axes.plot(sizes, ratios, dashes, color="#666666", lw=0.9, label=label, zorder=1)
    cited = [value for _, value in ALL_ALGORITHMS.values()]
    axes.plot(list(ALL_ALGORITHMS), cited, ":", color=_INK, label="deterministic: published")


def _draw_series(axes: Any, name: str, results: list[Result], **style: Any) -> None:
    found = [(it.problem.k, float(it.ratio)) for it in results if it.supremum is None]
    proved = [(it.problem.k, float(it.supremum)) for it in results if it.supremum is not None]
    # A leading underscore would make matplotlib hide the label.
    label = (" " if name.startswith("_") else "") + shortened(name, 28)
    for points, fill in ((proved, style["color"]), (found, "none")):
        if points:
            axes.plot(*zip(*points, strict=True), ls="", mfc=fill, mew=0.9, label=label, **style)
            label = ""


def _lay_out(axes: Any, largest: int, close_up: bool) -> None:
    axes.set_title(f"Up to k={largest}" if close_up else "Every k", fontsize=9.5, loc="left")
    axes.set_yscale("log")
    if not close_up:
        axes.set_xscale("log")
    low, high = axes.get_ylim()
    steps = (1, 2, 3, 4, 5, 7) if high < 100 else (1, 2, 5) if high < 10**4 else (1,)
    levels = [
        it for power in range(10) for step in steps if low <= (it := step * 10**power) <= high
    ]
    few = close_up or largest <= _CLOSE_UP
    sizes = range(2, largest + 1) if few else [2**it for it in range(1, largest.bit_length())]
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_yticks(levels, map(str, levels))
    axes.minorticks_off()
