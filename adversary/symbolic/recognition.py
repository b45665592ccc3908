"""Recognising a user's function as a threshold rule or an automaton, for compiled code."""

import math
import random
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations

from adversary.clock import Clock
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.linear import CannotFollow
from adversary.symbolic.single_request import NO_MEMORY, NotFinite, StateExplorer
from solvers.algorithms.automaton import Automaton, Step, number_reachable_states, regions_of_rule
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.algorithms.threshold import BoundaryTable, ThresholdRule, Ties, pairs
from solvers.errors import InputError
from solvers.model.problem import Problem, Rooms, after_serving
from solvers.user.algorithm import trial_sequences
from solvers.user.floats import AS_MEANT
from solvers.user.function import CheckedFunction
from solvers.user.hidden_history import HistoryWasRead

# A class has a new memory once its instance is made.
_MOST_MEMORIES_OF_A_RULE = 2
_SAMPLED_SETS = 200


def recognise_finite_state(
    algorithm: Algorithm, problem: Problem, clock: Clock, runs: float, sampled: bool = False
) -> Algorithm:
    """The algorithm with its `rule` or `automaton` set, if about `runs` calls show it to be one.

    A `sampled` rule on many servers is compared on some free sets only, which suits no proof.
    """
    if not isinstance(algorithm.choose, CheckedFunction) or algorithm.randomised:
        return algorithm
    for recognise in (partial(_as_rule, sampled=sampled), _as_automaton):
        with suppress(NotFinite, HistoryWasRead, CannotFollow, InputError):
            known = recognise(algorithm, problem, clock, runs)
            GuardedRunner(algorithm, problem)  # raises if following it has left a trace
            compiled_form = replace(known, choose=known.rule or Automaton(known.automaton or ()))
            if all(
                assignment_of(play(compiled_form, problem, requests))
                == assignment_of(play(known, problem, requests))
                for requests in trial_sequences(problem)
            ):
                return known
    return algorithm


def _as_rule(
    algorithm: Algorithm, problem: Problem, clock: Clock, runs: float, sampled: bool
) -> Algorithm:
    """The function sees which servers are free and no more, so the rule fits every capacity."""
    k, exhaustive = problem.k, not sampled or 2**problem.k * problem.k <= runs
    if not problem.on_line or (2**k * k / 2 if exhaustive else k * k / 2) > runs:
        raise NotFinite
    explorer = StateExplorer(algorithm, problem.at_capacity_one(), True, math.inf, clock)
    table = {}
    ties: Ties = "left"
    for i, j in pairs(k):
        regions = [region for region, _ in explorer.regions(_room(k, (i, j)), NO_MEMORY)]
        if [region.server for region in regions] != [i, j]:
            raise NotFinite
        table[i, j] = regions[0].bound
        if regions[0].relation == "<" and table[i, j] < problem.servers[j]:
            ties = "right"
    rule = ThresholdRule(problem.servers, BoundaryTable(table), ties)
    memories: list[Hashable] = [NO_MEMORY]
    for memory in memories:
        for room in (_room(k, free) for free in _free_sets(k, exhaustive)):
            regions, left = map(list, zip(*explorer.regions(room, memory), strict=True))
            memories += set(left) - set(memories)
            if regions != regions_of_rule(rule, room) or len(memories) > _MOST_MEMORIES_OF_A_RULE:
                raise NotFinite
    facts = {"mpfs": not rule.mpfs_violation()} if exhaustive else {}
    plain = Algorithm(algorithm.name, rule, rule)
    return replace(
        _with_identity(algorithm, explorer, facts), rule=rule, set_up_for=lambda _: plain
    )


def _room(k: int, free: tuple[int, ...]) -> Rooms:
    return tuple(int(j in free) for j in range(k))


def _free_sets(k: int, exhaustive: bool) -> Iterator[tuple[int, ...]]:
    if exhaustive:
        return (free for size in range(k, 0, -1) for free in combinations(range(k), size))
    generator = random.Random(0)
    sizes = [*range(k, 0, -1 - k // 24), *[3, 4] * (_SAMPLED_SETS // 2)]
    return (tuple(generator.sample(range(k), size)) for size in sizes)


def _as_automaton(algorithm: Algorithm, problem: Problem, clock: Clock, runs: float) -> Algorithm:
    if math.prod(capacity + 1 for capacity in problem.capacities) * problem.k / 2 > runs:
        raise NotFinite
    explorer = StateExplorer(algorithm, problem, False, runs, clock)

    def steps(key: tuple[Rooms, Hashable]) -> Iterator[Step[tuple[Rooms, Hashable]]]:
        for region, memory in explorer.regions(*key):
            left = after_serving(key[0], region.server)
            yield region, (left, memory) if any(left) else None

    states = number_reachable_states((problem.capacities, NO_MEMORY), steps)
    return replace(_with_identity(algorithm, explorer, {}), automaton=states, set_up_for=None)


def _with_identity(
    algorithm: Algorithm, explorer: StateExplorer, facts: dict[str, bool]
) -> Algorithm:
    numbers = {"numbers": AS_MEANT} if explorer.oracle.saw_float else {}
    return replace(algorithm, identity={**algorithm.identity, **facts, **numbers})
