"""The commands that produce a record."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from adversary import api
from adversary.cli import options as o
from adversary.cli.output import produce
from adversary.cli.terminal import tell
from adversary.clock import Progress
from adversary.inputs.algorithms import resolve
from adversary.inputs.problems import build_problem
from adversary.records.files import require_writable
from adversary.records.kinds.sequence import Result
from adversary.records.kinds.strategy import Strategy
from solvers.errors import InputError


def search(
    algorithm: o.Alg,
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    seed: o.Seed = 0,
    seconds: o.Seconds = None,
    trials: o.Trials = None,
    jobs: o.Jobs = None,
    claim: o.Claim = None,
    sampler: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="plans, or a baseline on raw positions: tpe, cmaes, random."
        ),
    ] = "plans",
    any_layout: Annotated[
        bool,
        typer.Option(
            "--any-layout",
            help="Look for the worst layout of K servers too.",
            rich_help_panel=o.PROBLEM,
        ),
    ] = False,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
) -> None:
    """Look for an algorithm's worst sequence, and save it."""
    work = partial(
        api.search,
        algorithm,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        seed=seed,
        seconds=seconds,
        trials=trials,
        jobs=jobs,
        claim=claim,
        sampler=sampler,
        any_layout=any_layout,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def score(
    algorithm: o.Alg,
    requests: Annotated[
        str, typer.Option(metavar="LIST|FILE", help="The sequence, as in 1/2,1,2.")
    ],
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Play one sequence exactly."""
    produce(
        lambda _: api.score(
            algorithm, requests, k=k, servers=servers, metric=metric, capacity=capacity
        ),
        out,
        as_json,
    )


def prove(
    algorithm: o.Alg,
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    claim: o.Claim = None,
    seconds: o.Seconds = None,
    jobs: o.Jobs = None,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
) -> None:
    """Compute an algorithm's exact competitive ratio."""
    work = partial(
        api.prove,
        algorithm,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        claim=claim,
        seconds=seconds,
        jobs=jobs,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def game(
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    seconds: o.Seconds = None,
    randomised: Annotated[
        bool,
        typer.Option("--randomised", "--randomized", help="Against every randomised algorithm."),
    ] = False,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
) -> None:
    """Find a certified lower bound against every algorithm."""
    work = partial(
        api.game,
        randomised=randomised,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        seconds=seconds,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def solve(
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: Annotated[
        str | None,
        typer.Option(
            metavar="L|L1,L2,...|any",
            help="One for all servers (default 1), one each, or every capacity at once.",
            rich_help_panel=o.PROBLEM,
        ),
    ] = None,
    claim: Annotated[
        str | None, typer.Option(metavar="C", help="Stop once this ratio is met or ruled out.")
    ] = None,
    seconds: o.Seconds = None,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
) -> None:
    """Find the best possible algorithm, and bracket its ratio with two certificates."""
    work = partial(
        api.solve,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        claim=claim,
        seconds=seconds,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def design(
    k: o.K = None,
    servers: o.Servers = None,
    capacity: o.Capacity = None,
    seed: o.Seed = 0,
    seconds: o.Seconds = None,
    trials: o.Trials = None,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
) -> None:
    """Look for the best MPFS rule. The saved record can be named as an algorithm."""
    work = partial(
        api.design,
        k=k,
        servers=servers,
        capacity=capacity,
        seed=seed,
        seconds=seconds,
        trials=trials,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def tune(
    algorithm: Annotated[
        str, typer.Argument(metavar="ALG", help="With ranges, as in work-function:gamma=1..10.")
    ],
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    seed: o.Seed = 0,
    seconds: o.Seconds = None,
    trials: o.Trials = None,
    jobs: o.Jobs = None,
    figure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where the plot goes (default: beside the record)."),
    ] = None,
    out: o.Out = None,
    as_json: o.Json = False,
    results: o.Results = o.RESULTS,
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
        api.tune,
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

    def plotted(progress: Progress) -> Result:
        result = work(progress=progress)
        try:
            save_tuning_plot(result, path := figure or plot_path(result, out, results))
            tell(f"saved {path}")
        except InputError as error:  # the record matters more
            tell(f"notice: {error}")
        return result

    produce(plotted, out, as_json, results)


def construct(
    construction: Annotated[
        str, typer.Argument(metavar="greedy|mpfs", help="Theorem 5.1 or Theorem 6.1.")
    ],
    algorithm: o.Alg,
    k: o.K = None,
    servers: o.Servers = None,
    metric: o.Metric = None,
    capacity: o.Capacity = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Play one of the paper's adversaries."""
    from adversary.paper import constructions

    problem = build_problem(k, servers, capacity, metric)
    produce(
        lambda _: constructions.construct(
            construction.lower(), resolve(algorithm, problem), problem
        ),
        out,
        as_json,
    )


def play(
    file: Annotated[Path, typer.Argument(help="A strategy that `game` saved.")],
    algorithm: o.Alg,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Play a saved strategy against an algorithm."""
    strategy = api.load(file)
    if not isinstance(strategy, Strategy):
        raise InputError(f"{file} is no strategy. For a sequence use `score --requests`.")
    produce(lambda _: strategy.play(algorithm), out, as_json)
