"""From a played plan, in floats, to a sequence of simple fractions with about its ratio."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import Plan
from adversary.symbolic.linear import CannotFollow
from adversary.symbolic.requests import requests_at
from adversary.witness.regions import worst_requests_for_rule, worst_requests_on_path
from adversary.witness.witness import Witness, witness_of
from solvers.algorithms.automaton import Piece, States
from solvers.algorithms.online import Algorithm, forked_state, requests_of, serve
from solvers.compiled.frame import Frame
from solvers.errors import AlgorithmError, TooManyStates
from solvers.model.line import sorted_matching
from solvers.model.numbers import power_of_ten_below, simplest_near
from solvers.model.problem import Problem
from solvers.model.state import initial_state

# The decimal places to which requests are rounded, in the order in which they are tried.
_PLACES, _PLACES_IF_RANDOMISED = (7, 3, 5, 2, 10), (4, 2, 3, 5, 8)
# The decimal places of the offsets that may put a rounded request back across a boundary.
_OFFSET_PLACES = (13, 11, 9, 7, 5)
# Limits on the linear program over a path condition: requests, and z3's units of work.
_MOST_REQUESTS_TO_OPTIMISE, _SOLVER_EFFORT = 40, 3_000_000


def witness_of_plan(annealer: Annealer, plan: Plan, clock: Clock) -> Witness:
    """An exact sequence on which the algorithm chooses as in the plan, with its exact ratio."""
    algorithm, problem, frame = annealer.algorithm, annealer.problem, annealer.frame
    coordinates, choices = plan["request"].tolist(), plan["choice"].tolist()
    requests = [frame.to_point(coordinate) for coordinate in coordinates]
    if not problem.on_line:
        return witness_of(algorithm, problem, requests)
    if algorithm.randomised:
        return _round_for_randomised(algorithm, frame, requests, clock)
    if algorithm.rule:
        offline = sorted_matching(requests, problem.slots)
        return worst_requests_for_rule(algorithm.rule, problem, choices, offline)
    if algorithm.automaton:
        path = _automaton_path(algorithm.automaton, frame, coordinates)
        return worst_requests_on_path(problem, path, sorted_matching(requests, problem.slots))
    return _round_for_deterministic(algorithm, frame, requests, choices, clock)


def _round_for_deterministic(
    algorithm: Algorithm, frame: Frame, requests: list[Fraction], choices: list[int], clock: Clock
) -> Witness:
    """The best of several roundings, for an algorithm whose boundaries are not known."""
    problem, candidates = frame.problem, []
    for places in _PLACES:
        rounded = [_round_request(frame, request, places) for request in requests]
        adjusted = _restore_choices(algorithm, problem, rounded, requests, choices)
        candidates.append(witness_of(algorithm, problem, adjusted))
        if clock.expired:
            break
    best = max(candidates, key=lambda witness: witness.merit)
    if len(requests) <= _MOST_REQUESTS_TO_OPTIMISE and not clock.expired:
        best = _worst_with_same_path_condition(algorithm, problem, best)
    # A function that computes in floats may not notice an offset, so no rounding may be best.
    unrounded = witness_of(algorithm, problem, requests)
    return unrounded if unrounded.ratio > best.limit * (1 + Fraction(1, 10**11)) else best


def _round_for_randomised(
    algorithm: Algorithm, frame: Frame, requests: list[Fraction], clock: Clock
) -> Witness:
    """The simplest of several roundings that has about the best ratio.

    Each is tried as it is, and with every request a tiny step back towards where it came from.
    """
    problem, candidates = frame.problem, [tuple(requests)]
    offset = power_of_ten_below(problem.smallest_gap) / 10**9

    def step_towards(start: Fraction, target: Fraction) -> Fraction:
        if abs(target - start) <= offset / 10:
            return start
        return start + offset if target > start else start - offset

    for places in _PLACES_IF_RANDOMISED:
        rounded = tuple(_round_request(frame, request, places) for request in requests)
        candidates += [rounded, tuple(map(step_towards, rounded, requests))]
    witnesses: list[Witness] = []
    for candidate in dict.fromkeys(candidates):
        if not (witnesses and clock.expired):
            with suppress(TooManyStates):
                witnesses.append(witness_of(algorithm, problem, candidate))
    if not witnesses:
        return witness_of(algorithm, problem, requests[:1])
    least = max(witness.ratio for witness in witnesses) * (1 - Fraction(1, 10**9))
    near_best = (witness for witness in witnesses if witness.ratio >= least)
    return max(near_best, key=lambda witness: witness.merit[2:])


def _automaton_path(
    states: States, frame: Frame, coordinates: list[float]
) -> Iterator[tuple[Sequence[Piece], int]]:
    """Each state that the run in floats passed through, with the index of the piece it took."""
    pieces, room = states[0], list(frame.problem.capacities)
    for coordinate in coordinates:
        in_floats = (piece._replace(bound=frame.to_float(piece.bound)) for piece in pieces[:-1])
        index = sum(not piece.holds(coordinate) for piece in in_floats)
        yield pieces, index
        taken = pieces[index]
        room[taken.server] -= 1
        pieces = states[(taken.with_room if room[taken.server] else taken.when_full) or 0]


def _round_request(frame: Frame, request: Fraction, places: int) -> Fraction:
    """A server within 10 ** -places smallest gaps of the request, or else a simple fraction."""
    tolerance = Fraction(1, 10**places)
    server = min(frame.problem.servers, key=lambda position: abs(position - request))
    if abs(server - request) <= tolerance * frame.unit:
        return Fraction(server)
    absolute = simplest_near(request, tolerance * frame.unit)
    in_frame = simplest_near(request, tolerance, frame.origin, frame.unit)
    return min(absolute, in_frame, key=lambda fraction: fraction.denominator)


def _restore_choices(
    algorithm: Algorithm,
    problem: Problem,
    rounded: Sequence[Fraction],
    unrounded: Sequence[Fraction],
    choices: Sequence[int],
) -> tuple[Fraction, ...]:
    """Move each rounded request by the least offset that gives its choice, or else unround it."""
    scale = power_of_ten_below(problem.smallest_gap)
    offsets = [sign * scale / 10**places for places in _OFFSET_PLACES for sign in (1, -1)]

    def attempts(request: Fraction, fallback: Fraction) -> Iterator[Fraction]:
        yield request
        yield from (request + offset for offset in offsets)
        yield fallback

    state = initial_state(problem)
    for request, fallback, choice in zip(rounded, unrounded, choices, strict=True):
        for attempt in attempts(request, fallback):
            after = serve(algorithm, forked_state(algorithm, problem, state), attempt)
            if after.history[-1][1] == choice:
                break
        state = after
    return requests_of(state)


def _worst_with_same_path_condition(
    algorithm: Algorithm, problem: Problem, witness: Witness
) -> Witness:
    """The worst sequence that takes the same branches of the code, if the code is linear.

    Those sequences form a polytope. Annealing stops near a vertex, and a linear program finds it.
    """
    from adversary.symbolic.path_condition import Undecided, path_condition_of, worst_in

    if isinstance(witness.ratio, float) or witness.ratio == 1:
        return witness
    with suppress(CannotFollow, AlgorithmError, Undecided):
        offline = sorted_matching(witness.requests, problem.slots)
        condition, _ = path_condition_of(algorithm, problem, witness.requests, offline)
        if not (worst := worst_in(condition, Fraction(1), effort=_SOLVER_EFFORT)):
            return witness
        limit, point = worst
        vertex = witness_of(algorithm, problem, requests_at(problem, point))
        if vertex.ratio >= condition.ratio_at(point) and limit >= witness.ratio:
            return vertex._replace(limit=max(limit, vertex.ratio))
    return witness
