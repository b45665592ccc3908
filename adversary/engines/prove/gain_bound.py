"""The most that the rest of a sequence can add to ALG - c * OPT, whatever the algorithm does."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from operator import sub

from solvers.model.problem import Problem, Rooms, after_serving, rooms_by_level, slots_of


class GainBound:
    """A request that the algorithm sends to f and the optimum to u adds at most d(f, u).

    That is the triangle inequality, with c >= 1.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.gain = cache(self._gain)
        self.offline_choices = cache(self._offline_choices)

    def _gain(self, online_room: Rooms, offline_room: Rooms) -> Fraction:
        """The costliest matching between the two sides' empty slots."""
        if not any(online_room):
            return Fraction(0)
        f = next(j for j, room in enumerate(online_room) if room)
        partners = [j for j, room in enumerate(offline_room) if room]
        gains: Iterator[Fraction] = (
            self._problem.distance(self._problem.servers[f], u)
            + self.gain(after_serving(online_room, f), after_serving(offline_room, u))
            for u in (partners[-1:] if self._problem.on_line else partners)
        )
        return max(gains)

    def _offline_choices(self, count: int) -> list[tuple[Rooms, list[int]]]:
        """Each set of `count` slots, as the room that it leaves and as sorted servers."""
        capacities = self._problem.capacities
        rooms = rooms_by_level(capacities)[count]
        return [(room, slots_of(list(map(sub, capacities, room)))) for room in rooms]
