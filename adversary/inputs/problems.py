"""A problem from `-k`, `--servers`, `--metric` and `--capacity`, and back again."""

import os
import shlex
import warnings
from collections import Counter
from collections.abc import Iterable

from adversary.inputs.cells import Source
from adversary.inputs.list_shapes import point_in
from adversary.inputs.lists import REQUESTS, SERVERS, Listing, read_list
from adversary.inputs.metrics import Distances, read_metric
from adversary.inputs.objects import listed_cells
from solvers import limits
from solvers.errors import InputError, Notice
from solvers.model.line import Line
from solvers.model.numbers import parse_number, parse_whole
from solvers.model.problem import Point, Problem, Space

Capacity = int | str | Iterable[int]
File = str | os.PathLike[str]
_CAPACITY_ARGUMENT = Source("capacity", SERVERS, SERVERS)


def build_problem(
    k: int | str | None = None,
    servers: Listing | None = None,
    capacity: Capacity | None = None,
    metric: Distances | None = None,
) -> Problem:
    """`servers` replaces the servers that `metric` marks, and `capacity` a file's capacities."""
    return _problem_and_unit(k, servers, capacity, metric)[0]


def build_instance(
    k: int | str | None,
    servers: Listing | None,
    capacity: Capacity | None,
    metric: Distances | None,
    requests: Listing,
) -> tuple[Problem, list[Point]]:
    """A problem and its requests, which must be in the unit of its servers."""
    problem, unit = _problem_and_unit(k, servers, capacity, metric)
    listed = read_list(requests, REQUESTS, problem.space)
    if unit and listed.unit and unit != listed.unit:
        raise InputError(f"the servers are in {unit}, the requests in {listed.unit}. Use one unit.")
    problem.require_room_for(len(listed.points))
    return problem, listed.points


def _problem_and_unit(
    k: int | str | None,
    servers: Listing | None,
    capacity: Capacity | None,
    metric: Distances | None,
) -> tuple[Problem, str]:
    if (k is None) == (servers is None and metric is None):
        raise InputError("give exactly one of -k K, --servers LIST|FILE and --metric FILE.")
    space, marked, cells = (Line(), [], None) if metric is None else read_metric(metric)
    unit = ""
    if servers is not None:
        points, cells, unit = read_list(servers, SERVERS, space)
    elif k is not None:
        limits.require_at_most(count := parse_whole(k, "k"), *SERVERS)
        points = [parse_number(j) for j in range(count)]
    elif not (points := [point_in(space, cell) for cell in marked]):
        name = metric if isinstance(metric, str | os.PathLike) else "the metric"
        raise InputError(f'{name} marks no servers. Add "servers" to it, or pass --servers.')
    if capacity is not None and cells is not None:
        warnings.warn("the capacity given replaces those in the file.", Notice, stacklevel=4)
    if capacity is not None or cells is None:
        cells = listed_cells(1 if capacity is None else capacity, _CAPACITY_ARGUMENT)
    rooms = [parse_whole(cell.number(), f"{cell.line.place}: a capacity") for cell in cells]
    return _merge_equal_servers(points, rooms, space), unit


def _merge_equal_servers(points: list[Point], rooms: list[int], space: Space) -> Problem:
    rooms = rooms * len(points) if len(rooms) == 1 else rooms
    if len(rooms) != len(points):
        raise InputError(
            f"{len(rooms)} capacities for {len(points)} servers. Give one, or one for each server."
        )
    room_at: dict[Point, int] = {}
    for point, room in zip(points, rooms, strict=True):
        room_at[point] = room_at.get(point, 0) + room
    if len(copies := Counter(points)) < len(points):
        shared = ", ".join([str(point) for point in room_at if copies[point] > 1][:10])
        message = f"servers at one position were merged, adding their capacities: {shared}."
        warnings.warn(message, Notice, stacklevel=5)
    ordered = sorted(room_at) if isinstance(space, Line) else list(room_at)
    return Problem(tuple(ordered), tuple(room_at[point] for point in ordered), space)


def layout_text(problem: Problem) -> str:
    if not problem.on_line:
        return f"a finite metric with {problem.k} servers"
    if problem.servers == tuple(range(problem.k)):
        return f"k={problem.k}"
    shown = ",".join(map(str, problem.servers[:12]))
    return f"servers {shown}" + (f",... (k={problem.k})" if problem.k > 12 else "")


def problem_text(problem: Problem) -> str:
    return f"{layout_text(problem)}, capacity {problem.capacity_text}"


def problem_flags(problem: Problem, record_file: str) -> str:
    """The flags that give this problem. A record on a finite metric serves as its own file."""
    if not problem.on_line:
        return f"--metric {shlex.quote(record_file)}"
    if problem.servers == tuple(range(problem.k)):
        flags = f"-k {problem.k}"
    else:
        flags = f"--servers={','.join(map(str, problem.servers))}"
    return flags if problem.capacity_text == "1" else f"{flags} --capacity {problem.capacity_text}"
