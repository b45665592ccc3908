"""The commands about one algorithm: `search`, `prove`, `score`, `play` and `construct`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import adversary
from adversary.cli import options
from adversary.cli.output import produce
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
    any_layout: options.AnyLayout = False,
    any_metric: options.AnyMetric = False,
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
        any_metric=any_metric,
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
    any_layout: options.AnyLayout = False,
    any_metric: options.AnyMetric = False,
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
        any_layout=any_layout,
        any_metric=any_metric,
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
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `game` or `sweep` saved.")],
    algorithm: options.Alg,
    k: Annotated[
        int | None, typer.Option("-k", metavar="K", help="The number of servers, for a family.")
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Play a saved strategy, or a family's construction, against an algorithm."""
    saved = adversary.load(file)
    if isinstance(saved, adversary.Family):
        if k is None:
            raise InputError(f"{file} is a family, so give the number of servers with -k K.")
        work = partial(saved.play, algorithm, k)
    elif isinstance(saved, adversary.Strategy):
        if k not in (None, saved.k):
            raise InputError(f"{file} is a strategy for {saved.k} servers, so leave out -k.")
        work = partial(saved.play, algorithm)
    else:
        raise InputError(f"{file} is no strategy or family. For a sequence use `score --requests`.")
    produce(lambda _: work(), out, as_json)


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
    from adversary.inputs.algorithms import resolve
    from adversary.inputs.problems import build_problem
    from adversary.paper import constructions

    problem = build_problem(k, servers, capacity, metric)
    produce(
        lambda _: constructions.construct(
            construction.lower(), resolve(algorithm, problem), problem
        ),
        out,
        as_json,
    )
