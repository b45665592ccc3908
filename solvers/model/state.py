"""What an online algorithm sees when a request arrives."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

from solvers.model.problem import Point, Problem, Rooms, Space


class State(NamedTuple):
    servers: tuple[Point, ...]
    capacities: tuple[int, ...]
    # How many more requests each server can take, and the indices of those that can take any.
    remaining: tuple[int, ...]
    free: tuple[int, ...]
    # Each earlier request, with the index of the server that took it.
    history: tuple[tuple[Point, int], ...]
    # The algorithm's own notes, kept from one request of a sequence to the next.
    memory: dict[Any, Any]
    space: Space

    def distance(self, request: Point, j: int) -> Any:
        return self.space.distance(request, self.servers[j])


def initial_state(problem: Problem) -> State:
    return state_with_room(problem, problem.capacities)


def state_with_room(problem: Problem, room: Rooms) -> State:
    """A state with these remaining capacities and no history, for a memoryless algorithm."""
    free = tuple(j for j, left in enumerate(room) if left)
    return State(problem.servers, problem.capacities, room, free, (), {}, problem.space)


def state_after(state: State, request: Point, j: int) -> State:
    """The state once server j has taken the request. It shares `memory` with the old one."""
    servers, capacities, remaining, free, history, memory, space = state
    if remaining[j] == 1:
        index = free.index(j)
        free = free[:index] + free[index + 1 :]
    remaining = (*remaining[:j], remaining[j] - 1, *remaining[j + 1 :])
    return State(servers, capacities, remaining, free, (*history, (request, j)), memory, space)


def free_neighbours(free: Sequence[int], first_right: int) -> tuple[int | None, int | None]:
    """The last free server before the index `first_right`, and the first from there on."""
    index = bisect_left(free, first_right)
    return free[index - 1] if index else None, free[index] if index < len(free) else None


def surrounding_servers(state: State, request: Point) -> tuple[int, ...]:
    """The nearest free server on each side, or the one under the request (Definition 6.1)."""
    left, right = free_neighbours(state.free, bisect_left(state.servers, request))
    if right is not None and state.servers[right] <= request:
        return (right,)
    return tuple(j for j in (left, right) if j is not None)
