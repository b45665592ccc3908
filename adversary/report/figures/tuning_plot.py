"""The plot of `tune`: the ratio of each setting that it tried."""

from fractions import Fraction
from pathlib import Path

from adversary.records.files import write_atomically
from adversary.records.kinds.sequence import Result
from adversary.records.store import record_path
from adversary.report.figures.formats import figure_format
from adversary.report.figures.rendering import image_bytes, new_figure
from adversary.report.figures.scene import COLOURS
from adversary.report.notation import short_name


def require_plot_format(path: Path) -> str:
    return figure_format(path, allow_tikz=False)


def plot_path(result: Result, out: Path | None, results: Path) -> Path:
    """Beside the record. If `out` is a device or a pipe, in the results folder."""
    record = out if out and (out.is_file() or not out.exists()) else record_path(results, result)
    return record.with_name(f"{record.name.partition('.json')[0]}-tuning.svg")


def save_tuning_plot(result: Result, path: Path) -> None:
    """One panel for each parameter. Each trial in the record is its values, and then its ratio."""
    tune, best = result.section("tune"), float(result.supremum or result.lower_bound)
    ratios = [float(trial[-1]) for trial in tune["tried"]]
    with new_figure(11.5, 2.5 + 5.5 * len(tune["ranges"])) as figure:
        figure.set_layout_engine("constrained")
        figure.suptitle(short_name(result.algorithm, 60), fontsize=9.5)
        for n, name in enumerate(tune["ranges"]):
            axes = figure.add_subplot(len(tune["ranges"]), 1, n + 1, xlabel=name, ylabel="ratio")
            axes.spines[["top", "right"]].set_visible(False)
            values = [float(Fraction(trial[n])) for trial in tune["tried"]]
            (dots,) = axes.plot(values, ratios, "o", ms=3, mfc="none", color=COLOURS["offline"])
            line = axes.axhline(best, color=COLOURS["online"], lw=0.8)
            if 5 * best < max(ratios):
                axes.set_yscale("log")
                axes.yaxis.set_major_formatter("{x:g}")
                axes.yaxis.set_minor_formatter("")
        status = "found" if result.supremum is None else "proved"
        labels = "a setting tried: an estimated lower bound", f"the best setting: {status}"
        figure.legend((dots, line), labels, loc="outside lower center", frameon=False)
    write_atomically(path, image_bytes(figure, require_plot_format(path)))
