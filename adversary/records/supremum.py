"""Proving a sequence record's supremum again, where its algorithm has finitely many states."""

from functools import partial

from adversary.checker.automaton_ratio import automaton_ratio
from adversary.records.fields import require_equal
from adversary.records.record import UncheckedProof
from solvers.algorithms.automaton import (
    Region,
    States,
    one_state_per_load,
    regions_of_rule,
    unroll,
)
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem, Rooms, count_load_pairs
from solvers.model.state import state_with_room

# The most pairs of loads, the algorithm's and the optimum's, for a thorough check and for a quick
# one. At capacity 1 they allow k=9 and k=7.
_MOST_PAIRS, _MOST_PAIRS_IF_QUICK = 50_000, 4000
NOT_RECHECKED = UncheckedProof(
    "the supremum fits the sequence, but was not re-checked; --prove does that"
)


def check_supremum(
    problem: Problem,
    supremum: Ratio,
    every_capacity: bool,
    algorithm: Algorithm | None,
    thorough: bool,
) -> list[str]:
    """Raise InputError if the supremum is false. Return a note if it is too hard to check."""
    rule = algorithm.rule if algorithm else None
    if rule and every_capacity and rule.mpfs_violation():
        raise InputError('"proof" covers every capacity, but the rule is not MPFS.')
    if algorithm and not (rule or algorithm.black_box) and every_capacity:
        raise InputError('"proof" covers every capacity, but the algorithm is no threshold rule.')
    most = _MOST_PAIRS if thorough else _MOST_PAIRS_IF_QUICK
    if rule and problem.k < most.bit_length() and not rule.mpfs_violation():
        problem = problem.at_capacity_one()  # the paper's Corollary 3.1
    states = count_load_pairs(problem.capacities, most) <= most and _states(algorithm, problem)
    if not states:
        return [NOT_RECHECKED]
    require_equal("supremum", supremum, automaton_ratio(problem, states, supremum))
    return []


def _states(algorithm: Algorithm | None, problem: Problem) -> States | None:
    """The algorithm as an automaton for these capacities, if it is known to be one."""
    if algorithm and algorithm.rule:
        return one_state_per_load(problem.capacities, partial(regions_of_rule, algorithm.rule))
    if algorithm and algorithm.automaton:
        return unroll(algorithm.automaton, problem.capacities)
    if not (algorithm and algorithm.memoryless and isinstance(problem.space, FiniteMetric)):
        return None
    return memoryless_states(algorithm, problem)


def memoryless_states(algorithm: Algorithm, problem: Problem) -> States:
    """The automaton, in a finite metric, of an algorithm that looks only at the room left."""
    assert isinstance(problem.space, FiniteMetric)
    points = problem.space.names

    def regions(room: Rooms) -> list[Region]:
        state = state_with_room(problem, room)
        return [Region("=", point, algorithm.choose(state, point)) for point in points]

    return one_state_per_load(problem.capacities, regions)
