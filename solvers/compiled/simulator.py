"""The batch simulator: an array of sequences in, their costs and ratios out."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers import limits
from solvers.compiled.frame import Frame
from solvers.compiled.free_set import servers_up_to
from solvers.compiled.jit import Floats, Ints, kernel, leading_zeros, trailing_zeros
from solvers.compiled.machine import CALLBACK, THRESHOLD, Machine, build_machine
from solvers.compiled.steps import ask, commit, prepare, start
from solvers.errors import InputError
from solvers.online import Algorithm
from solvers.problem import Problem

# Sequences that advance together, so that one's table look-ups overlap with the others'.
_LANES = 32
# Requests handled at a time, so that the sorted copy stays in the processor's cache.
_BLOCK = 16_384
_ONE_WORD = 62


class Scores(NamedTuple):
    online_cost: Floats
    optimal_cost: Floats
    ratio: Floats


class Simulator:
    """Scores sequences on a line in floats. Within rounding of a tie it may decide wrongly."""

    def __init__(self, frame: Frame, machine: Machine) -> None:
        self.frame, self.machine = frame, machine

    @classmethod
    def of(cls, algorithm: Algorithm, problem: Problem) -> "Simulator":
        frame = Frame(problem)
        machine = build_machine(algorithm, frame, min(problem.total_capacity, limits.REQUESTS))
        if machine.form == CALLBACK:
            raise InputError(f"{algorithm.name} has no compiled form on this problem.")
        return cls(frame, machine)

    def score(self, batch: ArrayLike) -> Scores:
        """Score each row of `batch`, a sequence of positions."""
        requests = np.asarray(batch, dtype=np.float64)
        if requests.ndim != 2:
            raise InputError("a batch has two dimensions: one row for each sequence.")
        origin, unit = float(self.frame.origin), float(self.frame.unit)
        if (origin, unit) == (0, 1):
            return self.score_in_frame(requests)
        online, optimal, ratio = self.score_in_frame((requests - origin) / unit)
        return Scores(online * unit, optimal * unit, ratio)

    def score_in_frame(self, coordinates: ArrayLike) -> Scores:
        batch, machine = np.ascontiguousarray(coordinates, dtype=np.float64), self.machine
        count, length = batch.shape
        self.frame.problem.require_room_for(length)
        slots = np.repeat(machine.servers, np.minimum(machine.capacities, length))
        table = np.empty(len(slots) - length + 1)
        online, optimal = np.empty(count), np.empty(count)
        in_lanes = machine.form == THRESHOLD and len(machine.servers) <= _ONE_WORD
        lanes = np.empty((_LANES, len(machine.servers) + 3), dtype=np.int64)
        rows = _LANES * max(1, _BLOCK // (_LANES * max(length, 1)))
        for first in range(0, count, rows):
            block = slice(first, first + rows)
            _optimal_costs(np.sort(batch[block]), slots, table, optimal[block])
            if not np.isfinite(optimal[block]).all():
                raise InputError("a request in the batch is NaN or infinite.")
            if in_lanes:
                _threshold_costs(machine, batch[block], lanes, online[block])
            else:
                _online_costs(machine, batch[block], online[block])
        with np.errstate(divide="ignore", invalid="ignore"):
            return Scores(online, optimal, np.where(online == optimal, 1.0, online / optimal))


@kernel
def _online_costs(machine: Machine, batch: Floats, costs: Floats) -> None:
    for row in range(len(batch)):
        start(machine)
        cost = 0.0
        for step in range(batch.shape[1]):
            request = batch[row, step]
            prepare(machine, step)
            j = ask(machine, step, request)
            commit(machine, step, request, j)
            cost += abs(request - machine.servers[j])
        costs[row] = cost


@kernel
def _threshold_costs(machine: Machine, batch: Floats, lanes: Ints, costs: Floats) -> None:
    """`_online_costs` for a free set of one word. A lane holds that word, then the room left."""
    servers, cuts = machine.servers, machine.cuts
    for first in range(0, len(batch), _LANES):
        width = min(_LANES, len(batch) - first)
        for lane in range(width):
            costs[first + lane], lanes[lane, 0] = 0.0, -1
            for j in range(len(servers)):
                lanes[lane, j + 1] = machine.capacities[j]
        for step in range(batch.shape[1]):
            for lane in range(width):
                request, free = batch[first + lane, step], lanes[lane, 0]
                bit = servers_up_to(servers, request)
                left = bit - leading_zeros(free << (63 - bit))
                right = bit + 1 + trailing_zeros(free >> (bit + 1))
                chosen = left + (right - left) * (request > cuts[left, right])
                lanes[lane, chosen] -= 1
                lanes[lane, 0] = free ^ ((lanes[lane, chosen] == 0) << chosen)
                costs[first + lane] += abs(request - servers[chosen - 1])


@kernel
def _optimal_costs(ordered: Floats, slots: Floats, table: Floats, costs: Floats) -> None:
    """Sorted requests against sorted slots; table[s] is the least cost with s slots skipped."""
    for row in range(len(ordered)):
        if len(table) == 1:
            cost = 0.0
            for rank in range(len(slots)):
                cost += abs(ordered[row, rank] - slots[rank])
            costs[row] = cost
            continue
        for skipped in range(len(table)):
            table[skipped] = 0.0
        for rank in range(ordered.shape[1]):
            least = math.inf
            for skipped in range(len(table)):
                cost = table[skipped] + abs(ordered[row, rank] - slots[rank + skipped])
                least = cost if cost < least else least
                table[skipped] = least
        costs[row] = table[-1]
