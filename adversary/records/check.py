"""The checker. It trusts nothing in a record, and shares no optimiser with the engine."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from adversary.records import fields
from adversary.records.fields import Record, field
from solvers import limits
from solvers.algorithms.catalogue import TABLE_RULE, built_in, names_users_code, table_rule
from solvers.errors import AlgorithmError, InputError, excerpt
from solvers.exact import Ratio, ratio_of
from solvers.online import Algorithm, assignment_of, play
from solvers.problem import Point, Problem

_APPROACH = Fraction(1, 10**9)


@dataclass(frozen=True)
class Verdict:
    """Whether a record is true. `notes` say what was left unchecked."""

    valid: bool
    reason: str = ""
    ratio: Ratio | None = None
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid


def check(record: Record, algorithm: Algorithm | None = None) -> Verdict:
    """Recompute every figure. Code is run only if the caller passes it as `algorithm`."""
    notes: list[str] = []
    try:
        if fields.number_field(record, "format") != fields.FORMAT:
            raise InputError(f'"format" is {excerpt(record["format"])}, not {fields.FORMAT}.')
        problem = fields.read_problem(record)
        if fields.kind_of(record) == "strategy":
            ratio = _smallest_ratio(problem, field(record, "strategy", dict), [], [], Fraction(0))
        else:
            ratio = _sequence_ratio(record, problem, algorithm, notes)
        _compare("ratio", fields.ratio_field(record), ratio)
        if "supremum" in record:
            _check_supremum(fields.ratio_field(record, "supremum"), ratio)
            notes.append(
                "the supremum fits the sequence but was not proved again; `prove` does that"
            )
    except AlgorithmError:
        raise
    except InputError as error:
        return Verdict(False, str(error))
    return Verdict(True, ratio=ratio, notes=tuple(notes))


def named_algorithm(record: Record, problem: Problem) -> Algorithm | None:
    """The record's algorithm if it is built in or spelled out as data, and None if it is code."""
    name = field(record, "algorithm", str)
    if name.strip().lower() == TABLE_RULE:
        return table_rule(field(record, "boundaries"), record.get("ties", "left"), problem)
    return None if names_users_code(name) else built_in(name, problem)


def _compare(key: str, stated: Ratio, true: Ratio) -> None:
    if stated != true:
        raise InputError(f'"{key}" says {stated}, but it is {true}.')


def _sequence_ratio(
    record: Record, problem: Problem, algorithm: Algorithm | None, notes: list[str]
) -> Ratio:
    requests = fields.points_field(record, "requests", problem.space)
    problem.require_room_for(len(requests))
    assignment = _feasible(record, "assignment", problem, len(requests))
    offline = _feasible(record, "optimal_assignment", problem, len(requests))
    if algorithm := algorithm or named_algorithm(record, problem):
        for step, j in enumerate(assignment_of(play(algorithm, problem, requests))):
            if j != assignment[step]:
                raise InputError(
                    f'"assignment" gives request {step + 1} (at {requests[step]}) to server '
                    f"{assignment[step]}, but {algorithm.name} gives it to server {j}."
                )
    else:
        notes.append("the decisions were not replayed; pass --algorithm FILE.py:FUNCTION for that")
    online_cost, optimal_cost = problem.cost(requests, assignment), problem.optimum(requests)
    _compare("online_cost", fields.number_field(record, "online_cost"), online_cost)
    _compare("optimal_cost", fields.number_field(record, "optimal_cost"), optimal_cost)
    if (cost := problem.cost(requests, offline)) != optimal_cost:
        raise InputError(f'"optimal_assignment" costs {cost}, but the optimum is {optimal_cost}.')
    return ratio_of(online_cost, optimal_cost)


def _feasible(record: Record, key: str, problem: Problem, length: int) -> tuple[int, ...]:
    assignment = fields.wholes_field(record, key, 0)
    if len(assignment) != length:
        raise InputError(f'"{key}" has {len(assignment)} entries for {length} requests.')
    for j, load in Counter(assignment).items():
        if j >= problem.k:
            raise InputError(f'"{key}" uses server {j}, but the last one is {problem.k - 1}.')
        if load > problem.capacities[j]:
            raise InputError(f'"{key}" gives server {j} {load} requests, above its capacity.')
    return assignment


def _check_supremum(supremum: Ratio, ratio: Ratio) -> None:
    if ratio > supremum:
        raise InputError(f'"supremum" says {supremum}, but the sequence has ratio {ratio}.')
    if ratio < (1 / _APPROACH if supremum == math.inf else supremum * (1 - _APPROACH)):
        raise InputError(f'"supremum" says {supremum}, but the sequence only reaches {ratio}.')


def _smallest_ratio(
    problem: Problem, node: object, requests: list[Point], replies: list[int], paid: Fraction
) -> Ratio:
    """Walk a strategy: the least ratio that any algorithm can end with from this node."""
    free = [j for j, room in enumerate(problem.capacities) if replies.count(j) < room]
    try:
        if not isinstance(node, dict):
            raise InputError(f"{excerpt(node)} is neither a node nor null.")
        if not free:
            raise InputError("there is a request, but every server is full.")
        requests = [*requests, problem.space.point(field(node, "request"), limits.RECORD_DIGITS)]
        children = field(node, "replies", dict)
        if missing := [j for j in free if str(j) not in children]:
            raise InputError(f"the reply for the free server {missing[0]} is missing.")
        if extra := sorted(set(children) - set(map(str, free))):
            raise InputError(f"there is a reply for {excerpt(extra[0])}, which is no free server.")
    except InputError as error:
        raise InputError(f"after the replies {replies}: {error}") from None
    costs = {j: paid + problem.distance(requests[-1], j) for j in free}
    ratios = [
        _smallest_ratio(problem, child, requests, [*replies, j], costs[j])
        for j in free
        if (child := children[str(j)]) is not None
    ]
    if endings := [costs[j] for j in free if children[str(j)] is None]:
        ratios.append(ratio_of(min(endings), problem.optimum(requests)))
    return min(ratios)
