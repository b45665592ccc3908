"""Turning a user's function into an algorithm, after a short trial of how it behaves."""

import copy
import hashlib
import inspect
import math
import numbers
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from types import CodeType
from typing import Any

from solvers.algorithms.catalogue import parse_ties
from solvers.algorithms.online import Algorithm, assignment_of, forked_state, play, serve
from solvers.algorithms.randomised import (
    Probabilities,
    online_cost,
    probabilities_of,
    retry_if_randomised,
)
from solvers.algorithms.threshold import BoundaryTable, ThresholdRule, Ties, pairs
from solvers.errors import AlgorithmError, InputError, excerpt
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state
from solvers.user.faults import describe_exception, is_about_types, place_of_function, with_sequence
from solvers.user.floats import AS_MEANT, Exact, intended_fraction
from solvers.user.function import CheckedFunction, UserCode, WrongNumbers, in_floats, load_function
from solvers.user.libraries import RANDOMNESS, UNPREDICTABLE, shared_generator_states
from solvers.user.reachable import Reachable
from solvers.user.source import FileFunction
from solvers.user.watchdog import Hung, call_watched, output_suppressed, time_limited

_TRIAL_SEQUENCES = 6
_TRIAL_LENGTH, _WEIGHTED_TRIAL_LENGTH = 24, 3
_BE_DETERMINISTIC = (
    "It must be deterministic, with its state in state.memory. To choose at random, draw nothing "
    "and return weights, as in {0: 1, 2: 3}."
)


def user_algorithm(code: UserCode, name: str, seconds: float | None, problem: Problem) -> Algorithm:
    """`function(state, request)` is a black box; `function(servers, i, j)` is a threshold rule."""
    with time_limited(seconds), output_suppressed():
        function = load_function(code)
        digest = code.file.digest if isinstance(code, FileFunction) else _digest(function)
        identity: dict[str, Any] = {"source_digest": digest}
        set_up_for = partial(user_algorithm, code, name, seconds)
        if not _takes(function, 2) and _takes(function, 3):
            rule, had_floats = _threshold_rule(function, problem)
            identity["mpfs"] = not rule.mpfs_violation()
            if had_floats:
                identity["numbers"] = AS_MEANT
            table = Algorithm(
                name, rule, rule, set_up_for=set_up_for, identity=identity, uses_floats=had_floats
            )
            return replace(table, as_function=partial(_rule_as_function, table, code, rule.ties))
        if not _takes(function, 2):
            raise AlgorithmError(
                f"{place_of_function(function)}: an algorithm takes (state, request), "
                "and a threshold rule takes (servers, i, j)."
            )
        choose = CheckedFunction(code)
        exact = Algorithm(
            name,
            choose,
            set_up_for=set_up_for,
            black_box=True,
            guard=time_limited,
            identity=identity,
            uses_floats=choose.reachable.may_make_floats,
        )
        algorithm = retry_if_randomised(exact, partial(_after_trial_runs, problem=problem))
        if choose.reachable.libraries & {"random", "numpy"}:
            places = (place for place, what in choose.reachable.hidden_inputs if what == RANDOMNESS)
            _require_no_draws(algorithm, problem, next(places, choose.place))
        return algorithm


def _rule_as_function(table: Algorithm, code: UserCode, ties: Ties) -> Algorithm:
    choose = CheckedFunction(partial(_serve_by_boundary, load_function(code), ties))
    return replace(table, choose=choose, rule=None, black_box=True, guard=time_limited)


def _serve_by_boundary(
    boundary: Callable[..., Any], ties: Ties, state: State, request: Point
) -> int:
    return ThresholdRule(state.servers, partial(boundary, state.servers), ties)(state, request)


def _require_no_draws(algorithm: Algorithm, problem: Problem, place: str) -> None:
    """Refuse code that draws from a shared generator, even if a draw rarely changes an answer.

    Code that seeds the generator itself leaves it in the same state after each run, and passes.
    """
    for requests in trial_sequences(problem):
        states = []
        for _ in range(2):
            online_cost(algorithm, problem, requests[:_WEIGHTED_TRIAL_LENGTH])
            states.append(shared_generator_states())
        if states[0] != states[1]:
            raise AlgorithmError(
                f"{place}: the algorithm draws random numbers. {_BE_DETERMINISTIC}"
            )


def _digest(function: Callable[..., Any]) -> str:
    """A hash that tells apart the versions of a function with no file. No proof relies on it."""

    def plain(value: Any) -> object:
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, list(map(plain, value.co_consts))
        return sorted(map(repr, value)) if isinstance(value, frozenset) else value

    values = [plain(value) for _, value in Reachable(function).values]
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # a compiled callable may have no signature to read
        return count == 2
    return True


def _threshold_rule(function: Callable[..., Any], problem: Problem) -> tuple[ThresholdRule, bool]:
    """The rule, and whether floats went into it."""
    place = place_of_function(function)
    if not problem.on_line:
        raise InputError(f"{place}: a threshold rule is defined on a line only.")

    servers, floats_met = tuple(map(Exact, problem.servers)), Exact.floats_met
    if not (reachable := Reachable(function)).may_make_floats:
        servers = problem.servers
    for where, what in reachable.hidden_inputs:
        if what in UNPREDICTABLE:
            raise AlgorithmError(f"{where or place}: a threshold rule may not use {what}.")
    scale = max(map(abs, problem.servers))

    def boundary(i: int, j: int) -> Fraction:
        try:
            try:
                value = call_watched(function, servers, i, j)
            except Exception as error:
                if not is_about_types(error):
                    raise
                value = call_watched(function, tuple(map(float, problem.servers)), i, j)
        except (Exception, SystemExit, Hung) as error:
            doing = f"the boundary of servers {i} and {j}"
            raise AlgorithmError(describe_exception(error, place, doing)) from None
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Real) and math.isfinite(value):
            Exact.floats_met += 1
            return intended_fraction(float(value), scale)
        raise AlgorithmError(
            f"{place}: the boundary of servers {i} and {j} is {excerpt(value)}, not a position."
        )

    table = {pair: boundary(*pair) for pair in pairs(problem.k)}
    if any(table[pair] != boundary(*pair) for pair in list(table)[:1000]):
        raise AlgorithmError(f"{place}: the rule answers differently on a replay.")
    ties = parse_ties(getattr(function, "ties", "left"))
    return ThresholdRule(problem.servers, BoundaryTable(table), ties), Exact.floats_met > floats_met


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


