"""What `tune` tried: the ratio against each setting."""

from fractions import Fraction
from pathlib import Path

from adversary.records.files import write_atomically
from adversary.records.kinds.sequence import Result
from adversary.records.store import record_path
from adversary.report.figures.rendering import figure_bytes, new_figure
from adversary.report.figures.scene import COLOURS
from adversary.report.text.phrases import shortened
from solvers.errors import InputError

_FORMATS = ("svg", "pdf", "png")


def require_plot_format(path: Path) -> None:
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .svg, .pdf or .png.")


def plot_path(result: Result, out: Path | None, results: Path) -> Path:
    record = out if out and (out.is_file() or not out.exists()) else record_path(results, result)
    return record.with_name(f"{record.name.partition('.json')[0]}-tuning.svg")


def save_tuning_plot(result: Result, path: Path) -> None:
    tune, best = result.section("tune"), float(result.supremum or result.ratio)
    rows = [[*map(float, map(Fraction, row[:-1])), float(row[-1])] for row in tune["tried"]]
    with new_figure(11.5, 2.5 + 5.5 * len(tune["ranges"])) as figure:
        figure.set_layout_engine("constrained")
        figure.suptitle(shortened(result.algorithm, 60), fontsize=9.5)
        for n, name in enumerate(tune["ranges"]):
            axes = figure.add_subplot(len(tune["ranges"]), 1, n + 1, xlabel=name, ylabel="ratio")
            axes.spines[["top", "right"]].set_visible(False)
            points = [it[n] for it in rows], [it[-1] for it in rows]
            (dots,) = axes.plot(*points, "o", ms=3, mfc="none", color=COLOURS["offline"])
            line = axes.axhline(best, color=COLOURS["online"], lw=0.8)
            if 5 * best < max(points[1]):
                axes.set_yscale("log")
                axes.yaxis.set_major_formatter("{x:g}")
                axes.yaxis.set_minor_formatter("")
        status = "found" if result.supremum is None else "proved"
        labels = "a setting tried: its ratio is at least about this", f"the best setting: {status}"
        figure.legend((dots, line), labels, loc="outside lower center", frameon=False)
        write_atomically(path, figure_bytes(figure, path.suffix[1:].lower()))
