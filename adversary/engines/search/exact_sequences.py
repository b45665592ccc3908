"""From a plan in floats to an exact sequence that is at least as bad."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import CHOICE, REQUEST
from adversary.symbolic.linear import CannotFollow, requests_at
from adversary.witness.regions import worst_requests_for_rule, worst_requests_on_path
from adversary.witness.sequence import Witness, witness_of
from solvers.algorithms.automaton import Piece, States
from solvers.algorithms.online import Algorithm, forked_state, requests_of, serve
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats
from solvers.errors import AlgorithmError, TooManyStates
from solvers.model.line import sorted_matching
from solvers.model.numbers import power_of_ten_below, simplest_near
from solvers.model.problem import Problem
from solvers.model.state import initial_state

_TOLERANCES = (7, 3, 5, 2, 10)
_HAIRS = (13, 11, 9, 7, 5)
_LONGEST_FOR_CELLS = 40
_CELL_EFFORT = 3_000_000


def witness_of_plan(annealer: Annealer, plan: Floats, clock: Clock) -> Witness:
    algorithm, problem, frame = annealer.algorithm, annealer.problem, annealer.frame
    choices = plan[:, CHOICE].astype(int).tolist()
    requests = [frame.to_point(coordinate) for coordinate in plan[:, REQUEST].tolist()]
    if not problem.on_line:
        return witness_of(algorithm, problem, requests)
    if algorithm.randomised:
        return _snapped_obliviously(annealer, requests, clock)
    if algorithm.rule:
        return worst_requests_for_rule(
            algorithm.rule, problem, choices, sorted_matching(requests, problem.slots)
        )
    if algorithm.automaton:
        path = _path(algorithm.automaton, frame, plan[:, REQUEST].tolist())
        return worst_requests_on_path(problem, path, sorted_matching(requests, problem.slots))
    candidates = []
    for places in _TOLERANCES:
        simple = [
            _simplest_near(annealer, request, Fraction(1, 10**places)) for request in requests
        ]
        followed = _following(algorithm, problem, simple, requests, choices)
        candidates.append(witness_of(algorithm, problem, followed))
        if clock.expired:
            break
    best = max(candidates, key=lambda witness: witness.merit)
    if len(requests) <= _LONGEST_FOR_CELLS and not clock.expired:
        best = _worst_in_its_cell(algorithm, problem, best)
    # A float function can be nudged no finer than floats go, so the raw sequence may be best.
    raw = witness_of(algorithm, problem, requests)
    return raw if raw.ratio > best.limit * (1 + Fraction(1, 10**11)) else best


def _snapped_obliviously(annealer: Annealer, requests: list[Fraction], clock: Clock) -> Witness:
    """Simple requests, with what is left of each made 0, a hair, or a still finer hair."""
    scale, candidates = power_of_ten_below(annealer.problem.smallest_gap), [tuple(requests)]
    for places in (4, 2, 3, 5, 8):
        simple = [_simplest_near(annealer, it, Fraction(1, 10**places)) for it in requests]
        rests = [it - near for it, near in zip(requests, simple, strict=True)]
        signs = [(it > scale / 10**10) - (it < -scale / 10**10) for it in rests]
        candidates.append(tuple(simple))
        candidates.append(tuple(a + b * scale / 10**9 for a, b in zip(simple, signs, strict=True)))
    witnesses: list[Witness] = []
    for candidate in dict.fromkeys(candidates):
        if not (witnesses and clock.expired):
            with suppress(TooManyStates):
                witnesses.append(witness_of(annealer.algorithm, annealer.problem, candidate))
    if not witnesses:
        return witness_of(annealer.algorithm, annealer.problem, requests[:1])
    least = max(it.ratio for it in witnesses) * (1 - Fraction(1, 10**9))
    return max((it for it in witnesses if it.ratio >= least), key=lambda it: it.merit[2:])


def _path(
    states: States, frame: Frame, coordinates: list[float]
) -> Iterator[tuple[Sequence[Piece], int]]:
    """Each state that the floats led to, with the place of the piece that they took."""
    pieces, room = states[0], list(frame.problem.capacities)
    for coordinate in coordinates:
        rounded = (it._replace(bound=frame.to_float(it.bound)) for it in pieces[:-1])
        place = sum(not it.holds(coordinate) for it in rounded)
        yield pieces, place
        piece = pieces[place]
        room[piece.server] -= 1
        pieces = states[(piece.with_room if room[piece.server] else piece.when_full) or 0]


def _simplest_near(annealer: Annealer, request: Fraction, tolerance: Fraction) -> Fraction:
    origin, unit = annealer.frame.origin, annealer.frame.unit
    server = min(annealer.problem.servers, key=lambda position: abs(position - request))
    if abs(server - request) <= tolerance * unit:
        return Fraction(server)
    relative, absolute = (
        simplest_near(request, tolerance, origin, unit),
        simplest_near(request, tolerance * unit),
    )
    return min(absolute, relative, key=lambda it: it.denominator)


def _following(
    algorithm: Algorithm,
    problem: Problem,
    simple: Sequence[Fraction],
    raw: Sequence[Fraction],
    choices: Sequence[int],
) -> tuple[Fraction, ...]:
    """The simple requests, each moved by the least hair that keeps the algorithm's choice."""
    scale = power_of_ten_below(problem.smallest_gap)

    def tries(request: Fraction, fallback: Fraction) -> Iterator[Fraction]:
        yield request
        for places in _HAIRS:
            yield from (request + sign * scale / 10**places for sign in (1, -1))
        yield fallback

    state = initial_state(problem)
    for request, fallback, j in zip(simple, raw, choices, strict=True):
        for attempt in tries(request, fallback):
            after = serve(algorithm, forked_state(algorithm, problem, state), attempt)
            if after.history[-1][1] == j:
                break
        state = after
    return requests_of(state)


def _worst_in_its_cell(algorithm: Algorithm, problem: Problem, witness: Witness) -> Witness:
    """Annealing stops near a corner of a cell; a linear program finds the corner itself."""
    from adversary.symbolic.path_condition import Undecided, path_condition_of, worst_in

    if isinstance(witness.ratio, float) or witness.ratio == 1:
        return witness
    with suppress(CannotFollow, AlgorithmError, Undecided):
        offline = sorted_matching(witness.requests, problem.slots)
        cell, _ = path_condition_of(algorithm, problem, witness.requests, offline)
        if not (worst := worst_in(cell, Fraction(1), effort=_CELL_EFFORT)):
            return witness
        limit, point = worst
        corner = witness_of(algorithm, problem, requests_at(problem, point))
        if corner.ratio >= cell.ratio_at(point) and limit >= witness.ratio:
            return corner._replace(limit=max(limit, corner.ratio))
    return witness
