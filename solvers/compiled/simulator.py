"""The batch simulator: an array of sequences in, their costs and ratios out."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.compiled.compiled_algorithm import CompiledAlgorithm, Kind, compile_algorithm
from solvers.compiled.frame import Frame
from solvers.compiled.harmonic_states import TOO_MANY_STATES
from solvers.compiled.jit import Floats, kernel
from solvers.compiled.serving import (
    choose_server,
    expected_cost,
    serve_request,
    start_sequence,
    store_request,
)
from solvers.compiled.simd_scoring import fits_simd, score_with_simd
from solvers.errors import InputError, TooManyStates
from solvers.model.problem import Problem

# Requests sorted at a time, so that the copy stays in the processor's cache.
_SORTED_AT_ONCE = 16_384


class Scores(NamedTuple):
    """Estimates in floats, with one entry for each sequence of a batch."""

    online_cost: Floats
    optimal_cost: Floats
    ratio: Floats


class Simulator:
    """Scores sequences on a line in floats. Within rounding of a tie it may decide wrongly."""

    def __init__(self, frame: Frame, compiled: CompiledAlgorithm) -> None:
        self.frame, self.compiled = frame, compiled

    @classmethod
    def of(cls, algorithm: Algorithm, problem: Problem) -> "Simulator | None":
        """The simulator for an algorithm, or None if on this problem it runs only in Python."""
        frame = Frame(problem)
        length = min(problem.total_capacity, limits.REQUESTS)
        compiled = compile_algorithm(algorithm, frame, length, limits.OUTCOMES)
        return None if compiled.runs_in_python else cls(frame, compiled)

    def score(self, batch: ArrayLike) -> Scores:
        """Score each row of `batch`, a sequence of positions."""
        requests = checked_batch(batch)
        origin, unit = float(self.frame.origin), float(self.frame.unit)
        if (origin, unit) == (0, 1):
            return self.score_in_frame(requests)
        online, optimal, ratio = self.score_in_frame((requests - origin) / unit)
        return Scores(online * unit, optimal * unit, ratio)

    def score_in_frame(self, coordinates: ArrayLike) -> Scores:
        """Like `score`, with positions and costs in the frame's coordinates."""
        batch, servers = np.ascontiguousarray(coordinates, dtype=np.float64), self.compiled.servers
        count, length = batch.shape
        self.frame.problem.require_room_for(length)
        slots = np.repeat(servers.positions, np.minimum(servers.capacities, length))
        scores = np.empty((3, count))
        online, optimal, ratio = scores
        if count > 1 and fits_simd(self.compiled, length):
            score_with_simd(self.compiled, slots, batch, scores[:2])
            require_finite(online)
        else:
            require_finite(batch)
            _fill_online_costs(self.compiled, batch, online)
            if online.min(initial=0) == TOO_MANY_STATES:
                raise TooManyStates(f"a row has more than {limits.OUTCOMES:,} states, the limit.")
            table, rows = np.empty(len(slots) - length + 1), 1 + _SORTED_AT_ONCE // max(length, 1)
            for block in (slice(first, first + rows) for first in range(0, count, rows)):
                _fill_optimal_costs(np.sort(batch[block]), slots, table, optimal[block])
        with np.errstate(divide="ignore", invalid="ignore"):
            np.divide(online, optimal, out=ratio)
        ratio[online == optimal] = 1
        return Scores(online, optimal, ratio)


def checked_batch(batch: ArrayLike) -> Floats:
    """The batch as a two-dimensional array of floats. Anything else is an `InputError`."""
    try:
        requests = np.asarray(batch, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a batch holds numbers, in rows of one length.") from None
    if requests.ndim != 2:
        raise InputError("a batch has two dimensions: one row for each sequence.")
    return requests


def require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError("a request in the batch is NaN or infinite.")


@kernel
def _fill_online_costs(algorithm: CompiledAlgorithm, batch: Floats, costs: Floats) -> None:
    """Write the algorithm's cost for each row of `batch`. For Harmonic it is the expected cost."""
    length = batch.shape[1]
    for row in range(len(batch)):
        if algorithm.kind == Kind.HARMONIC:
            for step in range(length):
                store_request(algorithm, step, batch[row, step])
            costs[row] = expected_cost(algorithm, length)
            continue
        start_sequence(algorithm)
        cost = 0.0
        for step in range(length):
            request = batch[row, step]
            server = choose_server(algorithm, step, request)
            serve_request(algorithm, step, request, server)
            cost += abs(request - algorithm.servers.positions[server])
        costs[row] = cost


@kernel
def _fill_optimal_costs(ordered: Floats, slots: Floats, table: Floats, costs: Floats) -> None:
    """Write the optimum for each row of `ordered`. The rows and `slots` are in ascending order.

    Some optimal matching keeps that order, so a dynamic program finds it: table[s] is the least
    cost of the requests so far with at most s slots skipped.
    """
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
