"""The exact ratio of any code on a line: run it on unknown requests, down every branch.

Only full sequences matter (Lemma 2.1). A prefix is dropped when no set of slots for the optimum
leaves room to beat the best ratio so far.
"""

import math
from bisect import insort
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from operator import le
from typing import Any, NamedTuple

from adversary.clock import Clock
from adversary.engines.prove.branches import Brancher, Condition, OutOfTime
from adversary.engines.prove.gain_bound import GainBound
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.linear import (
    POSITIVE,
    ZERO,
    Linear,
    normal_form,
    requests_at,
    sign_of,
    unknown_requests,
)
from adversary.symbolic.path_condition import PathCondition, worst_in
from adversary.witness.sequence import Witness
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.problem import Problem, Rooms, slots_of
from solvers.model.state import State, initial_state, state_after
from solvers.user.watchdog import output_suppressed


class Subtree(NamedTuple):
    """The sequences whose first `depth` requests meet the conditions."""

    depth: int
    conditions: list[Condition]


@dataclass
class Tally:
    best: Witness
    finished: bool = True
    saw_float: bool = False
    # Filled when the walk was told to stop at a depth.
    subtrees: list[Subtree] = field(default_factory=list)


class _Prefix(NamedTuple):
    state: State
    online: Any
    # (request, its distance to each server), from left to right.
    ordered: list[tuple[Linear, list[Linear]]]
    # The state before the last request.
    earlier: State | None = None


# The rooms that the optimum may have left in a sequence that beats the best, and what each needs.
_Hopes = dict[Rooms, Condition | None]


class _Enough(Exception):
    """The claim is refuted, or the ratio is infinite."""


def walk(
    algorithm: Algorithm,
    problem: Problem,
    subtree: Subtree,
    best: Witness,
    clock: Clock,
    above: Fraction | None,
    stop_at: int | None = None,
) -> Tally:
    try:
        with algorithm.guard(None), output_suppressed():
            walker = _Walker(algorithm, problem, Tally(best), clock, above, stop_at)
            walker.enter(subtree)
    except OutOfTime:
        walker.tally.finished = False
    except _Enough:
        walker.tally.finished = walker.tally.best.limit == math.inf
    walker.tally.saw_float = walker.judge.saw_float
    return walker.tally


