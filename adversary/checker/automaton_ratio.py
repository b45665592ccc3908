"""The exact competitive ratio of an automaton, by a dynamic program in integers.

V(state, U) is the most that ALG - c * OPT can still grow while the optimum has the room U. The
ratio is at most c just when V is at most 0 at the start. docs/methods.md has the argument.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from solvers import limits
from solvers.algorithms.automaton import Piece, States, piece_for
from solvers.errors import InputError
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio, common_denominator
from solvers.model.problem import Problem, Rooms, after_serving, rooms_by_level

# What the algorithm and the optimum pay for one request.
Costs = tuple[int, int]


def levels_of(problem: Problem, states: States) -> list[list[int]]:
    """The states after each number of requests. Raises unless every run is feasible."""
    room_at: dict[int | None, Rooms] = {0: problem.capacities, None: (0,) * problem.k}
    levels = [[0]]
    while levels[-1]:
        levels.append([])
        for state in levels[-2]:
            for piece in states[state]:
                if not room_at[state][piece.server]:
                    raise InputError(f"state {state} uses server {piece.server}, which is full.")
                left, following = after_serving(room_at[state], piece.server), piece.with_room
                if following not in room_at:
                    assert following is not None
                    room_at[following] = left
                    levels[-1].append(following)
                elif room_at[following] != left:
                    raise InputError(
                        f"state {state} ends while there is room."
                        if following is None
                        else f"state {state} leads to state {following}, which is reached with "
                        "another load too: a cycle, or a wrong link."
                    )
    return levels[:-1]


def work_of(problem: Problem, states: States) -> int:
    """How many additions one pass takes. Raises past the limit."""
    levels, rooms = levels_of(problem, states), rooms_by_level(problem.capacities)
    work = sum(
        len(later) * problem.k * sum(len(states[state]) for state in level)
        for level, later in zip(levels, rooms[1:], strict=True)
    )
    limits.require_at_most(work, limits.CHECKING_STEPS, "steps to check this automaton")
    return work


class PieceCosts:
    """Where in a piece a request is worst, for each server that the optimum may give it."""

    def __init__(self, problem: Problem, states: States, also: Sequence[Fraction] = ()) -> None:
        self._problem = problem
        if isinstance(problem.space, FiniteMetric):
            self.scale = problem.space.scale
            self.diameter: int = max(map(max, problem.space.in_integers.distances))
            return
        bounds = (piece.bound for pieces in states for piece in pieces[:-1])
        self.scale = common_denominator([*problem.servers, *bounds, *also])
        limits.require_at_most(self.scale.bit_length(), limits.SCALE_BITS, "bits in a denominator")
        self._servers = list(map(self._whole, problem.servers))
        points = [*self._servers, *(self._whole(it.bound) for row in states for it in row[:-1])]
        self.diameter = max(points) - min(points)

    def _whole(self, number: Fraction) -> int:
        return number.numerator * (self.scale // number.denominator)

    def of(self, pieces: Sequence[Piece]) -> Iterator[tuple[Piece, list[Costs]]]:
        """Each piece with the costs by the optimum's server. In a metric, once for each point."""
        problem = self._problem
        if isinstance(problem.space, FiniteMetric):
            for point in problem.space.names:
                piece = piece_for(pieces, point)
                row = [self._whole(problem.distance(point, j)) for j in range(problem.k)]
                yield piece, [(row[piece.server], distance) for distance in row]
            return
        ends = [-math.inf, *(self._whole(piece.bound) for piece in pieces[:-1]), math.inf]
        for piece, low, high in zip(pieces, ends, ends[1:], strict=False):
            # As c >= 1, nothing in the piece's closure is worse than the point nearest the server.
            nearest = ((max(low, min(server, high)), server) for server in self._servers)
            own = self._servers[piece.server]
            yield piece, [(int(abs(x - own)), int(abs(x - server))) for x, server in nearest]


def automaton_ratio(problem: Problem, states: States, guess: Ratio) -> Ratio:
    """Dinkelbach's iteration. If the guess is right, one pass shows it."""
    work_of(problem, states)
    c = Fraction(guess) if 1 <= guess < math.inf else Fraction(1)
    while True:
        online, optimal = _worst_costs(problem, states, c)
        if online > c * optimal:
            if not optimal:
                return math.inf
            c = Fraction(online, optimal)
        elif optimal or c == 1:
            return c
        else:  # only sequences without any cost reach 0, so the guess was too high
            c = Fraction(1)


def _worst_costs(problem: Problem, states: States, c: Fraction) -> Costs:
    """The costs where ALG - c * OPT is largest, and among those where OPT is."""
    costs, rooms = PieceCosts(problem, states), rooms_by_level(problem.capacities)
    levels = levels_of(problem, states)
    # A value is gain * spread + OPT, so that one integer orders by both.
    spread = costs.diameter * problem.total_capacity + 1
    per_online, per_optimal = c.denominator * spread, 1 - c.numerator * spread
    # values[state][t]: V at U - t, for each room U of the level before in which t is free.
    values: dict[int | None, list[Sequence[int]]] = {None: [[0]] * problem.k}
    for depth in reversed(range(len(levels))):
        ranks = [count() for _ in range(problem.k)]
        # For each room, where its choices stand in the lists of the servers that are free in it.
        choices = [
            [(t, next(ranks[t])) for t, free in enumerate(room) if free] for room in rooms[depth]
        ]
        place = {room: at for at, room in enumerate(rooms[depth])}
        reached = [
            [
                place[after_serving(room, t)]
                for room in (rooms[depth - 1] if depth else ())
                if room[t]
            ]
            for t in range(problem.k)
        ]
        earlier: dict[int | None, list[Sequence[int]]] = {}
        for state in levels[depth]:
            gains: dict[int | None, list[int]] = {}
            for piece, row in costs.of(states[state]):
                new = [per_online * online + per_optimal * optimal for online, optimal in row]
                gains[piece.with_room] = list(map(max, new, gains.get(piece.with_room, new)))
            best = [
                _largest_sums([(values[to][t], it[t]) for to, it in gains.items()])
                for t in range(problem.k)
            ]
            value = [max([best[t][rank] for t, rank in options]) for options in choices]
            earlier[state] = [[value[at] for at in places] for places in reached]
        values = earlier
    gain, optimal = divmod(value[0], spread)
    return (gain + c.numerator * optimal) // c.denominator, optimal


def _largest_sums(terms: list[tuple[Sequence[int], int]]) -> list[int]:
    """For each place, the largest of a list's entry plus that list's gain."""
    best = [value + terms[0][1] for value in terms[0][0]]
    for values, gain in terms[1:]:
        best = [a if a > (total := b + gain) else total for a, b in zip(best, values, strict=True)]
    return best
