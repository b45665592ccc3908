"""`prove --any-metric` and `--any-layout`: the exact ratio over a whole class of spaces.

The distances or positions are the unknowns of the symbolic execution that `prove` runs on a fixed
layout. At the end of each path, z3 is asked for a point and an offline assignment that beat the
best ratio so far. If there is one, the ratio is raised to the exact supremum for that assignment on
that path. A short search comes first, so that this is rare.
"""

import ast
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, permutations
from typing import Any

import z3

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.any_space.engine import run_space_search
from adversary.engines.any_space.exact_instance import exact_record
from adversary.engines.any_space.following import Follower
from adversary.engines.any_space.set_up import set_up_for_class
from adversary.engines.prove.branches import BranchExplorer, OutOfTime
from adversary.engines.prove.engine import DEFAULT_SECONDS, seed_caveat
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.coverage import ANY_LAYOUT, FLAGS, Coverage
from adversary.records.kinds.sequence import Result
from adversary.symbolic.concolic import ConcolicOracle, Values
from adversary.symbolic.guarded_run import GuardedRunner, cannot_follow
from adversary.symbolic.linear import POSITIVE, ZERO, CannotFollow, Linear, normal_form, unknowns
from adversary.symbolic.path_condition import Undecided, worst_in_cone
from adversary.symbolic.unknown_spaces import UnknownLayout, UnknownMetric, UnknownSpace
from adversary.symbolic.z3_formulas import Formulas
from adversary.witness.witness import least_ratio_close_to
from solvers import limits
from solvers.algorithms.online import Algorithm, assignment_of, on_symbolic_space
from solvers.errors import InputError, RandomisedAlgorithmError
from solvers.model.numbers import Ratio
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Problem, slots_of
from solvers.model.state import State, initial_state
from solvers.user.floats import AS_MEANT, RULE
from solvers.user.function import CheckedFunction
from solvers.user.watchdog import output_suppressed

_MOST_SLOTS = 6
_PATHS_TO_PROBE = 24


def run_class_proof(
    setup: Setup,
    template: Problem,
    spaces: str,
    clock: Clock,
    seconds: float | None = None,
    claim: Claim | None = None,
    progress: Progress = no_progress,
) -> Result:
    """The result has a `supremum` only if the proof was completed."""
    limits.require_at_most(template.total_capacity, _MOST_SLOTS, f"slots for `prove --{spaces}`")
    algorithm = set_up_for_class(setup, template, spaces)
    if algorithm.randomised:
        raise RandomisedAlgorithmError(algorithm.name)
    space = (UnknownLayout if spaces == ANY_LAYOUT else UnknownMetric)(template.capacities)
    above = claim.stop_above if claim else None
    with algorithm.guard(seconds), output_suppressed():
        clock = clock.within(seconds or DEFAULT_SECONDS)
        # Beyond the space's own unknowns, there is one for what the optimum pays for each request.
        with Formulas(space.count + space.length, clock) as formulas:
            new_proof = partial(_Proof, setup, algorithm, space, formulas, above, progress)
            new_proof().require_followable()
            progress("searching for a lower bound")
            opening = clock.within(clock.seconds_left / 4)
            found = run_space_search(setup, template, spaces, Budget(), claim, opening, grown={})
            proof = new_proof()
            complete = proof.raise_ratio_from(found.lower_bound)
        result = found if proof.worst is None else proof.record_of_worst()
    if complete and not least_ratio_close_to(proof.ratio) <= result.lower_bound <= proof.ratio:
        raise InputError(
            f"{algorithm.name} does not do on real numbers what it does on unknowns, so nothing is "
            "proved. Write constants as fractions."
        )
    section = {"method": "every branch, with z3", "complete": complete, FLAGS[spaces]: True}
    details = {
        key: value for key, value in result.details.items() if key not in ("search", "claim")
    }
    if complete:
        caveats = (RULE * proof.oracle.saw_float, seed_caveat(proof.runner.algorithm))
        coverage = Coverage(caveat="; ".join(filter(None, caveats)), spaces=spaces)
        section |= coverage.proof_fields(result.problem)
        details |= {"numbers": AS_MEANT} if proof.oracle.saw_float else {}
    result = replace(
        result, supremum=proof.ratio if complete else None, _details={**details, "proof": section}
    )
    return claim.judge(result, proving=True, uses_floats=algorithm.uses_floats) if claim else result


