"""The fields of a record: writing them, and reading them with a clear error if one is malformed."""

import hashlib
import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.line import Line
from solvers.model.metric import checked_metric
from solvers.model.numbers import Ratio, format_number, parse_number, parse_whole
from solvers.model.problem import Point, Problem, Space

FORMAT = 1
Fields = Mapping[str, Any]
_TYPE_NAMES: dict[type, str] = {list: "a list", dict: "an object", str: "text"}


def point_text(point: Point) -> str:
    return point if isinstance(point, str) else format_number(point)


def problem_fields(problem: Problem) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "servers": [point_text(server) for server in problem.servers],
        "capacities": list(problem.capacities),
    }
    if not isinstance(problem.space, Line):
        rows = [[format_number(d) for d in row] for row in problem.space.distances]
        fields["metric"] = {"points": list(problem.space.names), "distances": rows}
    return fields


def field(record: Fields, key: str, kind: type = object) -> Any:
    if key not in record:
        raise InputError(f'"{key}" is missing.')
    if not isinstance(record[key], kind):
        raise InputError(f'"{key}" must be {_TYPE_NAMES[kind]}, not {excerpt(record[key])}.')
    return record[key]


def number_field(record: Fields, key: str) -> Fraction:
    value = field(record, key)
    try:
        return parse_number(value, limits.RECORD_DIGITS)
    except InputError as error:
        raise error.at(f'"{key}"') from None


def ratio_field(record: Fields, key: str = "ratio") -> Ratio:
    unbounded = str(field(record, key)).strip().lower() == "inf"
    return math.inf if unbounded else number_field(record, key)


def whole_numbers_field(record: Fields, key: str, least: int) -> tuple[int, ...]:
    return tuple(
        parse_whole(value, f'each of "{key}"', least) for value in field(record, key, list)
    )


def points_field(record: Fields, key: str, space: Space) -> tuple[Point, ...]:
    values = field(record, key, list)
    limits.require_at_most(len(values), limits.REQUESTS, key)
    try:
        return tuple(space.point(value, limits.RECORD_DIGITS) for value in values)
    except InputError as error:
        raise error.at(f'"{key}"') from None


def read_problem(record: Fields) -> Problem:
    space: Space = Line()
    if "metric" in record:
        metric = field(record, "metric", dict)
        rows = field(metric, "distances", list)
        limits.require_at_most(len(rows), limits.METRIC_POINTS, "points in the metric")
        distances = [points_field({"distances": row}, "distances", Line()) for row in rows]
        space = checked_metric([str(name) for name in field(metric, "points", list)], distances)
    return Problem(
        points_field(record, "servers", space), whole_numbers_field(record, "capacities", 1), space
    )


def require_equal(key: str, stated: object, true: object) -> None:
    if stated != true:
        raise InputError(f'"{key}" says {stated}, but it is {true}.')


def require_same_servers(saved: Problem, given: Problem) -> None:
    if (saved.servers, saved.space) != (given.servers, given.space):
        raise InputError(f"it is for other servers: {excerpt(','.join(map(str, saved.servers)))}.")


def digest(value: object) -> str:
    """A short hash of JSON data, the same on every run."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:8]


def for_file_name(numbers: str) -> str:
    """Numbers without the signs that a file's name cannot hold: -1/2 is minus1over2."""
    return numbers.replace("/", "over").replace("-", "minus")
