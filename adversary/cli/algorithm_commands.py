"""The commands about one algorithm: `search`, `prove`, `score`, `play` and `construct`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import adversary
from adversary.cli import options
from adversary.cli.output import produce
from adversary.inputs.algorithms import resolve
from adversary.inputs.problems import build_problem
from solvers.errors import InputError


def search(
    algorithm: options.Alg,
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    seconds: options.Seconds = None,
    trials: options.Trials = None,
    jobs: options.Jobs = None,
    claim: options.Claim = None,
    sampler: Annotated[
        str,
        typer.Option(metavar="NAME", help="plans (annealing), or Optuna's cmaes, tpe or random."),
    ] = "plans",
    any_layout: Annotated[
        bool,
        typer.Option(
            "--any-layout",
            help="Look for the worst layout of K servers too.",
            rich_help_panel=options.PROBLEM,
        ),
    ] = False,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Look for an algorithm's worst sequence, and save it."""
    work = partial(
        adversary.search,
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


def prove(
    algorithm: options.Alg,
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    claim: options.Claim = None,
    seconds: options.Seconds = None,
    jobs: options.Jobs = None,
    out: options.Out = None,
    as_json: options.Json = False,
    results: options.Results = options.RESULTS,
) -> None:
    """Compute an algorithm's exact competitive ratio."""
    work = partial(
        adversary.prove,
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


def score(
    algorithm: options.Alg,
    requests: Annotated[
        str, typer.Option(metavar="LIST|FILE", help="The sequence, as in 1/2,1,2.")
    ],
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Play one sequence exactly."""
    produce(
        lambda _: adversary.score(
            algorithm, requests, k=k, servers=servers, metric=metric, capacity=capacity
        ),
        out,
        as_json,
    )


def play(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A strategy that `game` saved.")],
    algorithm: options.Alg,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Play a saved strategy against an algorithm."""
    strategy = adversary.load(file)
    if not isinstance(strategy, adversary.Strategy):
        raise InputError(f"{file} is no strategy. For a sequence use `score --requests`.")
    produce(lambda _: strategy.play(algorithm), out, as_json)


def construct(
    construction: Annotated[
        str, typer.Argument(metavar="greedy|mpfs", help="Theorem 5.1 or Theorem 6.1.")
    ],
    algorithm: options.Alg,
    k: options.K = None,
    servers: options.Servers = None,
    metric: options.Metric = None,
    capacity: options.Capacity = None,
    out: options.Out = None,
    as_json: options.Json = False,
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
