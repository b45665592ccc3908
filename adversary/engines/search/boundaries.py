"""Finding the nearest decision boundary: the point at which the algorithm changes its choice.

Each way to find it gives two points, just short of the boundary and just across it. If there is
no boundary in that direction, both are the request itself.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.search.plans import SHORT
from solvers.compiled.automaton_table import AutomatonTable, piece_index
from solvers.compiled.compiled_algorithm import CompiledAlgorithm, Kind
from solvers.compiled.jit import Records, inlined
from solvers.compiled.servers import Servers, count_up_to, free_at_or_after, free_at_or_before
from solvers.compiled.serving import choose_server, guess_boundary

# How far a request stands from a known boundary on its open side. That costs a little, so a ratio
# that is attained scores above one that is only approached.
_OPEN_SIDE_OFFSET = 1e-9
# Resolutions for bisection, in smallest gaps.
FINE, COARSE = 2.0**-26, 2.0**-9
_BRACKET = np.dtype([("short", np.float64), ("across", np.float64)])
_RECENT_BOUNDARIES = 4093
_MOST_PROBES = 200
# In resolutions. A guess that rounding put just below a probe counts as on it.
_GUESS_SLACK = 1e-3


class Bisection(NamedTuple):
    """For algorithms whose boundaries are not in a table."""

    # Probes are multiples of this, so that the boundary found does not depend on first guesses.
    resolution: float
    # The last boundary found between two servers, in a table hashed by the pair. It is tried
    # early, since an algorithm that ignores its history keeps it in the same place.
    recent: Records


def new_bisection(resolution: float) -> Bisection:
    return Bisection(resolution, np.zeros(_RECENT_BOUNDARIES, _BRACKET))


@inlined
def _next_free_bit(servers: Servers, bit: int, rightwards: bool) -> int:
    """The bit in `free_bits` of the next free server beyond `bit`, or 0 if there is none."""
    bits = servers.free_bits
    found = free_at_or_after(bits, bit + 1) if rightwards else free_at_or_before(bits, bit - 1)
    return found if found <= len(servers.positions) else 0


@inlined
def _points_beside(last_left: float, closed: bool, rightwards: bool) -> tuple[float, float]:
    """`last_left` is the last float on the left side, and `closed` says that side has the tie."""
    first_right = np.nextafter(last_left, math.inf)
    left = last_left if closed else last_left - _OPEN_SIDE_OFFSET
    right = first_right + _OPEN_SIDE_OFFSET if closed else first_right
    return (left, right) if rightwards else (right, left)


@inlined
def _threshold_boundary(algorithm: CompiledAlgorithm, row: Any, choice: int) -> tuple[float, float]:
    """Look up the boundary between the server `choice` and its next free neighbour."""
    bit, rightwards, table = choice + 1, row.nudge > 0, algorithm.thresholds
    neighbour = _next_free_bit(algorithm.servers, bit, rightwards)
    if neighbour == 0:
        return row.anchor, row.anchor
    last_left = table.last_left[min(bit, neighbour), max(bit, neighbour)]
    return _points_beside(last_left, table.ties_left, rightwards)


@inlined
def _automaton_boundary(automaton: AutomatonTable, row: Any) -> tuple[float, float]:
    """Look up the end of the current state's piece that holds the anchor."""
    rightwards = row.nudge > 0
    left_piece = piece_index(automaton, row.anchor) - (0 if rightwards else 1)
    if left_piece < automaton.state[0] or automaton.pieces[left_piece].last == math.inf:
        return row.anchor, row.anchor
    piece = automaton.pieces[left_piece]
    return _points_beside(piece.last, piece.closed > 0, rightwards)


@inlined
def _guessed_boundary(
    algorithm: CompiledAlgorithm, resolution: float, step: int, row: Any, choice: int
) -> tuple[float, float]:
    """By the algorithm's own formula, which rounding and ties can mislead."""
    rightwards = row.nudge > 0
    other = _next_free_bit(algorithm.servers, choice + 1, rightwards) - 1
    if other < 0:
        return row.anchor, row.anchor
    guess = guess_boundary(algorithm, step, min(choice, other), max(choice, other))
    left = np.floor(guess / resolution + _GUESS_SLACK) * resolution
    return (left, left + resolution) if rightwards else (left + resolution, left)


@inlined
def _bisect_boundary(
    algorithm: CompiledAlgorithm, bisection: Bisection, step: int, row: Any, choice: int
) -> tuple[float, float]:
    """Walk along the free servers until the choice changes, then bisect. Updates `recent`.

    Throughout the bisection the algorithm answers `choice` at `short`, and otherwise at `across`.
    """
    servers, resolution = algorithm.servers, bisection.resolution
    anchor, rightwards = row.anchor, row.nudge > 0
    short, across = anchor, anchor
    bit = count_up_to(servers.positions, anchor) + (0 if rightwards else 1)
    while across == short:
        bit = _next_free_bit(servers, bit, rightwards)
        if bit == 0:
            return anchor, anchor
        across = servers.positions[bit - 1]
        if across != short and choose_server(algorithm, step, across) == choice:
            short = across
    recent = bisection.recent[(choice * len(servers.positions) + bit) % len(bisection.recent)]
    forwards = resolution if rightwards else -resolution
    last_time = np.rint(row.request / resolution) * resolution
    # Five guesses come before the halving. One that is outside the bracket costs nothing.
    for attempt in range(_MOST_PROBES):
        if attempt < 2:  # both sides of this row's boundary when it was last played
            probe = last_time + attempt * (forwards if last_time == short else -forwards)
        elif attempt < 4:
            probe = recent.short if attempt == 2 else recent.across
        elif attempt == 4:  # the anchor may be on the boundary already
            probe = short + forwards if short == anchor else short
        else:
            probe = np.rint((short + across) / 2 / resolution) * resolution
        if min(short, across) < probe < max(short, across):
            same_choice = choose_server(algorithm, step, probe) == choice
            short, across = (probe, across) if same_choice else (short, probe)
        elif attempt > 4:
            break
    recent.short, recent.across = short, across
    return short, across


@inlined
def nudged_request(
    algorithm: CompiledAlgorithm, bisection: Bisection, step: int, row: Any, choice: int
) -> tuple[float, int]:
    """A plan row's request after its nudge, and its server. `choice` is that for the anchor."""
    stops_short = abs(row.nudge) == SHORT
    if algorithm.kind == Kind.WORK_FUNCTION or algorithm.kind == Kind.ROBUST_MATCHING:
        short, across = _guessed_boundary(algorithm, bisection.resolution, step, row, choice)
        if short == across:
            return short, choice
        request = short if stops_short else across
        if (request - row.anchor) * row.nudge >= 0:
            server = choose_server(algorithm, step, request)
            if (server == choice) == stops_short:
                return request, server
    if algorithm.kind == Kind.THRESHOLD_RULE:
        short, across = _threshold_boundary(algorithm, row, choice)
    elif algorithm.kind == Kind.AUTOMATON:
        short, across = _automaton_boundary(algorithm.automaton, row)
    else:
        short, across = _bisect_boundary(algorithm, bisection, step, row, choice)
    request = short if stops_short else across
    return request, choose_server(algorithm, step, request)