class _Walker:
    def __init__(
        self,
        algorithm: Algorithm,
        problem: Problem,
        tally: Tally,
        clock: Clock,
        above: Fraction | None,
        stop_at: int | None,
    ) -> None:
        self.algorithm, self.problem, self.tally = algorithm, problem, tally
        self.above, self.stop_at = above, stop_at
        count = max(problem.total_capacity - 1, 1)
        self.judge, self.gain_bound = Brancher(count, clock), GainBound(problem)
        self.unknowns = unknown_requests(problem, count, self.judge)
        self.scrutiny = GuardedRunner(algorithm, problem, self.judge)

    def enter(self, subtree: Subtree) -> None:
        for condition in subtree.conditions or self._between_the_ends():
            self.judge.assume(*condition)
        prefix = _Prefix(initial_state(self.problem), 0, [])
        for _ in range(subtree.depth):
            prefix = self._located(prefix, self._served(prefix.state))
        if len(self.judge.path) > len(subtree.conditions) > 0:
            raise InputError(f"{self.algorithm.name} answers differently on a replay.")
        if self.problem.k > 1:
            rooms = self.gain_bound.offline_choices(subtree.depth)
            self._visit(
                prefix,
                self._hopes(prefix, rooms) if subtree.depth else {self.problem.capacities: None},
            )

    def _between_the_ends(self) -> Iterator[Condition]:
        """A request beyond an end server changes no answer, and adds the same to both costs."""
        first, last = self.problem.servers[0], self.problem.servers[-1]
        for unknown in self.unknowns if self.algorithm.by_work else ():
            for inside in (unknown - first, last - unknown):
                yield normal_form(inside.terms, POSITIVE | ZERO)

    def _visit(self, prefix: _Prefix, hopes: _Hopes) -> None:
        if len(prefix.ordered) == self.stop_at:
            self.tally.subtrees.append(Subtree(len(prefix.ordered), self.judge.path))
            return
        rooms = self.gain_bound.offline_choices(len(prefix.ordered) + 1)
        rooms = [it for it in rooms if any(all(map(le, it[0], room)) for room in hopes)]
        conditions = [it for it in hopes.values() if it]
        # A subtree's conditions must settle its path without a confinement.
        confines = self.stop_at is None and 0 < len(conditions) == len(hopes)
        with self.judge.confined(conditions) if confines else nullcontext():
            for state in self.judge.paths(partial(self._served, prefix.state)) if hopes else ():
                for covered in self.judge.paths(partial(self._commutes, prefix.earlier, state)):
                    locate = partial(self._located, prefix, state)
                    for longer in () if covered else self.judge.paths(locate):
                        if left := self._hopes(longer, rooms):
                            self._visit(longer, left)

    def _commutes(self, earlier: State | None, state: State) -> bool:
        """Whether the last two requests, swapped, reach the same state at the same cost.

        Then only the order with the smaller server first is followed further.
        """
        if not (earlier and self.algorithm.by_work and len(state.free) > 1):
            return False
        (first, a), (second, b) = state.history[-2:]
        choose = self.algorithm.choose
        return (
            b < a
            and choose(earlier, second) == b
            and choose(state_after(earlier, second, b), first) == a
        )

    def _served(self, state: State) -> State:
        after = self.scrutiny.serve(state, self.unknowns[len(state.history)])
        if self.algorithm.black_box:
            point, off_ties = self.judge.example()
            requests = requests_at(self.problem, point[: len(after.history)])
            self.scrutiny.replay(after, requests, off_ties)
        return after

    def _located(self, prefix: _Prefix, state: State) -> _Prefix:
        """Once a request's place among the servers and requests is fixed, costs are linear."""
        request, j = state.history[-1]
        distances = [abs(request - server) for server in self.problem.servers]
        ordered = prefix.ordered.copy()
        insort(ordered, (request, distances), key=lambda entry: _Loosely(entry[0]))
        return _Prefix(state, prefix.online + distances[j], ordered, prefix.state)

    def _hopes(self, prefix: _Prefix, rooms: list[tuple[Rooms, list[int]]]) -> _Hopes:
        """With one server left the bound is exact, and this is a leaf."""
        leaf, hopes = len(prefix.state.free) == 1, {}
        for room, servers in rooms:
            parts = [entry[1][j] for entry, j in zip(prefix.ordered, servers, strict=True)]
            offline = sum(parts[1:], parts[0])
            online = prefix.online + self.gain_bound.gain(prefix.state.remaining, room)
            best = self.tally.best
            # While the best ratio is only approached, attaining it would be a gain too.
            signs = POSITIVE if best.ratio == best.limit else POSITIVE | ZERO
            terms = (online - offline * best.limit).terms
            condition = normal_form(terms, signs) if any(terms[1:]) else None
            if not (self.judge.can_have(*condition) if condition else sign_of(terms[0]) & signs):
                continue
            if leaf:
                self._record(online, offline, len(prefix.ordered), room)
            else:
                hopes[room] = condition
        return hopes

    def _record(self, online: Linear, offline: Linear, depth: int, room: Rooms) -> None:
        best = self.tally.best
        cell = PathCondition(self.judge.known, online, offline)
        if not (worst := worst_in(cell, Fraction(best.limit), self.above)):
            return
        limit, point = worst
        ending = [self.problem.servers[j] for j in slots_of(room)]
        found = Witness(
            (*requests_at(self.problem, point[:depth]), *ending), cell.ratio_at(point), limit
        )
        if found.merit[:2] > best.merit[:2]:
            self.tally.best = found
        if limit == math.inf or (self.above is not None and limit > self.above):
            raise _Enough


class _Loosely(NamedTuple):
    """Orders requests without telling a tie apart, since either order gives the same costs."""

    request: Linear

    def __lt__(self, other: Any) -> bool:
        terms, signs = normal_form((self.request - other.request).terms, POSITIVE)
        return (self.request.judge.leans(terms) > 0) != (signs == POSITIVE)
