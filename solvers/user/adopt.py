"""Turning a user's function into an algorithm, after a short trial of how it behaves."""

import copy
import inspect
import math
import numbers
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from solvers.algorithms.catalogue import parse_ties
from solvers.algorithms.threshold import BoundaryTable, ThresholdRule, pairs
from solvers.errors import AlgorithmError, InputError, excerpt
from solvers.metric import FiniteMetric
from solvers.online import Algorithm, assignment_of, play, resumed, serve
from solvers.problem import Point, Problem
from solvers.state import opening_state
from solvers.user.faults import describe_exception, place_of_function, with_sequence
from solvers.user.function import CheckedFunction, UserCode, WrongNumbers, in_floats, loaded
from solvers.user.source import FileFunction
from solvers.user.watchdog import Hung, call_watched, guarded, silenced

_TRIAL_SEQUENCES = 6
_TRIAL_LENGTH = 24


def adopt(code: UserCode, name: str, seconds: float | None, problem: Problem) -> Algorithm:
    """`function(state, request)` is a black box; `function(servers, i, j)` is a threshold rule."""
    identity: dict[str, Any] = (
        {"source_digest": code.file.digest} if isinstance(code, FileFunction) else {}
    )
    shared: dict[str, Any] = {
        "identity": identity,
        "set_up_for": partial(adopt, code, name, seconds),
    }
    with guarded(seconds), silenced():
        function = loaded(code)
        if not _takes(function, 2) and _takes(function, 3):
            rule = _threshold_rule(function, problem)
            shared["identity"] = {**identity, "mpfs": not rule.mpfs_violation()}
            return Algorithm(name, rule, rule, **shared)
        if not _takes(function, 2):
            raise AlgorithmError(
                f"{place_of_function(function)}: an algorithm takes (state, request), "
                "and a threshold rule takes (servers, i, j)."
            )
        exact = Algorithm(name, CheckedFunction(code), black_box=True, guard=guarded, **shared)
        return _tried(exact, problem)


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # a compiled callable may have no signature to read
        return count == 2
    return True


def _threshold_rule(function: Callable[..., Any], problem: Problem) -> ThresholdRule:
    place = place_of_function(function)
    if not problem.on_line:
        raise InputError(f"{place}: a threshold rule is defined on a line only.")

    def boundary(i: int, j: int) -> Fraction:
        try:
            try:
                value = call_watched(function, problem.servers, i, j)
            except (TypeError, AttributeError):
                value = call_watched(function, tuple(map(float, problem.servers)), i, j)
        except (Exception, SystemExit, Hung) as error:
            doing = f"the boundary of servers {i} and {j}"
            raise AlgorithmError(describe_exception(error, place, doing)) from None
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Real) and math.isfinite(value):
            return Fraction(float(value))
        raise AlgorithmError(
            f"{place}: the boundary of servers {i} and {j} is {excerpt(value)}, not a position."
        )

    table = {pair: boundary(*pair) for pair in pairs(problem.k)}
    if any(table[pair] != boundary(*pair) for pair in list(table)[:1000]):
        raise AlgorithmError(f"{place}: the rule answers differently on a replay.")
    ties = parse_ties(getattr(function, "ties", "left"))
    return ThresholdRule(problem.servers, BoundaryTable(table), ties)


def trial_sequences(problem: Problem) -> list[list[Point]]:
    """A few fixed sequences, on the servers and between them."""
    generator = random.Random(0)

    def request() -> Point:
        if isinstance(problem.space, FiniteMetric):
            return generator.choice(problem.space.names)
        j = generator.randrange(problem.k)
        gap = problem.servers[min(j + 1, problem.k - 1)] - problem.servers[j]
        return problem.servers[j] + gap * Fraction(max(0, generator.randrange(-3, 8)), 8)

    length = min(problem.total_capacity, _TRIAL_LENGTH)
    return [[request() for _ in range(length)] for _ in range(_TRIAL_SEQUENCES)]


def given_floats(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The same function, shown floats where it would be shown fractions."""
    assert isinstance(algorithm.choose, CheckedFunction)
    choose = replace(algorithm.choose, float_problem=in_floats(problem))
    return replace(algorithm, choose=choose, identity={**algorithm.identity, "numbers": "float"})


def _tried(algorithm: Algorithm, problem: Problem) -> Algorithm:
    sequences = trial_sequences(problem)
    try:
        answers = [replayed(algorithm, problem, requests) for requests in sequences]
    except WrongNumbers as on_fractions:
        try:
            algorithm = given_floats(algorithm, problem)
            answers = [replayed(algorithm, problem, requests) for requests in sequences]
        except InputError:
            raise on_fractions from None
    return replace(algorithm, resumable=_resumes(algorithm, problem, sequences, answers))


def replayed(algorithm: Algorithm, problem: Problem, requests: Sequence[Point]) -> tuple[int, ...]:
    """The assignment, from runs that must agree if the algorithm is a user's."""
    assignment = assignment_of(play(algorithm, problem, requests))
    if isinstance(algorithm.choose, CheckedFunction):
        with silenced():
            again = assignment_of(play(algorithm, problem, requests))
        if again != assignment:
            step = next(at for at, j in enumerate(again) if j != assignment[at])
            message = (
                f"{place_of_function(algorithm.choose.function)}: the algorithm answers "
                f"differently on a replay: server {assignment[step]}, then server {again[step]}, "
                "for the last request. It must be deterministic; keep its state, and any seeded "
                "generator, in state.memory."
            )
            raise AlgorithmError(with_sequence(message, requests[: step + 1]))
    return assignment


def _resumes(
    algorithm: Algorithm,
    problem: Problem,
    sequences: list[list[Point]],
    answers: list[tuple[int, ...]],
) -> bool:
    """Whether runs give the same answers when they are copied and interleaved."""
    states = [opening_state(problem) for _ in sequences]
    try:
        for requests in zip(*sequences, strict=True):
            pending = zip(states, requests, strict=True)
            states = [serve(algorithm, resumed(algorithm, problem, s), r) for s, r in pending]
    except (AlgorithmError, TypeError, copy.Error):  # the last two: a memory with no copy
        return False
    return list(map(assignment_of, states)) == answers
