"""The exact competitive ratio of an automaton, by a dynamic program in integers.

V(state, U) is the most that ALG - c * OPT can still grow, where U is the room that the optimum has
left at each server. The ratio is at most c if and only if V is at most 0 at the start.
docs/methods.md has the argument.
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


def states_by_level(problem: Problem, states: States) -> list[list[int]]:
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


def _require_small_enough(problem: Problem, states: States) -> None:
    """Refuse an automaton for which one pass of the dynamic program takes too many additions."""
    levels, rooms = states_by_level(problem, states), rooms_by_level(problem.capacities)
    work = sum(
        len(later) * problem.k * sum(len(states[state]) for state in level)
        for level, later in zip(levels, rooms[1:], strict=True)
    )
    limits.require_at_most(work, limits.CHECKING_STEPS, "steps to check this automaton")


class PieceCosts:
    """The costs of the worst request in a piece, for each server that the optimum may give it.

    Costs are integers, in units of 1 / `scale`. `also_whole` are further numbers that must be
    whole in that unit.
    """

    def __init__(
        self, problem: Problem, states: States, also_whole: Sequence[Fraction] = ()
    ) -> None:
        self._problem = problem
        if isinstance(problem.space, FiniteMetric):
            self.scale = problem.space.scale
            self.diameter: int = max(map(max, problem.space.in_integers.distances))
            return
        bounds = [piece.bound for pieces in states for piece in pieces[:-1]]
        self.scale = common_denominator([*problem.servers, *bounds, *also_whole])
        limits.require_at_most(self.scale.bit_length(), limits.SCALE_BITS, "bits in a denominator")
        self._servers = list(map(self._whole, problem.servers))
        points = [*self._servers, *map(self._whole, bounds)]
        self.diameter = max(points) - min(points)

    def _whole(self, number: Fraction) -> int:
        return number.numerator * (self.scale // number.denominator)

    def by_piece(self, pieces: Sequence[Piece]) -> Iterator[tuple[Piece, list[Costs]]]:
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
    """Dinkelbach's iteration: raise c to the ratio of the sequence that is worst for c.

    It starts from `guess`, so that one pass confirms a right one.
    """
    _require_small_enough(problem, states)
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
    """ALG and OPT on the sequence with the largest ALG - c * OPT, and then the largest OPT."""
    costs, rooms = PieceCosts(problem, states), rooms_by_level(problem.capacities)
    levels = states_by_level(problem, states)
    # A value is (ALG - c * OPT) * c.denominator * spread + OPT, so one integer orders by both.
    spread = costs.diameter * problem.total_capacity + 1
    per_online, per_optimal = c.denominator * spread, 1 - c.numerator * spread
    # later[state][t] lists V(state, U - t), over the rooms U of this level in which t is free.
    later: dict[int | None, list[Sequence[int]]] = {None: [[0]] * problem.k}
    for depth in reversed(range(len(levels))):
        choices = _choices(rooms[depth], problem.k)
        reached = _rooms_reached(rooms[depth - 1] if depth else [], rooms[depth], problem.k)
        current: dict[int | None, list[Sequence[int]]] = {}
        for state in levels[depth]:
            # The most that one request adds, by the next state and by the optimum's server.
            gains: dict[int | None, list[int]] = {}
            for piece, row in costs.by_piece(states[state]):
                new = [per_online * online + per_optimal * optimal for online, optimal in row]
                gains[piece.with_room] = list(map(max, new, gains.get(piece.with_room, new)))
            best = [
                _largest_sums([(later[to][t], gain[t]) for to, gain in gains.items()])
                for t in range(problem.k)
            ]
            values = [max([best[t][rank] for t, rank in options]) for options in choices]
            current[state] = [[values[index] for index in indices] for indices in reached]
        later = current
    excess, optimal = divmod(values[0], spread)
    return (excess + c.numerator * optimal) // c.denominator, optimal


def _choices(rooms: Sequence[Rooms], k: int) -> list[list[tuple[int, int]]]:
    """For each room its free servers t, each with the room's rank among those where t is free."""
    ranks = [count() for _ in range(k)]
    return [[(t, next(ranks[t])) for t, free in enumerate(room) if free] for room in rooms]


def _rooms_reached(before: Sequence[Rooms], after: Sequence[Rooms], k: int) -> list[list[int]]:
    """For each server t, the index in `after` of each room of `before` once t has served."""
    index = {room: number for number, room in enumerate(after)}
    return [[index[after_serving(room, t)] for room in before if room[t]] for t in range(k)]


def _largest_sums(terms: list[tuple[Sequence[int], int]]) -> list[int]:
    """The entrywise maximum of `values + gain`, over the pairs (values, gain)."""
    best = [value + terms[0][1] for value in terms[0][0]]
    for values, gain in terms[1:]:
        best = [a if a > (total := b + gain) else total for a, b in zip(best, values, strict=True)]
    return best
