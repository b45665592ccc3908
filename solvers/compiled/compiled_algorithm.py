"""An algorithm as arrays that kernels can run: its settings and the state of one sequence."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.algorithms.automaton import States, piece_for
from solvers.algorithms.online import Algorithm
from solvers.algorithms.threshold import ThresholdRule, pairs
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints
from solvers.model.metric import FiniteMetric

# The last two give an expected cost for a whole sequence. EXPECTATION asks Python for it.
THRESHOLD, WORK_FUNCTION, ROBUST_MATCHING, CALLBACK, AUTOMATON, HARMONIC, EXPECTATION = range(7)
_FORMS = {"work-function": WORK_FUNCTION, "robust-matching": ROBUST_MATCHING}
# Rows of CompiledForm.reals: past requests in time order and sorted, used slots sorted, scratch.
HISTORY, ORDERED, USED, COSTS = range(4)
# Rows of CompiledForm.counts: room left, free servers as bits, and Robust-Matching's paths.
ROOM, FREE_BITS, MATCHED, END, LENGTH, NEXT, MOVED, CHANGED = range(8)
# An automaton has no paths, and keeps its state's first piece at the start of this row.
STATE = MATCHED
# Columns of an automaton's `cuts`, with a row for each piece: the largest request that it takes,
# whether that is the bound itself, the server, and the first pieces of the two next states.
CUT, CLOSED, SERVER, WITH_ROOM, WHEN_FULL = range(5)
# In smallest gaps. Past this, rounding in a sum of costs is too near a real difference.
_WIDEST = 1e7


class CompiledForm(NamedTuple):
    form: int
    servers: Floats
    capacities: Ints
    # Between the free servers i and j a request goes left if it is at most cuts[i + 1, j + 1].
    # Rows and columns 0 and k + 1 stand for "no free server on that side".
    cuts: Floats
    ties_left: bool
    # The algorithm's setting, or how many states of a randomised one are followed.
    weight: float
    # Costs that differ by less are a tie.
    tolerance: float
    callback: int
    reals: Floats
    counts: Ints

    @property
    def calls_back(self) -> bool:
        return self.form in (CALLBACK, EXPECTATION)

    def twin(self) -> "CompiledForm":
        """The same algorithm with state of its own, for another thread."""
        return self._replace(reals=self.reals.copy(), counts=self.counts.copy())


def compiled_form(algorithm: Algorithm, frame: Frame, length: int, states: int) -> CompiledForm:
    """For up to `length` requests, and `states` at once. One that calls back lacks its address."""
    form, weight, cuts = CALLBACK, 0.0, np.zeros((0, 0))
    width = max(length, frame.problem.k) + 2
    if algorithm.randomised:
        fits_a_word = sum(it.bit_length() for it in frame.problem.capacities) < 63
        form = HARMONIC if algorithm.lookback and fits_a_word else EXPECTATION
        width, weight = max(width, 4 * states), float(states)
    elif algorithm.rule:
        form, cuts = THRESHOLD, _cuts(algorithm.rule, frame)
    elif algorithm.automaton:
        form, cuts = AUTOMATON, _piece_table(algorithm.automaton, frame)
    elif algorithm.lookback and frame.problem.on_line and np.ptp(frame.servers) <= _WIDEST:
        form = _FORMS[algorithm.lookback.form]
        weight = float(min(algorithm.lookback.weight, Fraction(10**100)))
    return CompiledForm(
        form=form,
        servers=frame.servers,
        capacities=np.array(frame.problem.capacities),
        cuts=cuts,
        ties_left=algorithm.rule is None or algorithm.rule.ties == "left",
        weight=weight,
        tolerance=1e-14 * width * (1 + weight) * (1 + float(np.ptp(frame.servers))),
        callback=0,
        reals=np.zeros((4, width)),
        counts=np.zeros((8, width), dtype=np.int64),
    )


def _cuts(rule: ThresholdRule, frame: Frame) -> Floats:
    k = len(rule.servers)
    boundaries = np.zeros((k, k))
    for i, j in pairs(k):
        boundaries[i, j] = frame.to_float(rule.boundary(i, j))
    if rule.ties == "right":
        boundaries = np.nextafter(boundaries, -np.inf)
    cuts = np.full((k + 2, k + 2), np.inf)
    cuts[0] = -np.inf
    just_before = np.nextafter(frame.servers, -np.inf)
    cuts[1:-1, 1:-1] = np.minimum(np.maximum(boundaries, frame.servers[:, None]), just_before)
    return cuts


def _piece_table(states: States, frame: Frame) -> Floats:
    if isinstance(space := frame.problem.space, FiniteMetric):  # a point is its index
        states = tuple(
            tuple(piece_for(pieces, at)._replace(relation="<=", bound=at) for at in space.names)
            for pieces in states
        )
    first, to_float = np.cumsum([0, *map(len, states)]).tolist(), cache(frame.to_float)
    table = np.array(
        [
            (
                np.inf if relation == "else" else to_float(bound),
                relation != "<",
                server,
                first[with_room or 0],
                first[when_full or 0],
            )
            for pieces in states
            for relation, bound, server, with_room, when_full in pieces
        ],
        dtype=np.float64,
    )
    table[:, CUT] = np.where(table[:, CLOSED], table[:, CUT], np.nextafter(table[:, CUT], -np.inf))
    return table
