"""The command that varies the number of servers: `sweep`."""

from functools import partial
from typing import Annotated

import typer

import adversary
from adversary.cli import options
from adversary.cli.output import produce


def sweep(
    algorithm: options.Alg,
    k: Annotated[
        str | None,
        typer.Option(
            "-k",
            metavar="A..B",
            help="The numbers of servers (default: from 2, until a formula is confirmed).",
            rich_help_panel=options.PROBLEM,
        ),
    ] = None,
    capacity: Annotated[
        str | None,
        typer.Option(
            metavar="L", help="One for all servers (default 1).", rich_help_panel=options.PROBLEM
        ),
    ] = None,
    claim: options.Claim = None,
    seconds: options.Seconds = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same record.")
    ] = 0,
    jobs: options.Jobs = None,
    any_layout: options.AnyLayout = False,
    any_metric: options.AnyMetric = False,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Work out the ratio as a formula in k, and the requests behind it."""
    work = partial(
        adversary.sweep,
        algorithm,
        k=k,
        capacity=capacity,
        claim=claim,
        seconds=seconds,
        seed=seed,
        jobs=jobs,
        any_layout=any_layout,
        any_metric=any_metric,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)
