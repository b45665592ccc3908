"""The batch simulator: an array of sequences in, their costs and ratios out."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.compiled.compiled_algorithm import HARMONIC, HISTORY, CompiledForm, compiled_form
from solvers.compiled.frame import Frame
from solvers.compiled.harmonic_states import TOO_MANY_STATES, expected_cost
from solvers.compiled.jit import Floats, kernel
from solvers.compiled.serving import ask, commit, prepare, start
from solvers.compiled.simd_scoring import fits_lanes, new_lanes, score_in_lanes
from solvers.errors import InputError, TooManyStates
from solvers.model.problem import Problem

# Requests sorted at a time, so that the copy stays in the processor's cache.
_BLOCK = 16_384


class Scores(NamedTuple):
    online_cost: Floats
    optimal_cost: Floats
    ratio: Floats


class Simulator:
    """Scores sequences on a line in floats. Within rounding of a tie it may decide wrongly."""

    def __init__(self, frame: Frame, compiled: CompiledForm) -> None:
        self.frame, self.compiled = frame, compiled

    @classmethod
    def of(cls, algorithm: Algorithm, problem: Problem) -> "Simulator | None":
        """None if the algorithm has no compiled form on this problem."""
        frame = Frame(problem)
        length = min(problem.total_capacity, limits.REQUESTS)
        compiled = compiled_form(algorithm, frame, length, limits.OUTCOMES)
        return None if compiled.calls_back else cls(frame, compiled)

    def score(self, batch: ArrayLike) -> Scores:
        """Score each row of `batch`, a sequence of positions."""
        requests = checked_batch(batch)
        origin, unit = float(self.frame.origin), float(self.frame.unit)
        if (origin, unit) == (0, 1):
            return self.score_in_frame(requests)
        online, optimal, ratio = self.score_in_frame((requests - origin) / unit)
        return Scores(online * unit, optimal * unit, ratio)

    def score_in_frame(self, coordinates: ArrayLike) -> Scores:
        batch, compiled = np.ascontiguousarray(coordinates, dtype=np.float64), self.compiled
        count, length = batch.shape
        self.frame.problem.require_room_for(length)
        slots = np.repeat(compiled.servers, np.minimum(compiled.capacities, length))
        online, optimal, ratio = np.empty((3, count))
        if count > 1 and fits_lanes(compiled, length):
            lanes = new_lanes(compiled, length, len(slots))
            score_in_lanes(compiled, lanes, slots, batch, online, optimal)
            _require_finite(online)
        else:
            _require_finite(batch)
            (_expected_costs if compiled.form == HARMONIC else _online_costs)(
                compiled, batch, online
            )
            if online.min(initial=0) == TOO_MANY_STATES:
                raise TooManyStates(f"a row has more than {limits.OUTCOMES:,} states, the limit.")
            table, rows = np.empty(len(slots) - length + 1), 1 + _BLOCK // max(length, 1)
            for block in (slice(first, first + rows) for first in range(0, count, rows)):
                _optimal_costs(np.sort(batch[block]), slots, table, optimal[block])
        with np.errstate(divide="ignore", invalid="ignore"):
            np.divide(online, optimal, out=ratio)
        ratio[online == optimal] = 1
        return Scores(online, optimal, ratio)


def checked_batch(batch: ArrayLike) -> Floats:
    try:
        requests = np.asarray(batch, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a batch holds numbers, in rows of one length.") from None
    if requests.ndim != 2:
        raise InputError("a batch has two dimensions: one row for each sequence.")
    return requests


def _require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError("a request in the batch is NaN or infinite.")


@kernel
def _online_costs(compiled: CompiledForm, batch: Floats, costs: Floats) -> None:
    for row in range(len(batch)):
        start(compiled)
        cost = 0.0
        for step in range(batch.shape[1]):
            request = batch[row, step]
            prepare(compiled, step)
            j = ask(compiled, step, request)
            commit(compiled, step, request, j)
            cost += abs(request - compiled.servers[j])
        costs[row] = cost


@kernel
def _expected_costs(compiled: CompiledForm, batch: Floats, costs: Floats) -> None:
    for row in range(len(batch)):
        for step in range(batch.shape[1]):
            compiled.reals[HISTORY, step] = batch[row, step]
        costs[row] = expected_cost(compiled, batch.shape[1])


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