class _Proof:
    def __init__(
        self,
        setup: Setup,
        algorithm: Algorithm,
        space: UnknownSpace,
        formulas: Formulas,
        above: Fraction | None,
        progress: Progress,
    ) -> None:
        if isinstance(algorithm.choose, CheckedFunction):  # it is refused below if it needs floats
            algorithm = replace(algorithm, choose=replace(algorithm.choose, float_problem=None))
        self.setup, self.algorithm, self.space = setup, algorithm, space
        self.formulas, self.above, self.progress = formulas, above, progress
        self.oracle = BranchExplorer(formulas)
        self.oracle.unknown_noun = space.NOUN
        self.unknowns = unknowns(len(formulas.variables), self.oracle)
        self.problem, self.requests = space.symbolic(self.unknowns)
        self.ratio: Ratio = Fraction(1)
        # A point that attains or approaches `ratio`, once the proof has raised that.
        self.worst: Values | None = None

    def require_followable(self) -> None:
        """Follow the first paths, to refuse most code that is not linear before any search."""
        with suppress(OutOfTime):
            list(islice(self._paths(), _PATHS_TO_PROBE))

    def raise_ratio_from(self, ratio: Ratio) -> bool:
        """Follow every path, and say whether `self.ratio` is then the supremum."""
        self.ratio = ratio
        some_matching = self._some_matching()
        try:
            for number, online in enumerate(self._paths(), 1):
                self.progress(f"path {number}")
                while not self._is_settled() and (point := self._beating(online, some_matching)):
                    self._raise_ratio_at(point, online)
                if self._is_settled():
                    return self.ratio == math.inf
        except (OutOfTime, Undecided):
            return False
        return True

    def record_of_worst(self) -> Result:
        assert self.worst
        follower = Follower(self.algorithm, self.problem.on_line)
        values = self.worst[: self.space.count]
        scored = follower.score_exactly(self.space, values)
        known = [self.space.instance_at(values)]
        return exact_record(
            self.setup, self.algorithm, scored, known, self.above, Clock().within(10)
        )

    def _is_settled(self) -> bool:
        return self.ratio == math.inf or (self.above is not None and self.ratio > self.above)

    def _paths(self) -> Iterator[Linear]:
        """The algorithm's cost on each path."""
        for gap in self.space.server_gaps(self.unknowns):
            self.oracle.assume(*normal_form(gap.terms, POSITIVE))
        for slack in self.space.triangle_slacks(self.unknowns):
            self.oracle.assume(*normal_form(slack.terms, POSITIVE | ZERO))
        try:
            for runner in self.oracle.paths(self._set_up_runner):
                self.runner = runner
                for state in self._paths_from(initial_state(self.problem)):
                    choices = (*assignment_of(state), *state.free)
                    cost: Any = partial(self.problem.cost, self.requests, choices)
                    yield from self.oracle.paths(cost)
        except CannotFollow as refusal:  # in a built-in algorithm, which is not watched
            raise InputError(
                f"{self.algorithm.name} is not linear in the positions of the servers: it takes "
                f"{refusal}. `prove` takes one layout, and `search --any-layout` a lower bound."
            ) from None

    def _set_up_runner(self) -> GuardedRunner:
        algorithm = on_symbolic_space(self.algorithm, self.problem)
        if isinstance(algorithm.choose, CheckedFunction):
            _require_no_identity_tests(algorithm.choose)
        _require_state_in_memory(algorithm)
        return GuardedRunner(algorithm, self.problem, self.oracle, self.space)

    def _paths_from(self, state: State) -> Iterator[State]:
        """Each state in which one slot is left, so that the last request has no choice."""
        if sum(state.remaining) == 1:
            yield state
            return
        for after in self.oracle.paths(partial(self._serve_next, state)):
            yield from self._paths_from(after)

    def _serve_next(self, state: State) -> State:
        after = self.runner.serve(state, self.requests[len(state.history)])
        if self.runner.algorithm.black_box:
            _require_state_in_memory(self.runner.algorithm)
            point, off_ties = self.oracle.example()
            problem, requests = self.space.instance_at(point, len(after.history))
            self.runner.replay(after, requests, off_ties, problem)
        return after

    def _some_matching(self) -> Any:
        """The formula that the last unknowns are at least the distances in some assignment."""
        paid = self.unknowns[self.space.count :]

        def covers(step: int, j: int) -> Any:
            pieces = self.space.distance_pieces(self.unknowns, step, j)
            slacks = (paid[step] - piece for piece in pieces)
            return z3.And(
                [self.formulas.condition(slack.terms, POSITIVE | ZERO) for slack in slacks]
            )

        assignments = sorted(set(permutations(slots_of(self.space.capacities))))
        return z3.Or([z3.And([covers(*pair) for pair in enumerate(own)]) for own in assignments])

    def _beating(self, online: Linear, some_matching: Any) -> Values | None:
        """A point on the path with a higher ratio than any so far."""
        gain = online - sum(self.unknowns[self.space.count :]) * self.ratio
        return self.oracle.point_where(some_matching, self.formulas.condition(gain.terms, POSITIVE))

    def _raise_ratio_at(self, point: Values, online: Linear) -> None:
        """Go to the supremum on this path, with the assignment that is optimal at the point."""
        oracle = ConcolicOracle(point)
        problem, requests = self.space.symbolic(unknowns(len(point), oracle))
        offline: Any = problem.cost(requests, optimal_assignment(*self.space.instance_at(point)))
        conditions = [*self.oracle.path, *oracle.conditions.items()]
        self.ratio, self.worst = worst_in_cone(
            conditions, online, offline, Fraction(self.ratio), self.above, self.formulas.clock
        )


def _require_state_in_memory(algorithm: Algorithm) -> None:
    """A global variable could carry values from one space into another."""
    if not algorithm.resumable:
        what = "state outside state.memory, when the space is not fixed"
        raise cannot_follow(algorithm.name, what, "Keep it in state.memory, or in a class.")


def _require_no_identity_tests(function: CheckedFunction) -> None:
    """Neither `is` nor `type` asks the unknown, and both may tell where a request is."""
    for syntax in function.reachable.functions.values():
        for node in syntax.nodes:
            match node:
                case ast.Compare(left, [ast.Is() | ast.IsNot()], [right]) if ast.Constant in (
                    type(left),
                    type(right),
                ):
                    pass
                case ast.Compare(ops=operators) if {ast.Is, ast.IsNot} & set(map(type, operators)):
                    raise cannot_follow(
                        syntax.place(node), "`is`, when the space is not fixed", "Compare with ==."
                    )
                case ast.Name("type", ast.Load()):
                    raise cannot_follow(
                        syntax.place(node), "`type`, when the space is not fixed", "Leave it out."
                    )
