"""An algorithm's worst case in a moment: exact where that is cheap, and else by a short search."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.prove.free_sets import FreeSetProgram
from adversary.engines.search.annealer import Refiner
from adversary.engines.search.annealing_loop import ONCE, ScoredPlan
from adversary.engines.search.plans import ANCHOR, REQUEST
from adversary.engines.search.trial_starts import Parts, propose
from adversary.symbolic.recognition import recognise_finite_state
from adversary.witness.automaton_worst_case import AutomatonProgram
from solvers.algorithms.automaton import unrolled
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.compiled.jit import Floats
from solvers.errors import InputError
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem, count_pairs
from solvers.user.watchdog import output_suppressed

# Pairs of loads that take some milliseconds: nine servers of capacity 1.
_CHEAP_PAIRS = 50_000
_RUNS_TO_RECOGNISE = 1500


class Counterexample(NamedTuple):
    """A plan, with the slots of the layout that it was found on."""

    plan: Floats
    slots: Floats

    def on(self, refiner: Refiner) -> Floats:
        """Each request keeps its share of its gap."""
        plan = self.plan.copy()
        for column in (ANCHOR, REQUEST) if refiner.problem.on_line else ():
            plan[:, column] = np.interp(plan[:, column], self.slots, refiner.slots)
        return plan


class Score(NamedTuple):
    ratio: Ratio
    exact: bool = False
    counterexample: Counterexample | None = None
    failed: bool = False


class Effort(NamedTuple):
    seed: int
    trials: int
    # Replayed first. If the ratio then is outside `worthwhile`, no trial is spent on it.
    earlier: Sequence[Counterexample] = ()
    worthwhile: tuple[float, float] = (0.0, np.inf)


def scored(
    setup: Callable[[Problem], Algorithm], problem: Problem, effort: Effort, clock: Clock
) -> Score:
    algorithm = setup(problem)
    with algorithm.guard(None), output_suppressed():
        if algorithm.black_box and count_pairs(problem.capacities, _CHEAP_PAIRS) <= _CHEAP_PAIRS:
            algorithm = recognise_finite_state(algorithm, problem, clock, _RUNS_TO_RECOGNISE)
        if (ratio := exact_worst_case(algorithm, problem)) is not None:
            return Score(ratio, exact=True)
        return retry_if_randomised(algorithm, lambda it: _searched(it, problem, effort, clock))


def exact_worst_case(algorithm: Algorithm, problem: Problem) -> Ratio | None:
    rule, capacities = algorithm.rule, problem.capacities
    if rule and problem.total_capacity > problem.k and not rule.mpfs_violation():
        capacities = (1,) * problem.k
    if count_pairs(capacities, _CHEAP_PAIRS) <= _CHEAP_PAIRS:
        with suppress(InputError):
            if rule:
                return FreeSetProgram(rule, capacities).worst_case(Clock())[0]
            if algorithm.automaton:
                program = AutomatonProgram(problem, unrolled(algorithm.automaton, capacities))
                return program.worst_case(Clock(), None)[0].limit
    return None


def _searched(algorithm: Algorithm, problem: Problem, effort: Effort, clock: Clock) -> Score:
    refiner = Refiner(algorithm, problem, None)
    best: ScoredPlan | None = None
    if effort.earlier:
        best = refiner.refine([it.on(refiner) for it in effort.earlier], ONCE, Clock())
    for number in range(effort.trials):
        low, high = effort.worthwhile
        if best and (clock.expired or best.score > high or (number and best.score < low)):
            break
        start = None if number % 2 else best
        find = refiner.refine(*propose(refiner, start, effort.seed * 4099 + number, Parts()), clock)
        best = find if best is None or find.score > best.score else best
    assert best
    return Score(max(best.score, 1.0), False, Counterexample(best.plan, refiner.slots))
