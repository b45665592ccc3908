"""An algorithm as arrays that kernels can run: its tables, and its state during one sequence."""

from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solvers.algorithms.online import Algorithm
from solvers.compiled.augmenting_paths import RobustMatching, new_robust_matching
from solvers.compiled.automaton_table import AutomatonTable, new_automaton_table
from solvers.compiled.frame import Frame
from solvers.compiled.harmonic_states import HarmonicStates, new_harmonic_states, rooms_fit_a_word
from solvers.compiled.jit import Floats, private_copy
from solvers.compiled.servers import Servers, new_servers
from solvers.compiled.threshold_table import ThresholdTable, new_threshold_table
from solvers.compiled.work_function_sweep import WorkFunction

# The widest layout, in smallest gaps, on which rounding in a sum of costs stays well below a real
# difference. On a wider one, an algorithm that compares such sums runs in Python.
_WIDEST_LAYOUT = 1e7
_LARGEST_WEIGHT = Fraction(10**100)


class Kind(IntEnum):
    THRESHOLD_RULE = 0
    AUTOMATON = 1
    WORK_FUNCTION = 2
    ROBUST_MATCHING = 3
    HARMONIC = 4
    # Any other algorithm runs in Python. It is asked for each choice or, if it is randomised,
    # for the expected cost of a whole sequence.
    PYTHON = 5
    RANDOMISED_PYTHON = 6


class Callback(NamedTuple):
    """A Python function that kernels call through `jit.call_back`."""

    address: int
    # One entry, in which a randomised algorithm's callback leaves its answer.
    expected_cost: Floats


class CompiledAlgorithm(NamedTuple):
    """One type for every kind of algorithm, so that each kernel is compiled only once.

    Of the fields after `requests`, only the one for `kind` is used.
    """

    # A `Kind`, as a plain integer, which numba passes to a kernel faster.
    kind: int
    servers: Servers
    # The requests of the current sequence, in order of arrival. Its length limits a sequence's.
    requests: Floats
    thresholds: ThresholdTable
    automaton: AutomatonTable
    work_function: WorkFunction
    robust_matching: RobustMatching
    harmonic: HarmonicStates
    callback: Callback

    @property
    def runs_in_python(self) -> bool:
        return self.kind in (Kind.PYTHON, Kind.RANDOMISED_PYTHON)

    def copy_for_thread(self) -> "CompiledAlgorithm":
        """A copy with its own state. The two large tables never change, and are shared."""
        shared = self.thresholds.last_left, self.automaton.pieces

        def copy(part: Any) -> Any:
            if isinstance(part, tuple):
                return type(part)(*map(copy, part))
            if isinstance(part, np.ndarray) and part.size:
                return part if any(part is table for table in shared) else private_copy(part)
            return part

        return CompiledAlgorithm(*map(copy, self))


def compile_algorithm(
    algorithm: Algorithm, frame: Frame, length: int, most_states: int
) -> CompiledAlgorithm:
    """Make room for `length` requests, and for `most_states` states of Harmonic at once.

    If the result runs in Python, the caller must still set its callback's address.
    """
    kind, problem = _kind_of(algorithm, frame), frame.problem
    weight = float(min(algorithm.lookback.weight, _LARGEST_WEIGHT)) if algorithm.lookback else 0.0
    terms = max(length, problem.k) + 2
    tolerance = 1e-14 * terms * (1 + weight) * (1 + float(np.ptp(frame.servers)))
    return CompiledAlgorithm(
        kind=kind.value,
        servers=new_servers(frame),
        requests=np.zeros(length),
        thresholds=new_threshold_table(algorithm.rule, frame),
        automaton=new_automaton_table(
            algorithm.automaton or () if kind == Kind.AUTOMATON else (), frame
        ),
        work_function=WorkFunction(weight, tolerance, np.zeros(length), np.zeros(length)),
        robust_matching=new_robust_matching(weight, tolerance, problem.k, length),
        harmonic=(
            new_harmonic_states(problem.capacities, most_states)
            if kind == Kind.HARMONIC
            else new_harmonic_states((), 0)
        ),
        callback=Callback(address=0, expected_cost=np.zeros(1)),
    )


def _kind_of(algorithm: Algorithm, frame: Frame) -> Kind:
    if algorithm.randomised:
        is_compiled = algorithm.lookback and rooms_fit_a_word(frame.problem.capacities)
        return Kind.HARMONIC if is_compiled else Kind.RANDOMISED_PYTHON
    if algorithm.rule:
        return Kind.THRESHOLD_RULE
    if algorithm.automaton:
        return Kind.AUTOMATON
    if algorithm.lookback and frame.problem.on_line and np.ptp(frame.servers) <= _WIDEST_LAYOUT:
        kinds = {"work-function": Kind.WORK_FUNCTION, "robust-matching": Kind.ROBUST_MATCHING}
        return kinds[algorithm.lookback.form]
    return Kind.PYTHON
