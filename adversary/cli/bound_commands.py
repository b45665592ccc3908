"""The commands that bound the best possible ratio: `game` and `solve`."""

from functools import partial
from typing import Annotated

import typer

import adversary
from adversary.cli import options
from adversary.cli.output import produce


def game(
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    seconds: options.Seconds = None,
    randomised: Annotated[
        bool,
        typer.Option("--randomised", "--randomized", help="Against every randomised algorithm."),
    ] = False,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Find a certified lower bound against every algorithm."""
    work = partial(
        adversary.game,
        randomised=randomised,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        seconds=seconds,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)


def solve(
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: Annotated[
        str | None,
        typer.Option(
            metavar="L|L1,L2,...|any",
            help="One for all servers (default 1), one each, or every capacity at once.",
            rich_help_panel=options.PROBLEM,
        ),
    ] = None,
    claim: Annotated[
        str | None, typer.Option(metavar="C", help="Stop once this ratio is met or ruled out.")
    ] = None,
    seconds: options.Seconds = None,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Find the best possible algorithm, and bracket its ratio with two certificates."""
    work = partial(
        adversary.solve,
        k=k,
        servers=servers,
        metric=metric,
        capacity=capacity,
        claim=claim,
        seconds=seconds,
    )
    produce(lambda progress: work(progress=progress), out, as_json, results)
