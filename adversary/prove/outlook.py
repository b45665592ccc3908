"""The most that the rest of a sequence can add to ALG - c * OPT, whatever the algorithm does."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from solvers.problem import Problem

Rooms = tuple[int, ...]


class Outlook:
    """A request that the algorithm gives f and the optimum u adds at most d(f, u), as c >= 1."""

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
            + self.gain(one_less(online_room, f), one_less(offline_room, u))
            for u in (partners[-1:] if self._problem.on_line else partners)
        )
        return max(gains)

    def _offline_choices(self, count: int) -> list[tuple[Rooms, list[int]]]:
        """Each set of `count` slots, as the room that it leaves and as sorted servers."""
        capacities = self._problem.capacities
        return [
            (
                tuple(capacity - load for capacity, load in zip(capacities, loads, strict=True)),
                slots_of(loads),
            )
            for loads in _loads(capacities, count)
        ]


def one_less(rooms: Rooms, j: int) -> Rooms:
    return (*rooms[:j], rooms[j] - 1, *rooms[j + 1 :])


def slots_of(rooms: Rooms) -> list[int]:
    return [j for j, room in enumerate(rooms) for _ in range(room)]


def _loads(capacities: Rooms, count: int) -> Iterator[Rooms]:
    if not capacities:
        yield ()
        return
    for load in range(max(0, count - sum(capacities[1:])), min(capacities[0], count) + 1):
        yield from ((load, *rest) for rest in _loads(capacities[1:], count - load))
