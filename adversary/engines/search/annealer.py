"""One algorithm on one problem, made ready for the refiner."""

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.annealing_loop import ONCE, TrialStart, anneal
from adversary.engines.search.callbacks import BlackBox, RandomisedBox, stand_in
from adversary.engines.search.plans import (
    ANCHOR,
    COARSE,
    COLUMNS,
    FINE,
    SLOT,
    ScoredPlan,
    new_workspace,
)
from solvers.algorithms.online import Algorithm
from solvers.compiled.compiled_algorithm import THRESHOLD, compiled_form
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed

# A sequence that leaves a randomised algorithm more states is too slow to search around.
_MOST_STATES = 200


class Annealer:
    def __init__(
        self, algorithm: Algorithm, problem: Problem, patience: float | None, exact: bool = False
    ) -> None:
        """With `exact`, a function is shown fractions even while it is searched."""
        self.algorithm, self.problem, self.patience = algorithm, problem, patience
        self.frame = Frame(problem)
        self.compiled = compiled_form(algorithm, self.frame, problem.total_capacity, _MOST_STATES)
        self.is_compiled = not self.compiled.calls_back
        self.slots: Floats = np.repeat(self.compiled.servers, self.compiled.capacities)
        self._shown = problem if self.is_compiled else stand_in(algorithm, problem, exact)

    @property
    def steps(self) -> int:
        """Evaluations in one trial: enough to settle, and few enough to start anew often."""
        length = len(self.slots)
        if self.compiled.form == THRESHOLD:
            return max(100, min(max(200 * length, 10_000), 3_000_000 // length))
        if self.algorithm.randomised:
            return max(
                100, min(500 * length, 10_000) if self.is_compiled else min(60 * length, 600)
            )
        if self.is_compiled:
            return max(100, min(1500 * length, 30_000_000 // length**2))
        return max(100, min(max(150, 35 * length) * length, 60_000 // length))

    def resting_plan(self) -> Floats:
        """Each slot in turn, requested at its own position."""
        plan = np.zeros((len(self.slots), COLUMNS))
        plan[:, SLOT], plan[:, ANCHOR] = np.arange(len(self.slots)), self.slots
        return plan

    def best_of(self, plans: list[Floats], clock: Clock | None = None) -> ScoredPlan:
        return self.anneal(TrialStart(plans, ONCE), clock or Clock())

    def anneal(self, start: TrialStart, clock: Clock) -> ScoredPlan:
        plans, schedule = start
        compiled = self.compiled.twin()
        fine = new_workspace(compiled, self.frame.distances, FINE)
        if self.is_compiled:
            return anneal(compiled, fine, plans, schedule, clock)
        given = self.algorithm, self.frame, self._shown, clock
        black_box = (
            RandomisedBox(*given, compiled) if self.algorithm.randomised else BlackBox(*given)
        )
        compiled = compiled._replace(callback=black_box.address)
        with self.algorithm.guard(self.patience), output_suppressed():
            # Questions in Python are dear, so edges are located finely only at the end.
            find = anneal(compiled, fine._replace(grain=COARSE), plans, schedule, clock)
            if find.score > 0:
                settling = schedule._replace(steps=1 + schedule.steps // 20, temperature=0.0)
                find = max(
                    find,
                    anneal(compiled, fine, [find.plan], settling, clock),
                    key=lambda it: it.score,
                )
        black_box.close()
        return find

    def compile(self) -> None:
        """Compiling happens once on a machine, and must not eat the time limit."""
        self.best_of([self.resting_plan()], Clock(deadline=0))
