"""One algorithm on one problem, made ready for the refiner."""

import numpy as np

from adversary.clock import Clock
from adversary.search.anneal import ONCE, Find, Schedule, anneal
from adversary.search.black_box import BlackBox, stand_in
from adversary.search.plans import ANCHOR, COLUMNS, SLOT, new_board
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats
from solvers.compiled.machine import CALLBACK, THRESHOLD, build_machine
from solvers.online import Algorithm
from solvers.problem import Problem
from solvers.user.watchdog import silenced


class Arena:
    def __init__(
        self, algorithm: Algorithm, problem: Problem, patience: float | None, exact: bool = False
    ) -> None:
        """With `exact`, a function is shown fractions even while it is searched."""
        self.algorithm, self.problem, self.patience = algorithm, problem, patience
        self.frame = Frame(problem)
        self.machine = build_machine(algorithm, self.frame, problem.total_capacity)
        self.compiled = self.machine.form != CALLBACK
        self.slots: Floats = np.repeat(self.machine.servers, self.machine.capacities)
        self._shown = problem if self.compiled else stand_in(algorithm, problem, exact)

    @property
    def steps(self) -> int:
        """Evaluations in one trial: enough to pay for Optuna, and few enough to steer often."""
        length = len(self.slots)
        if self.machine.form == THRESHOLD:
            return max(100, min(max(200 * length, 10_000), 3_000_000 // length))
        if self.compiled:
            return max(100, min(1500 * length, 30_000_000 // length**2))
        return max(100, min(150 * length, 60_000 // length))

    def resting_plan(self) -> Floats:
        """Each slot in turn, requested at its own position."""
        plan = np.zeros((len(self.slots), COLUMNS))
        plan[:, SLOT], plan[:, ANCHOR] = np.arange(len(self.slots)), self.slots
        return plan

    def refine(self, plan: Floats, schedule: Schedule, clock: Clock) -> Find:
        machine = self.machine.twin()
        board = new_board(machine, self.frame.distances)
        if self.compiled:
            return anneal(machine, board, plan, schedule, clock)
        black_box = BlackBox(self.algorithm, self.frame, self._shown, clock)
        with self.algorithm.guard(self.patience), silenced():
            find = anneal(
                machine._replace(callback=black_box.address), board, plan, schedule, clock
            )
        black_box.close()
        return find

    def compile(self) -> None:
        """Compiling happens once on a machine, and must not eat the time limit."""
        self.refine(self.resting_plan(), ONCE, Clock(deadline=0))
