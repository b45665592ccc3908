"""What an online algorithm sees when a request arrives."""

from bisect import bisect_left
from typing import Any, NamedTuple

from solvers.problem import Point, Problem, Space


class State(NamedTuple):
    servers: tuple[Point, ...]
    capacities: tuple[int, ...]
    remaining: tuple[int, ...]
    free: tuple[int, ...]
    history: tuple[tuple[Point, int], ...]
    memory: dict[Any, Any]
    space: Space

    def distance(self, request: Point, j: int) -> Any:
        return self.space.distance(request, self.servers[j])


def opening_state(problem: Problem) -> State:
    free = tuple(range(problem.k))
    rooms = problem.capacities
    return State(problem.servers, rooms, rooms, free, (), {}, problem.space)


def state_after(state: State, request: Point, j: int) -> State:
    """The state once server j has taken the request. It shares `memory` with the old one."""
    servers, capacities, remaining, free, history, memory, space = state
    if remaining[j] == 1:
        at = free.index(j)
        free = free[:at] + free[at + 1 :]
    remaining = (*remaining[:j], remaining[j] - 1, *remaining[j + 1 :])
    return State(servers, capacities, remaining, free, (*history, (request, j)), memory, space)


def surrounding(state: State, request: Point) -> tuple[int, ...]:
    """The nearest free server on each side, or the one under the request (Definition 6.1)."""
    at = bisect_left(state.free, request, key=state.servers.__getitem__)
    if at < len(state.free) and state.servers[state.free[at]] <= request:
        return (state.free[at],)
    return state.free[max(at - 1, 0) : at + 1]
