"""Annealing for one algorithm on one problem, whether the algorithm is compiled or in Python."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

from adversary.clock import Clock
from adversary.engines.search.annealing_loop import EVALUATE_ONLY, Schedule, anneal_plan
from adversary.engines.search.boundaries import COARSE
from adversary.engines.search.callbacks import (
    ChoiceCallback,
    ExpectedCostCallback,
    PythonAlgorithm,
    problem_in_fast_numbers,
)
from adversary.engines.search.move_odds import FOR_DESCENT
from adversary.engines.search.plan_evaluation import Evaluator, new_evaluator
from adversary.engines.search.plans import Plan, ScoredPlan, slots_of, zero_cost_plan
from solvers.algorithms.online import Algorithm
from solvers.compiled.compiled_algorithm import Kind, compile_algorithm
from solvers.compiled.frame import Frame
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed

# A sequence that leaves a randomised algorithm in more states is too slow to search around.
_MOST_STATES = 200
# A trial's final descent has one step for so many of its annealing.
_STEPS_PER_DESCENT_STEP = 16


class TrialStart(NamedTuple):
    # The trial starts from the best of these.
    plans: Sequence[Plan]
    schedule: Schedule


class Annealer:
    """Never changes once it is built, so threads can share it."""

    def __init__(
        self, algorithm: Algorithm, problem: Problem, seconds: float | None, exact: bool = False
    ) -> None:
        """`seconds` is the run's time limit, by which a user's function is judged to hang.

        With `exact`, an algorithm in Python is given fractions, even if floats seem to do.
        """
        self.algorithm, self.problem, self.seconds = algorithm, problem, seconds
        self.frame = Frame(problem)
        self.compiled = compile_algorithm(
            algorithm, self.frame, problem.total_capacity, _MOST_STATES
        )
        self.is_compiled = not self.compiled.runs_in_python
        # If so, its worst cases also lie away from its boundaries, and take more kinds of move.
        self.may_read_history = problem.on_line and not (algorithm.rule or algorithm.randomised)
        self._slots = slots_of(self.frame)
        # The coordinate of each slot.
        self.slots = self._slots.positions
        self._shown_problem = (
            problem if self.is_compiled else problem_in_fast_numbers(algorithm, problem, exact)
        )

    @property
    def steps_per_trial(self) -> int:
        """Enough steps to converge, and few enough to restart often. Slow algorithms get fewer."""
        length = len(self.slots)
        if self.compiled.kind == Kind.THRESHOLD_RULE:
            steps = min(max(200 * length, 10_000), 3_000_000 // length)
        elif self.algorithm.randomised:
            steps = min(500 * length, 10_000) if self.is_compiled else min(60 * length, 600)
        elif self.is_compiled:
            steps = min(1500 * length, 30_000_000 // length**2)
        else:
            steps = min(max(150, 35 * length) * length, 60_000 // length)
        return max(100, steps)

    def anneal(self, start: TrialStart, clock: Clock) -> ScoredPlan:
        """Run one trial, and return the best plan that it saw."""
        evaluator = new_evaluator(self.compiled, self._slots)
        if self.is_compiled:
            find = _anneal_from_best(evaluator, start, clock)
            needs_descent = self.may_read_history and start.schedule.steps > 1
            return self._descend(evaluator, find, start.schedule, clock) if needs_descent else find
        with self._with_callback(evaluator, clock) as fine:
            # Calls to Python are slow, so boundaries are located finely only at the end.
            coarse = fine._replace(bisection=fine.bisection._replace(resolution=COARSE))
            return self._descend(
                fine, _anneal_from_best(coarse, start, clock), start.schedule, clock
            )

    def best_of(self, plans: Sequence[Plan], clock: Clock | None = None) -> ScoredPlan:
        """Play each plan as it is, and return the best."""
        return self.anneal(TrialStart(plans, EVALUATE_ONLY), clock or Clock())

    def compile_kernels(self) -> None:
        """Call this before the clock starts, so that compiling does not use up the time limit."""
        self.best_of([zero_cost_plan(self.slots)], Clock(deadline=0))

    def _descend(
        self, evaluator: Evaluator, find: ScoredPlan, schedule: Schedule, clock: Clock
    ) -> ScoredPlan:
        """Settle the positions of a find, by a short run that accepts no loss."""
        if find.score <= 0:
            return find
        steps = 1 + schedule.steps // _STEPS_PER_DESCENT_STEP
        descent = schedule._replace(steps=steps, temperature=0.0)
        if self.may_read_history:
            descent = descent._replace(move_odds=FOR_DESCENT, keeps_choices=True)
        refined = anneal_plan(evaluator, find.plan, descent, clock)
        return refined if refined.score > find.score else find

    @contextmanager
    def _with_callback(self, evaluator: Evaluator, clock: Clock) -> Iterator[Evaluator]:
        """The evaluator, connected to the algorithm in Python for as long as the block runs."""
        compiled = evaluator.algorithm
        target = PythonAlgorithm(self.algorithm, self._shown_problem, self.frame)
        callback = (
            ExpectedCostCallback(target, clock, compiled, _MOST_STATES)
            if self.algorithm.randomised
            else ChoiceCallback(target, clock)
        )
        compiled = compiled._replace(callback=compiled.callback._replace(address=callback.address))
        with closing(callback), self.algorithm.guard(self.seconds), output_suppressed():
            yield evaluator._replace(algorithm=compiled)


def _anneal_from_best(evaluator: Evaluator, start: TrialStart, clock: Clock) -> ScoredPlan:
    def score(plan: Plan) -> float:
        return anneal_plan(evaluator, plan, EVALUATE_ONLY, clock).score

    first_plan = max(start.plans, key=score) if len(start.plans) > 1 else start.plans[0]
    return anneal_plan(evaluator, first_plan, start.schedule, clock)
