"""An algorithm's worst-case ratio, quickly: exact where that is cheap, else from a short search."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from adversary.clock import Clock
from adversary.engines.prove.free_sets import FreeSetProgram
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import Plan, ScoredPlan, rescale_plan
from adversary.engines.search.trial_starts import draw_start
from adversary.symbolic.recognition import recognise_finite_state
from adversary.witness.automaton_worst_case import AutomatonProgram
from solvers.algorithms.automaton import unroll
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.algorithms.threshold import ThresholdRule
from solvers.compiled.jit import Floats
from solvers.errors import InputError
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem, Rooms, count_load_pairs
from solvers.user.watchdog import output_suppressed

# A dynamic program over this many pairs of loads takes milliseconds: nine servers of capacity 1.
_MAX_LOAD_PAIRS = 50_000
_RUNS_TO_RECOGNISE = 1500


class WorstPlan(NamedTuple):
    """The worst plan that a search found, with the slots of the layout that it was found on."""

    plan: Plan
    slots: Floats

    def move_to(self, annealer: Annealer) -> Plan:
        """The plan on the annealer's layout. Each request keeps its relative place in its gap."""
        if not annealer.problem.on_line:
            return self.plan
        return rescale_plan(self.plan, self.slots, annealer.slots)


class Score(NamedTuple):
    # The supremum if `exact`, and else what a search reached in floats.
    ratio: Ratio
    exact: bool = False
    worst_plan: WorstPlan | None = None
    # True if the algorithm could not be run.
    failed: bool = False

    def or_higher(self, other: "Score | None") -> "Score":
        return other if other is not None and other.ratio > self.ratio else self


class ShortSearch(NamedTuple):
    """How to search when there is no exact score."""

    seed: int
    trials: int
    # The worst plans of similar cases. They are replayed before any trial.
    known_plans: Sequence[WorstPlan] = ()
    # The caller has no use for a ratio outside this range. The search stops as soon as it is
    # above, and after one trial if it is below.
    stop_below: float = 0.0
    stop_above: float = math.inf


class ScoringTask(NamedTuple):
    """The arguments of `quick_score`, to send to a worker."""

    setup: Callable[[Problem], Algorithm]
    problem: Problem
    search: ShortSearch
    clock: Clock


def quick_score(
    setup: Callable[[Problem], Algorithm], problem: Problem, search: ShortSearch, clock: Clock
) -> Score:
    algorithm = setup(problem)
    with algorithm.guard(None), output_suppressed():
        if algorithm.black_box and _has_few_loads(problem.capacities):
            algorithm = recognise_finite_state(algorithm, problem, clock, _RUNS_TO_RECOGNISE)
        if (ratio := _supremum_if_cheap(algorithm, problem)) is not None:
            return Score(ratio, exact=True)
        run_search = partial(_score_by_search, problem=problem, search=search, clock=clock)
        return retry_if_randomised(algorithm, run_search)


def require_runnable(setup: Callable[[Problem], Algorithm], problem: Problem) -> None:
    """Raise the algorithm's error if it cannot run. This also compiles what scoring needs."""
    quick_score(setup, problem, ShortSearch(seed=0, trials=1), Clock(deadline=0))


def rule_supremum(rule: ThresholdRule, capacities: Rooms) -> Ratio:
    """The exact worst-case ratio of a threshold rule."""
    return FreeSetProgram(rule, capacities).worst_case(Clock())[0]


def _has_few_loads(capacities: Rooms) -> bool:
    return count_load_pairs(capacities, _MAX_LOAD_PAIRS) <= _MAX_LOAD_PAIRS


def _supremum_if_cheap(algorithm: Algorithm, problem: Problem) -> Ratio | None:
    rule, capacities = algorithm.rule, problem.capacities
    if rule and problem.total_capacity > problem.k and not rule.mpfs_violation():
        capacities = (1,) * problem.k  # an MPFS rule has the same ratio at every capacity
    if _has_few_loads(capacities):
        with suppress(InputError):
            if rule:
                return rule_supremum(rule, capacities)
            if algorithm.automaton:
                program = AutomatonProgram(problem, unroll(algorithm.automaton, capacities))
                return program.worst_case(Clock())[0].limit
    return None


def _score_by_search(
    algorithm: Algorithm, problem: Problem, search: ShortSearch, clock: Clock
) -> Score:
    """Annealing trials, which start in turn from the worst plan so far and from a fresh one."""
    annealer = Annealer(algorithm, problem, None)
    best: ScoredPlan | None = None
    if search.known_plans:
        best = annealer.best_of([known.move_to(annealer) for known in search.known_plans])
    for trial in range(search.trials):
        if best and (clock.expired or best.score > search.stop_above):
            break
        if best and trial > 0 and best.score < search.stop_below:
            break
        start = draw_start(annealer, None if trial % 2 else best, search.seed * 4099 + trial)
        found = annealer.anneal(start, clock)
        if best is None or found.score > best.score:
            best = found
    assert best
    return Score(max(best.score, 1.0), worst_plan=WorstPlan(best.plan, annealer.slots))
