"""The commands that look for a good setting or rule: `tune` and `design`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import adversary
from adversary.cli import options
from adversary.cli.output import produce
from adversary.cli.terminal import tell
from adversary.clock import Progress
from adversary.records.files import require_writable
from adversary.records.kinds.sequence import Result
from solvers.errors import InputError


def tune(
    algorithm: Annotated[
        str, typer.Argument(metavar="ALG", help="With ranges, as in work-function:gamma=1..10.")
    ],
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    seconds: options.Seconds = None,
    trials: options.Trials = None,
    jobs: options.Jobs = None,
    figure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where the plot goes (default: beside the record)."),
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Look for an algorithm's best setting, and plot its ratio against the setting."""
    from adversary.report.figures.tuning_plot import (
        plot_path,
        require_plot_format,
        save_tuning_plot,
    )

    if figure:
        require_plot_format(figure)
        require_writable(figure)
    work = partial(
        adversary.tune,
        algorithm,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        seed=seed,
        seconds=seconds,
        trials=trials,
        jobs=jobs,
    )

    def tune_and_plot(progress: Progress) -> Result:
        result = work(progress=progress)
        try:
            save_tuning_plot(result, path := figure or plot_path(result, out, results))
            tell(f"saved {path}")
        except InputError as error:  # the record matters more
            tell(f"notice: {error}")
        return result

    produce(tune_and_plot, out, as_json, results)


def design(
    k: options.K = None,
    servers: options.Servers = None,
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    seconds: options.Seconds = None,
    trials: options.Trials = None,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Look for the best MPFS rule. The saved record can be named as an algorithm."""
    work = partial(
        adversary.design,
        k=k,
        servers=servers,
        capacity=capacity,
        seed=seed,
        seconds=seconds,
        trials=trials,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)
