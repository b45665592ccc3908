"""An algorithm from its name, a user's file, a saved rule or a Python callable."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from adversary.records import fields
from adversary.records.files import read_record
from adversary.records.result import Result
from solvers.algorithms.catalogue import built_in, parse_name, table_rule
from solvers.errors import InputError, excerpt
from solvers.online import Algorithm
from solvers.problem import Problem
from solvers.user.adopt import adopt, given_floats
from solvers.user.source import read_function

AlgorithmSpec = str | os.PathLike[str] | Callable[..., Any] | Result
Setup = Callable[[Problem], Algorithm]


def resolve(spec: AlgorithmSpec, problem: Problem, seconds: float | None = None) -> Algorithm:
    return locate(spec, Path(), seconds)(problem)


def as_recorded(spec: AlgorithmSpec, record: fields.Record) -> Algorithm:
    """The algorithm on the record's problem, shown the kind of numbers that it saw then."""
    problem = fields.read_problem(record)
    algorithm = resolve(spec, problem)
    saw_floats = algorithm.black_box and record.get("numbers") == "float"
    return given_floats(algorithm, problem) if saw_floats else algorithm


def locate(spec: AlgorithmSpec, folder: Path, seconds: float | None = None) -> Setup:
    """Read whatever files the algorithm needs, so that any process can then set it up."""
    if isinstance(spec, Result):
        return partial(_saved_rule, spec.record, "the result")
    if callable(spec):
        name = getattr(spec, "__qualname__", type(spec).__name__)
        return partial(adopt, spec, f"python:{name}", seconds)
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"an algorithm is a name or a function, not {excerpt(spec)}.")
    text = os.fspath(spec).strip()
    file, _, function = text.rpartition(":")
    if file.lower().endswith(".py"):
        return partial(adopt, read_function(folder / file, function), text, seconds)
    if text.lower().endswith(".py"):
        raise InputError(f"name the function too, as in {text}:function.")
    if text.lower().endswith((".json", ".json.gz")):
        return partial(_saved_rule, read_record(folder / text), text)
    parse_name(text)
    return partial(built_in, text)


def _saved_rule(record: fields.Record, source: str, problem: Problem) -> Algorithm:
    if "boundaries" not in record:
        raise InputError(f'{source} holds no "boundaries". A rule to name comes from `design`.')
    if fields.read_problem(record).servers != problem.servers:
        raise InputError(f"{source} is a rule for other servers: {excerpt(record['servers'])}.")
    return table_rule(record["boundaries"], record.get("ties", "left"), problem)
