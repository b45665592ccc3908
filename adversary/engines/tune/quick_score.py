"""An algorithm's worst case in a moment: exact where that is cheap, and else by a short search."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.prove.free_sets import FreeSetProgram
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import Plan, ScoredPlan, rescale_plan
from adversary.engines.search.trial_starts import draw_start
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

    plan: Plan
    slots: Floats

    def on(self, annealer: Annealer) -> Plan:
        """Each request keeps its share of its gap."""
        if not annealer.problem.on_line:
            return self.plan
        return rescale_plan(self.plan, self.slots, annealer.slots)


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
    annealer = Annealer(algorithm, problem, None)
    best: ScoredPlan | None = None
    if effort.earlier:
        best = annealer.best_of([earlier.on(annealer) for earlier in effort.earlier])
    for number in range(effort.trials):
        low, high = effort.worthwhile
        if best and (clock.expired or best.score > high or (number and best.score < low)):
            break
        start = None if number % 2 else best
        find = annealer.anneal(draw_start(annealer, start, effort.seed * 4099 + number), clock)
        best = find if best is None or find.score > best.score else best
    assert best
    return Score(max(best.score, 1.0), False, Counterexample(best.plan, annealer.slots))
