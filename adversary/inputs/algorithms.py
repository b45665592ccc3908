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
from adversary.records.kinds import kind_of, parse_record
from adversary.records.kinds.family import Family
from adversary.records.record import Record
from solvers.algorithms.catalogue import (
    PYTHON_CALLABLE,
    built_in,
    name_with_settings,
    parse_name,
    split_settings,
)
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt
from solvers.model.problem import Problem
from solvers.user.algorithm import user_algorithm, with_float_inputs
from solvers.user.function import CheckedFunction
from solvers.user.settings import parse_setting
from solvers.user.source import FileFunction, UserFile, read_function

AlgorithmSpec = str | os.PathLike[str] | Callable[..., Any] | Record
# Gives the algorithm for a problem. It can be sent to another process.
Setup = Callable[[Problem], Algorithm]
_OWN_CODE = re.compile(r"(?is)(?P<file>.*\.py):(?P<function>[^:]*)(?::(?P<settings>.*))?")


def resolve(spec: AlgorithmSpec, problem: Problem, seconds: float | None = None) -> Algorithm:
    """The algorithm that `spec` names, set up for this problem."""
    return locate(spec, Path(), seconds)(problem)


def as_recorded(spec: AlgorithmSpec, record: fields.Fields) -> Algorithm:
    """The algorithm on the record's problem, shown the kind of numbers that it saw then."""
    if kind_of(record) is Family:
        family = Family.read(record)
        return _for_family(locate(spec, Path()), family, family.finds[0].problem)
    problem = fields.read_problem(record)
    algorithm = resolve(spec, problem)
    if not isinstance(algorithm.choose, CheckedFunction):
        return algorithm
    if record.get("numbers") == "float":
        return with_float_inputs(algorithm, problem)
    return replace(algorithm, choose=replace(algorithm.choose, as_meant="numbers" in record))


def _for_family(setup: Setup, family: Family, problem: Problem) -> Algorithm:
    """As `as_recorded`, at any of a family's problems, which `set_up_for` then reaches."""
    algorithm, find = setup(problem), family.find_at(problem.k)
    if find and find.details.get("numbers") == "float" and algorithm.black_box:
        algorithm = with_float_inputs(algorithm, problem)
    return replace(algorithm, set_up_for=partial(_for_family, setup, family))


def read_user_file(name: str) -> UserFile | None:
    """The source that `file.py:function` refers to, or None for any other name."""
    own = _OWN_CODE.fullmatch(name.strip())
    return read_function(Path(own["file"]), own["function"], {}).file if own else None


def locate(
    spec: AlgorithmSpec, folder: Path, seconds: float | None = None, file: UserFile | None = None
) -> Setup:
    """Read whatever files the algorithm needs, so that any process can then set it up.

    `file` is the user's source, if it has been read already.
    """
    if isinstance(spec, Record):
        return partial(_from_record, spec.record, "the record")
    if callable(spec):
        return partial(user_algorithm, spec, callable_name(spec), seconds)
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"an algorithm is a name or a function, not {excerpt(spec)}.")
    text = os.fspath(spec).strip()
    if own := _OWN_CODE.fullmatch(text):
        name = f"{own['file']}:{own['function']}"
        listed = split_settings(name, own["settings"] or "")
        settings = {key: parse_setting(value) for key, value in listed.items()}
        if file:
            code = FileFunction(file, own["function"], tuple(settings.items()))
        else:
            code = read_function(folder / own["file"], own["function"], settings)
        return partial(user_algorithm, code, name_with_settings(name, settings), seconds)
    if text.lower().endswith(".py"):
        raise InputError(f"name the function too, as in {text}:function.")
    if text.lower().endswith((".json", ".json.gz")):
        return partial(_from_record, read_record(folder / text), text)
    parse_name(text)
    return partial(built_in, text)


def callable_name(code: Callable[..., Any]) -> str:
    function = getattr(code, "func", code)
    return PYTHON_CALLABLE + getattr(function, "__qualname__", type(code).__name__)


def _from_record(keys: fields.Fields, source: str, problem: Problem) -> Algorithm:
    try:
        return parse_record(keys).as_algorithm(problem)
    except InputError as error:
        raise error.at(source) from None
