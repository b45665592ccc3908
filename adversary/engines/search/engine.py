"""`search`: find a request sequence on which an algorithm has a high ratio.

The result is an exact lower bound on the competitive ratio. The method is simulated annealing
with restarts, in floats, over plans: descriptions of a sequence that keep its requests on the
algorithm's decision boundaries. The best plans are then made exact, shrunk and replayed.

1. `plans` defines a plan. `plan_evaluation` plays one, with `boundaries` to place its requests
   and `callbacks` for an algorithm in Python.
2. `annealer` runs one trial, by `annealing_loop`. At each step `moves` picks from `row_moves` and
   `block_moves` by `move_odds`, and `normal_form` tidies a plan that is accepted.
3. `trial_starts` draws each trial's start, and `trial_rounds` runs trials in parallel.
   `proposals` replaces both for `--sampler`. `exploration` decides when to stop.
4. `exact_sequences` turns a plan into fractions, and `certification` picks the best.

This file joins those steps. It first tries to recognise a user's function as a threshold rule or
an automaton, which is far faster to search, and it searches again if floats were misleading.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.certification import (
    best_witness,
    ratio_estimator,
    ratio_to_stay_above,
)
from adversary.engines.search.exploration import LOOKS_UNBOUNDED, Exploration, explore
from adversary.records.claims import Claim
from adversary.records.kinds.sequence import Result
from adversary.symbolic.recognition import recognise_finite_state
from adversary.witness.approach import replay_with_limit
from adversary.witness.automaton_worst_case import AutomatonProgram
from adversary.witness.shrink import shrink
from adversary.witness.witness import Witness, sequence_ratio
from solvers import limits
from solvers.algorithms.automaton import States, one_state_per_load, regions_of_rule
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem, count_load_pairs
from solvers.user.watchdog import output_suppressed

DEFAULT_SECONDS = 60.0
# An exact ratio below this share of the estimate means that floats misled the search.
_LEAST_SHARE_OF_ESTIMATE = 0.98
_MOST_TRIALS_ON_FRACTIONS = 16
# Runs of a user's function, which take a few seconds.
_RUNS_TO_RECOGNISE = 6000
# Up to this many pairs of loads, as for six servers, trying every state beats annealing.
_FEW_PAIRS = 1000


@dataclass(frozen=True)
class _Task:
    """What every pass of one search shares."""

    problem: Problem
    budget: Budget
    claim: Claim | None
    clock: Clock
    progress: Progress


class _Outcome(NamedTuple):
    """The result of one pass."""

    witness: Witness
    exploration: Exploration
    # The best exact ratio, before shrinking gave any of it up.
    ratio_reached: Ratio

    @property
    def floats_misled(self) -> bool:
        estimate = min(self.exploration.last_gain.estimate, LOOKS_UNBOUNDED)
        return self.ratio_reached < estimate * _LEAST_SHARE_OF_ESTIMATE


def run_search(
    algorithm: Algorithm,
    problem: Problem,
    budget: Budget,
    claim: Claim | None,
    clock: Clock,
    progress: Progress = no_progress,
    *,
    recognise: bool = True,
) -> Result:
    """With a `claim`, stop at the first sequence above it.

    A caller that has already failed to recognise a user's function passes `recognise=False`.
    """
    limits.require_at_most(problem.total_capacity, limits.REQUESTS, "slots to search")
    task = _Task(problem, budget, claim, clock, progress)
    return retry_if_randomised(algorithm, partial(_search, task=task, recognise=recognise))


def _search(algorithm: Algorithm, task: _Task, recognise: bool) -> Result:
    with algorithm.guard(task.budget.seconds), output_suppressed():
        if algorithm.black_box and recognise and not task.budget.sampler:
            algorithm, outcome = _recognise_and_search(algorithm, task)
        else:
            outcome = _first_pass(algorithm, task)
        stopped = outcome.exploration.stopped
        if outcome.floats_misled and algorithm.black_box and not task.clock.was_interrupted:
            second = _pass_on_fractions(algorithm, task, outcome.exploration.trials)
            outcome = second if second.ratio_reached >= outcome.ratio_reached else outcome
        section = _search_section(task.budget, outcome, stopped)
        above = task.claim.stop_above if task.claim else None
        requests = outcome.witness.requests
        result = replay_with_limit(algorithm, task.problem, requests, above, search=section)
        if task.claim:
            return task.claim.judge(result, proving=False, uses_floats=algorithm.uses_floats)
        return result


def _recognise_and_search(function: Algorithm, task: _Task) -> tuple[Algorithm, _Outcome]:
    """Search a user's function as a rule or an automaton, if it is one.

    Also returns the function, with what its record should say about the rule that it follows.
    """
    seconds = task.budget.seconds
    clock = task.clock.within(seconds / 4) if seconds else task.clock
    recognised = recognise_finite_state(
        function, task.problem, clock, _RUNS_TO_RECOGNISE, sampled=True
    )
    outcome = _first_pass(recognised, task)
    if recognised is function or not recognised.rule:
        return function, outcome
    if sequence_ratio(function, task.problem, outcome.witness.requests) < outcome.witness.ratio:
        # The rule was inferred from samples, and this sequence shows that it is wrong.
        return function, _first_pass(function, task)
    return replace(function, identity=recognised.identity), outcome


def _first_pass(algorithm: Algorithm, task: _Task) -> _Outcome:
    if algorithm.black_box and not task.budget.trials:
        states = _states_if_few(algorithm, task.problem)
        if states:
            return _try_every_state(algorithm, states, task)
    task.progress("preparing (the first run on a machine compiles for about 20 s)")
    annealer = Annealer(algorithm, task.problem, task.budget.seconds)
    annealer.compile_kernels()
    return _explore_and_certify(annealer, task)


def _pass_on_fractions(algorithm: Algorithm, task: _Task, first_trials: int) -> _Outcome:
    """A short pass that calls the function just as the final replay will."""
    task.progress("searching again on fractions, each sequence from its first request")
    budget = task.budget
    annealer = Annealer(
        replace(algorithm, resumable=False), task.problem, budget.seconds, exact=True
    )
    trials = min(first_trials, _MOST_TRIALS_ON_FRACTIONS)
    budget = replace(budget, trials=trials, seconds=(budget.seconds or DEFAULT_SECONDS) / 2)
    return _explore_and_certify(annealer, replace(task, budget=budget))


def _states_if_few(algorithm: Algorithm, problem: Problem) -> States | None:
    if count_load_pairs(problem.capacities, _FEW_PAIRS) > _FEW_PAIRS:
        return None
    if algorithm.rule:
        return one_state_per_load(problem.capacities, partial(regions_of_rule, algorithm.rule))
    return algorithm.automaton


def _try_every_state(algorithm: Algorithm, states: States, task: _Task) -> _Outcome:
    """The worst case by dynamic programming, which ends before the annealer could be compiled."""
    stop_above = task.claim.stop_above if task.claim else None
    witness, _ = AutomatonProgram(task.problem, states).worst_case(Clock(), stop_above)
    floor = ratio_to_stay_above(algorithm, witness, task.claim)
    witness = shrink(algorithm, task.problem, witness, Clock(), floor)
    return _Outcome(
        witness, Exploration(stopped="every state of the function was tried"), Fraction(1)
    )


def _explore_and_certify(annealer: Annealer, task: _Task) -> _Outcome:
    seconds, algorithm = task.budget.time_limit(DEFAULT_SECONDS), annealer.algorithm
    exploration = explore(
        annealer, task.budget, task.claim, task.clock.within(seconds), task.progress
    )
    task.progress("certifying the best sequence")
    # Certifying has its own time limit, which Ctrl-C does not cut short.
    clock = Clock().within(3 if task.clock.was_interrupted else max(2, seconds / 5))
    best = best_witness(annealer, exploration, task.claim, clock)
    floor = ratio_to_stay_above(algorithm, best, task.claim)
    witness = shrink(algorithm, task.problem, best, clock, floor, ratio_estimator(annealer))
    return _Outcome(witness, exploration, best.limit)


def _search_section(budget: Budget, outcome: _Outcome, stopped: str) -> dict[str, object]:
    """The record's account of how its sequence was found."""
    exploration = outcome.exploration
    section: dict[str, object] = {
        "sampler": budget.sampler or "plans",
        "seed": budget.seed,
        "trials": exploration.trials,
        "stopped": stopped,
        "estimates": [[trial, f"{estimate:.6g}"] for trial, estimate in exploration.gains],
    }
    if exploration.best_of_start and not outcome.floats_misled:
        section["starts"] = len(exploration.best_of_start)
        # The start that led to the find counts, even if making it exact gained more.
        reached = float(min(outcome.ratio_reached, LOOKS_UNBOUNDED))
        section["starts_reaching"] = max(1, exploration.starts_reaching(reached))
    if outcome.floats_misled:
        section["shortfall"] = (
            f"floats suggested about {exploration.last_gain.estimate:.6g}, but the algorithm "
            "answers otherwise when that sequence is replayed exactly"
        )
    return section
