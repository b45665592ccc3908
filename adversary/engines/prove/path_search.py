"""The exact ratio of any code on a line, by branch and bound over its symbolic paths.

The requests are the unknowns. Only sequences that fill every slot matter (Lemma 2.1). A prefix is
pruned when no choice of slots for the optimum could let it beat the best ratio so far.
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
from adversary.engines.prove.branches import BranchExplorer, Condition, OutOfTime
from adversary.engines.prove.gain_bound import GainBound
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.linear import POSITIVE, ZERO, Linear, normal_form, sign_of
from adversary.symbolic.path_condition import PathCondition, Undecided, worst_in
from adversary.symbolic.requests import requests_at, unknown_requests
from adversary.symbolic.z3_formulas import Formulas
from adversary.witness.witness import Witness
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
class SubtreeResult:
    best: Witness
    finished: bool = True
    saw_float: bool = False
    # Filled when the search was told to stop at a depth.
    subtrees: list[Subtree] = field(default_factory=list)


class _Prefix(NamedTuple):
    """The first requests of a sequence, as unknowns."""

    state: State
    # The algorithm's cost so far.
    online: Any
    # (request, its distance to each server), from left to right.
    ordered: list[tuple[Linear, list[Linear]]]
    # The state before the last request.
    earlier: State | None = None


# Each room that the optimum may have left after a prefix that can still beat the best ratio, with
# the condition under which it can (None for always).
_Candidates = dict[Rooms, Condition | None]


class _Settled(Exception):
    """The claim is refuted, or the ratio is infinite."""


def search_subtree(
    algorithm: Algorithm,
    problem: Problem,
    subtree: Subtree,
    best: Witness,
    clock: Clock,
    above: Fraction | None,
    stop_at: int | None = None,
) -> SubtreeResult:
    """Improve on `best` in one subtree, or list its subtrees at the depth `stop_at`."""
    result = SubtreeResult(best)
    # The last request is no unknown: one server is left for it, and the worst place is known.
    formulas = Formulas(max(problem.total_capacity - 1, 1), clock)
    with formulas, algorithm.guard(None), output_suppressed():
        search = _PathSearch(algorithm, problem, result, formulas, above, stop_at)
        try:
            search.enter(subtree)
        except (OutOfTime, Undecided):
            result.finished = False
        except _Settled:
            result.finished = result.best.limit == math.inf
    result.saw_float = search.oracle.saw_float
    return result


class _PathSearch:
    def __init__(
        self,
        algorithm: Algorithm,
        problem: Problem,
        result: SubtreeResult,
        formulas: Formulas,
        above: Fraction | None,
        stop_at: int | None,
    ) -> None:
        self.algorithm, self.problem, self.result = algorithm, problem, result
        self.above, self.stop_at = above, stop_at
        self.clock = formulas.clock
        self.oracle, self.gain_bound = BranchExplorer(formulas), GainBound(problem)
        self.unknowns = unknown_requests(problem, len(formulas.variables), self.oracle)
        self.runner = GuardedRunner(algorithm, problem, self.oracle)

    def enter(self, subtree: Subtree) -> None:
        """Follow the subtree's conditions down to its root, and search from there."""
        for condition in subtree.conditions or self._between_the_ends():
            self.oracle.assume(*condition)
        prefix = _Prefix(initial_state(self.problem), 0, [])
        for _ in range(subtree.depth):
            prefix = self._locate_request(prefix, self._serve_next(prefix.state))
        if len(self.oracle.path) > len(subtree.conditions) > 0:
            raise InputError(f"{self.algorithm.name} answers differently on a replay.")
        if self.problem.k > 1:
            rooms = self.gain_bound.offline_choices(subtree.depth)
            self._visit(
                prefix,
                self._open_candidates(prefix, rooms)
                if subtree.depth
                else {self.problem.capacities: None},
            )

    def _between_the_ends(self) -> Iterator[Condition]:
        """A request beyond an end server changes no answer, and adds the same to both costs."""
        first, last = self.problem.servers[0], self.problem.servers[-1]
        for unknown in self.unknowns if self.algorithm.uses_work_function else ():
            for inside in (unknown - first, last - unknown):
                yield normal_form(inside.terms, POSITIVE | ZERO)

    def _visit(self, prefix: _Prefix, candidates: _Candidates) -> None:
        if len(prefix.ordered) == self.stop_at:
            self.result.subtrees.append(Subtree(len(prefix.ordered), self.oracle.path))
            return
        rooms = self.gain_bound.offline_choices(len(prefix.ordered) + 1)
        rooms = [
            (room, servers)
            for room, servers in rooms
            if any(all(map(le, room, earlier)) for earlier in candidates)
        ]
        conditions = [condition for condition in candidates.values() if condition]
        # A subtree's conditions must settle its path without `restricted_to`.
        restricts = self.stop_at is None and 0 < len(conditions) == len(candidates)
        with self.oracle.restricted_to(conditions) if restricts else nullcontext():
            for state in (
                self.oracle.paths(partial(self._serve_next, prefix.state)) if candidates else ()
            ):
                for covered in self.oracle.paths(partial(self._commutes, prefix.earlier, state)):
                    locate = partial(self._locate_request, prefix, state)
                    for longer in () if covered else self.oracle.paths(locate):
                        if left := self._open_candidates(longer, rooms):
                            self._visit(longer, left)

    def _commutes(self, earlier: State | None, state: State) -> bool:
        """Whether the last two requests, swapped, reach the same state at the same cost.

        Then only the order with the smaller server first is followed further.
        """
        if not (earlier and self.algorithm.uses_work_function and len(state.free) > 1):
            return False
        (first, a), (second, b) = state.history[-2:]
        choose = self.algorithm.choose
        return (
            b < a
            and choose(earlier, second) == b
            and choose(state_after(earlier, second, b), first) == a
        )

    def _serve_next(self, state: State) -> State:
        after = self.runner.serve(state, self.unknowns[len(state.history)])
        if self.algorithm.black_box:
            point, off_ties = self.oracle.example()
            requests = requests_at(self.problem, point[: len(after.history)])
            self.runner.replay(after, requests, off_ties)
        return after

    def _locate_request(self, prefix: _Prefix, state: State) -> _Prefix:
        """Branch on where the last request lies among servers and requests, so costs are linear."""
        request, j = state.history[-1]
        distances = [abs(request - server) for server in self.problem.servers]
        ordered = prefix.ordered.copy()
        insort(ordered, (request, distances), key=lambda entry: _WeakOrder(entry[0]))
        return _Prefix(state, prefix.online + distances[j], ordered, prefix.state)

    def _open_candidates(
        self, prefix: _Prefix, rooms: list[tuple[Rooms, list[int]]]
    ) -> _Candidates:
        """The rooms that the bound cannot prune. With one server left it is exact, and recorded."""
        leaf, candidates = len(prefix.state.free) == 1, {}
        for room, servers in rooms:
            parts = [entry[1][j] for entry, j in zip(prefix.ordered, servers, strict=True)]
            offline = sum(parts[1:], parts[0])
            online = prefix.online + self.gain_bound.gain(prefix.state.remaining, room)
            best = self.result.best
            # While the best ratio is only approached, attaining it would be a gain too.
            signs = POSITIVE if best.ratio == best.limit else POSITIVE | ZERO
            terms = (online - offline * best.limit).terms
            condition = normal_form(terms, signs) if any(terms[1:]) else None
            if not (self.oracle.can_have(*condition) if condition else sign_of(terms[0]) & signs):
                continue
            if leaf:
                self._record(online, offline, len(prefix.ordered), room)
            else:
                candidates[room] = condition
        return candidates

    def _record(self, online: Linear, offline: Linear, depth: int, room: Rooms) -> None:
        best = self.result.best
        path = PathCondition(self.oracle.known, online, offline)
        if not (worst := worst_in(path, Fraction(best.limit), self.above, clock=self.clock)):
            return
        limit, point = worst
        ending = [self.problem.servers[j] for j in slots_of(room)]
        found = Witness(
            (*requests_at(self.problem, point[:depth]), *ending), path.ratio_at(point), limit
        )
        if found.merit[:2] > best.merit[:2]:
            self.result.best = found
        if limit == math.inf or (self.above is not None and limit > self.above):
            raise _Settled


class _WeakOrder(NamedTuple):
    """Orders requests without telling a tie apart, since either order gives the same costs."""

    request: Linear

    def __lt__(self, other: Any) -> bool:
        terms, signs = normal_form((self.request - other.request).terms, POSITIVE)
        return (self.request.oracle.weak_sign(terms) > 0) != (signs == POSITIVE)
