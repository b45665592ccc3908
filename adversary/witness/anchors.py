"""Guessing the points that a sequence's requests approach: 1/2 for 0.500000000001."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction

from solvers.algorithms.automaton import piece_for
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import common_denominator, simplest_near
from solvers.model.problem import Problem
from solvers.model.state import free_neighbours

Points = tuple[Fraction, ...]
# How far a request may be from its anchor, in smallest gaps.
_SLACKS = tuple(Fraction(3, 10**places) for places in (15, 13, 12, 11, 9, 7, 5, 3))


def guess_anchors(
    algorithm: Algorithm, problem: Problem, requests: Points, assignment: Sequence[int]
) -> list[Points]:
    """Guesses that differ from the requests, from the nearest to the farthest.

    An anchor is a server or a known boundary if one is near. Otherwise it is a simple fraction,
    either as it stands or counted in steps of the coarsest grid that holds the servers.
    """
    servers, gap = problem.servers, problem.smallest_gap
    scale = common_denominator(problem.gaps)
    step = Fraction(math.gcd(*(int(width * scale) for width in problem.gaps)) or 1, scale)
    grids = dict.fromkeys([(servers[0] % step, step), (Fraction(0), Fraction(1))])
    boundaries = _boundaries_met(algorithm, problem, requests, assignment)
    landmarks = {}  # for each request that is not on a server or a boundary, the nearest of those
    for index, (request, known) in enumerate(zip(requests, boundaries, strict=True)):
        place = bisect_left(servers, request)
        nearby = (*servers[max(place - 1, 0) : place + 1], *known)
        if request not in nearby:
            landmarks[index] = min(nearby, key=lambda point: abs(point - request))
    guesses = {requests: None}
    for slack in _SLACKS:
        for origin, unit in grids:
            anchors = list(requests)
            for index, landmark in landmarks.items():
                simple = simplest_near(requests[index], slack * gap / unit, origin, unit)
                is_near = abs(landmark - requests[index]) <= slack * gap
                anchors[index] = landmark if is_near else simple
            guesses[tuple(anchors)] = None
    return list(guesses)[1:]


def _boundaries_met(
    algorithm: Algorithm, problem: Problem, requests: Points, assignment: Sequence[int]
) -> Iterator[list[Fraction]]:
    """For each request, the boundaries that a rule or an automaton compares it with."""
    free, room, state = list(range(problem.k)), list(problem.capacities), 0
    for request, j in zip(requests, assignment, strict=True):
        room[j] -= 1
        if algorithm.rule:
            left, right = free_neighbours(free, bisect_left(problem.servers, request))
            yield [] if left is None or right is None else [algorithm.rule.boundary(left, right)]
        elif algorithm.automaton:
            pieces = algorithm.automaton[state]
            yield [piece.bound for piece in pieces[:-1]]
            taken = piece_for(pieces, request)
            state = (taken.with_room if room[j] else taken.when_full) or 0
        else:
            yield []
        if not room[j]:
            free.remove(j)
