"""The exact ratio of any code on a line: run it on unknown requests, down every branch.

Only full sequences matter (Lemma 2.1). A prefix is dropped when no set of slots for the optimum
leaves room to beat the best ratio so far.
"""

import math
from bisect import insort
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from adversary.certify.cells import Cell, worst_in
from adversary.certify.linear import (
    ANY_SIGN,
    POSITIVE,
    ZERO,
    Linear,
    Terms,
    normal_form,
    requests_at,
    sign_of,
    unknown_requests,
)
from adversary.certify.witness import Witness
from adversary.clock import Clock
from adversary.proving.branches import Brancher, Condition, OutOfTime
from adversary.proving.gain_bound import GainBound
from adversary.proving.scrutiny import Scrutiny
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.problem import Problem, Rooms, slots_of
from solvers.state import State, opening_state
from solvers.user.watchdog import silenced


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
        with algorithm.guard(None), silenced():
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
        self.scrutiny = Scrutiny(algorithm, problem, self.judge)

    def enter(self, subtree: Subtree) -> None:
        for condition in subtree.conditions:
            self.judge.assume(*condition)
        prefix = _Prefix(opening_state(self.problem), 0, [])
        for _ in range(subtree.depth):
            prefix = self._located(prefix, self._served(prefix.state))
        if len(self.judge.path) > len(subtree.conditions):
            raise InputError(f"{self.algorithm.name} answers differently on a replay.")
        if self.problem.k > 1:
            self._visit(prefix)

    def _visit(self, prefix: _Prefix) -> None:
        if len(prefix.ordered) == self.stop_at:
            self.tally.subtrees.append(Subtree(len(prefix.ordered), self.judge.path))
            return
        for state in self.judge.paths(partial(self._served, prefix.state)):
            for longer in self.judge.paths(partial(self._located, prefix, state)):
                if self._promising(longer):
                    self._visit(longer)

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
        return _Prefix(state, prefix.online + distances[j], ordered)

    def _promising(self, prefix: _Prefix) -> bool:
        """Whether to go deeper. With one server left the bound is exact, and this is a leaf."""
        leaf = len(prefix.state.free) == 1
        for room, servers in self.gain_bound.offline_choices(len(prefix.ordered)):
            parts = [entry[1][j] for entry, j in zip(prefix.ordered, servers, strict=True)]
            offline = sum(parts[1:], parts[0])
            online = prefix.online + self.gain_bound.gain(prefix.state.remaining, room)
            best = self.tally.best
            # While the best ratio is only approached, attaining it would be a gain too.
            signs = POSITIVE if best.ratio == best.limit else POSITIVE | ZERO
            terms = (online - offline * best.limit).terms
            if not any(terms[1:]):
                possible = bool(sign_of(terms[0]) & signs)
            else:
                possible = self.judge.can_have(*normal_form(terms, signs))
            if possible and not leaf:
                return True
            if possible:
                self._record(online, offline, len(prefix.ordered), room)
        return False

    def _record(self, online: Linear, offline: Linear, depth: int, room: Rooms) -> None:
        best = self.tally.best
        conditions: dict[Terms, int] = {}
        for terms, signs in self.judge.path:
            conditions[terms] = conditions.get(terms, ANY_SIGN) & signs
        cell = Cell(conditions, online, offline)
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