def with_float_inputs(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The same function, shown floats where it would be shown fractions."""
    assert isinstance(algorithm.choose, CheckedFunction)
    choose = replace(algorithm.choose, float_problem=in_floats(problem))
    return replace(algorithm, choose=choose, identity={**algorithm.identity, "numbers": "float"})


def _after_trial_runs(algorithm: Algorithm, problem: Problem) -> Algorithm:
    """The algorithm, marked with whether it needs floats and whether its runs can be forked."""
    assert isinstance(algorithm.choose, CheckedFunction)
    sequences, before = trial_sequences(problem), algorithm.choose.reachable
    function = algorithm.choose.function
    if algorithm.randomised:
        return _after_trial_runs_with_weights(algorithm, problem, sequences)
    try:
        algorithm.choose.carried_over_variable(problem)  # the first call takes the snapshot
        answers = [repeatable_assignment(algorithm, problem, requests) for requests in sequences]
    except WrongNumbers as on_fractions:
        try:
            algorithm = with_float_inputs(algorithm, problem)
            answers = [
                repeatable_assignment(algorithm, problem, requests) for requests in sequences
            ]
        except InputError:
            raise on_fractions from None
    # Whole runs may happen to end alike, so look after each request.
    state, unchanged = initial_state(problem), True
    for request in sequences[0]:
        state = serve(algorithm, state, request)
        unchanged = unchanged and Reachable(function).changed_since(before) is None
    return replace(
        algorithm, resumable=unchanged and _can_be_forked(algorithm, problem, sequences, answers)
    )


def _after_trial_runs_with_weights(
    algorithm: Algorithm, problem: Problem, sequences: list[list[Point]]
) -> Algorithm:
    """The same for a randomised one. Forking needs all its state in a memory that copies."""
    assert isinstance(algorithm.choose, CheckedFunction)
    function, unforked = algorithm.choose.function, replace(algorithm, resumable=False)
    starts = [requests[:_WEIGHTED_TRIAL_LENGTH] for requests in sequences]
    before, unchanged = Reachable(function), True
    try:
        for requests in (*starts, starts[0][:1], starts[0][:2]):
            replayed_chances(unforked, problem, requests)
            unchanged = unchanged and Reachable(function).changed_since(before) is None
    except WrongNumbers as on_fractions:
        if algorithm.choose.float_problem:
            raise
        try:
            return _after_trial_runs_with_weights(
                with_float_inputs(algorithm, problem), problem, sequences
            )
        except InputError:
            raise on_fractions from None
    with suppress(AlgorithmError, TypeError, copy.Error):
        if unchanged and all(
            probabilities_of(algorithm, problem, start)[0]
            == probabilities_of(unforked, problem, start)[0]
            for start in starts
        ):
            return algorithm
    return unforked


def replayed_chances(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point]
) -> tuple[Probabilities, tuple[int, ...]]:
    """As `repeatable_assignment`, with the probabilities if anything was left to chance."""
    if not algorithm.randomised:
        return (), repeatable_assignment(algorithm, problem, requests)
    chances, assignment = probabilities_of(algorithm, problem, requests)
    if isinstance(algorithm.choose, CheckedFunction):
        with output_suppressed():
            if probabilities_of(algorithm, problem, requests)[0] != chances:
                message = (
                    f"{algorithm.choose.place}: the weights differ on a replay. {_BE_DETERMINISTIC}"
                )
                raise AlgorithmError(with_sequence(message, requests))
    return (chances if any(len(step) > 1 for step in chances) else ()), assignment


def repeatable_assignment(
    algorithm: Algorithm, problem: Problem, requests: Sequence[Point]
) -> tuple[int, ...]:
    """The assignment, from runs that must agree if the algorithm is a user's."""
    assignment = assignment_of(play(algorithm, problem, requests))
    if isinstance(algorithm.choose, CheckedFunction):
        with output_suppressed():
            again = assignment_of(play(algorithm, problem, requests))
        if again != assignment:
            step = next(at for at, j in enumerate(again) if j != assignment[at])
            message = (
                f"{place_of_function(algorithm.choose.function)}: the algorithm answers "
                f"differently on a replay: server {assignment[step]}, then server {again[step]}, "
                f"for the last request. {_BE_DETERMINISTIC}"
            )
            raise AlgorithmError(with_sequence(message, requests[: step + 1]))
    return assignment


def _can_be_forked(
    algorithm: Algorithm,
    problem: Problem,
    sequences: list[list[Point]],
    answers: list[tuple[int, ...]],
) -> bool:
    """Whether runs give the same answers when they are copied and interleaved."""
    states = [initial_state(problem) for _ in sequences]
    try:
        for requests in zip(*sequences, strict=True):
            pending = zip(states, requests, strict=True)
            states = [serve(algorithm, forked_state(algorithm, problem, s), r) for s, r in pending]
    except (AlgorithmError, TypeError, copy.Error):  # the last two: a memory with no copy
        return False
    return list(map(assignment_of, states)) == answers
