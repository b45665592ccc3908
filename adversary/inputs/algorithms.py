"""An algorithm from its name, a user's file, a saved rule or a Python callable."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from adversary.records import fields
from adversary.records.files import read_record
from adversary.records.result import Result
from solvers.algorithms.catalogue import (
    built_in,
    parse_name,
    split_settings,
    table_rule,
    with_listed,
)
from solvers.errors import InputError, excerpt
from solvers.online import Algorithm
from solvers.problem import Problem
from solvers.user.adopt import adopt, given_floats
from solvers.user.function import CheckedFunction
from solvers.user.settings import parse_setting
from solvers.user.source import read_function

AlgorithmSpec = str | os.PathLike[str] | Callable[..., Any] | Result
Setup = Callable[[Problem], Algorithm]
_OWN_CODE = re.compile(r"(?is)(?P<file>.*\.py):(?P<function>[^:]*)(?::(?P<settings>.*))?")


def resolve(spec: AlgorithmSpec, problem: Problem, seconds: float | None = None) -> Algorithm:
    return locate(spec, Path(), seconds)(problem)


def as_recorded(spec: AlgorithmSpec, record: fields.Record) -> Algorithm:
    """The algorithm on the record's problem, shown the kind of numbers that it saw then."""
    problem = fields.read_problem(record)
    algorithm = resolve(spec, problem)
    if not isinstance(algorithm.choose, CheckedFunction):
        return algorithm
    if record.get("numbers") == "float":
        return given_floats(algorithm, problem)
    return replace(algorithm, choose=replace(algorithm.choose, as_meant="numbers" in record))


def locate(spec: AlgorithmSpec, folder: Path, seconds: float | None = None) -> Setup:
    """Read whatever files the algorithm needs, so that any process can then set it up."""
    if isinstance(spec, Result):
        return partial(_saved_rule, spec.record, "the result")
    if callable(spec):
        name = getattr(getattr(spec, "func", spec), "__qualname__", type(spec).__name__)
        return partial(adopt, spec, f"python:{name}", seconds)
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"an algorithm is a name or a function, not {excerpt(spec)}.")
    text = os.fspath(spec).strip()
    if own := _OWN_CODE.fullmatch(text):
        name = f"{own['file']}:{own['function']}"
        listed = split_settings(name, own["settings"] or "")
        settings = {key: parse_setting(value) for key, value in listed.items()}
        code = read_function(folder / own["file"], own["function"], settings)
        return partial(adopt, code, with_listed(name, settings), seconds)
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
