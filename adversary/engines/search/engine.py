"""The search from start to end: run trials, decide when to stop, certify the best."""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from adversary.budget import TRIALS_USED_UP, Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.exact_sequences import witness_of_plan
from adversary.engines.search.optuna_baselines import raw_trials
from adversary.engines.search.plans import ScoredPlan
from adversary.engines.search.trial_rounds import plan_trials
from adversary.records.claims import Claim
from adversary.records.kinds.sequence import Result
from adversary.symbolic.recognition import recognise_finite_state
from adversary.witness.automaton_worst_case import AutomatonProgram
from adversary.witness.replay import replay
from adversary.witness.sequence import Witness, exact_ratio, witness_of
from adversary.witness.shrink import shrink
from solvers import limits
from solvers.algorithms.automaton import States, one_state_per_load, regions_of_rule
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.compiled.simulator import Simulator
from solvers.model.numbers import Ratio
from solvers.model.problem import Point, Problem, count_pairs
from solvers.user.watchdog import output_suppressed

DEFAULT_SECONDS = 60.0
_FINALISTS = 3
# Gains below this share do not count as progress.
_NOTICEABLE = 1e-5
_LOOKS_UNBOUNDED = 1e8
# An exact ratio below this share of the estimate means that floats misled the search.
_WELL_SHORT = 0.98
_CAREFUL_TRIALS = 16
# A few seconds' worth, and the pairs of loads of six servers.
_RUNS_TO_RECOGNISE, _FEW_PAIRS = 6000, 1000
_PATIENCE_FOR_RULES, _PATIENCE = 64, 120


@dataclass(frozen=True)
class _Task:
    budget: Budget
    claim: Claim | None
    recognise: bool


@dataclass
class _Standing:
    """What the trials have given so far."""

    trials: int = 0
    finalists: list[ScoredPlan] = field(default_factory=list)
    # (trial, estimated ratio) at each noticeable gain.
    gains: list[tuple[int, float]] = field(default_factory=list)
    certified: Witness | None = None
    # The best exact ratio, before shrinking gave any of it up.
    reached: Ratio = Fraction(1)

    def add(self, find: ScoredPlan) -> bool:
        """True if it is the best so far."""
        self.trials += 1
        if find.score <= 0 or any(find.score == other.score for other in self.finalists):
            return False
        self.finalists = sorted([*self.finalists, find], key=lambda it: -it.score)[:_FINALISTS]
        if not self.gains or find.score > self.gains[-1][1] * (1 + _NOTICEABLE):
            self.gains.append((self.trials, find.score))
        return find is self.finalists[0]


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
    settings = _Task(budget, claim, recognise)
    limits.require_at_most(problem.total_capacity, limits.REQUESTS, "slots to search")
    return retry_if_randomised(algorithm, lambda it: _run(it, problem, settings, clock, progress))


def _run(
    algorithm: Algorithm, problem: Problem, settings: _Task, clock: Clock, progress: Progress
) -> Result:
    with algorithm.guard(settings.budget.seconds), output_suppressed():
        known = algorithm
        if algorithm.black_box and not settings.budget.sampler and settings.recognise:
            time = clock.within(settings.budget.seconds / 4) if settings.budget.seconds else clock
            known = recognise_finite_state(
                algorithm, problem, time, _RUNS_TO_RECOGNISE, sampled=True
            )
        standing, stopped, witness = _first_pass(known, problem, settings, clock, progress)
        if known.rule and known is not algorithm:
            if (
                exact_ratio(algorithm, problem, witness.requests) < witness.ratio
            ):  # no rule after all
                standing, stopped, witness = _first_pass(
                    algorithm, problem, settings, clock, progress
                )
            else:
                algorithm = replace(algorithm, identity=known.identity)
        if _falls_short(standing) and algorithm.black_box and not clock.was_interrupted:
            progress("searching again on fractions, each sequence from its first request")
            careful = Annealer(
                replace(algorithm, resumable=False), problem, settings.budget.seconds, True
            )
            trials = min(standing.trials, _CAREFUL_TRIALS)
            seconds = (settings.budget.seconds or DEFAULT_SECONDS) / 2
            again = _searched(
                careful,
                replace(settings, budget=replace(settings.budget, trials=trials, seconds=seconds)),
                clock,
                progress,
            )
            if again[0].reached >= standing.reached:
                standing, _, witness = again
        search: dict[str, object] = {
            "sampler": settings.budget.sampler or "plans",
            "seed": settings.budget.seed,
            "trials": standing.trials,
            "stopped": stopped,
            "estimates": [[trial, f"{score:.6g}"] for trial, score in standing.gains],
        }
        if _falls_short(standing):
            search["shortfall"] = (
                f"floats suggested about {standing.gains[-1][1]:.6g}, but the algorithm answers "
                "otherwise when that sequence is replayed exactly"
            )
        result = replay(algorithm, problem, witness.requests, search=search)
        if claim := settings.claim:
            return claim.judge(result, proving=False, uses_floats=algorithm.uses_floats)
        return result


def _first_pass(
    algorithm: Algorithm, problem: Problem, settings: _Task, clock: Clock, progress: Progress
) -> tuple[_Standing, str, Witness]:
    """A function with few states is settled before a kernel could be compiled for it."""
    if (
        algorithm.black_box
        and not settings.budget.trials
        and (states := _few_states(algorithm, problem))
    ):
        above = settings.claim.stop_above if settings.claim else None
        witness, _ = AutomatonProgram(problem, states).worst_case(Clock(), above)
        witness = shrink(
            algorithm, problem, witness, Clock(), _to_stay_above(algorithm, witness, settings.claim)
        )
        return _Standing(), "every state of the function was tried", witness
    progress("preparing (the first run on a machine compiles for a few seconds)")
    annealer = Annealer(algorithm, problem, settings.budget.seconds)
    annealer.compile()
    return _searched(annealer, settings, clock, progress)


def _few_states(algorithm: Algorithm, problem: Problem) -> States | None:
    if count_pairs(problem.capacities, _FEW_PAIRS) > _FEW_PAIRS:
        return None
    if algorithm.rule:
        return one_state_per_load(problem.capacities, partial(regions_of_rule, algorithm.rule))
    return algorithm.automaton


def _searched(
    annealer: Annealer, settings: _Task, clock: Clock, progress: Progress
) -> tuple[_Standing, str, Witness]:
    seconds = settings.budget.time_limit(DEFAULT_SECONDS)
    standing = _Standing()
    stopped = _explore(annealer, settings, standing, clock.within(seconds), progress)
    progress("certifying the best sequence")
    # Certifying has its own allowance, which Ctrl-C does not cut short.
    allowance = Clock().within(3 if clock.was_interrupted else max(2, seconds / 5))
    return standing, stopped, _certified(annealer, standing, settings.claim, allowance)


def _falls_short(standing: _Standing) -> bool:
    estimate = min(standing.gains[-1][1], _LOOKS_UNBOUNDED) if standing.gains else 1
    return standing.reached < estimate * _WELL_SHORT


def _explore(
    annealer: Annealer, settings: _Task, standing: _Standing, clock: Clock, progress: Progress
) -> str:
    """Run trials, and say why they stopped."""
    finds: Generator[ScoredPlan, None, None]
    if settings.budget.sampler is None:
        finds = plan_trials(
            annealer, settings.budget.seed, settings.budget.jobs, clock, settings.budget.trials
        )
    else:
        finds = raw_trials(
            annealer, settings.budget.sampler, settings.budget.seed, clock, settings.budget.trials
        )
    claim, uses_floats = settings.claim, annealer.algorithm.uses_floats
    patience = _PATIENCE_FOR_RULES if annealer.algorithm.rule else _PATIENCE
    stopped = TRIALS_USED_UP
    with closing(finds):
        for find in finds:
            near_claim = claim and find.score > claim.stop_above * Fraction(999_999, 10**6)
            suspect = near_claim or find.score > _LOOKS_UNBOUNDED
            if standing.add(find) and suspect:
                standing.certified = witness_of_plan(annealer, find.plan, clock)
                if claim and standing.certified.ratio > claim.clearly_above(uses_floats):
                    stopped = "a sequence exceeded the claim"
                    break
                if standing.certified.limit == math.inf:
                    stopped = "the ratio is unbounded"
                    break
            last_gain, estimate = standing.gains[-1] if standing.gains else (0, 1.0)
            progress(f"trial {standing.trials}, best about {estimate:.6g}")
            idle = standing.trials - last_gain
            stalled = (
                f"no gain in the last {idle} trials" if idle >= max(patience, last_gain) else None
            )
            if reason := settings.budget.reason_to_stop(standing.trials, clock, stalled):
                stopped = reason
                break
        clock.deadline = 0  # ends the trials that other threads have begun
    return stopped


def _certified(
    annealer: Annealer, standing: _Standing, claim: Claim | None, clock: Clock
) -> Witness:
    algorithm, problem = annealer.algorithm, annealer.problem
    best = standing.certified or witness_of(algorithm, problem, problem.servers[:1])
    for rank, find in enumerate(standing.finalists):
        refuted = claim and standing.certified and claim.is_refuted_by(best.ratio)
        if refuted or (rank and clock.expired):
            break
        best = max(
            best, witness_of_plan(annealer, find.plan, clock), key=lambda witness: witness.merit
        )
    standing.reached = best.limit
    above = _to_stay_above(algorithm, best, claim)
    return shrink(algorithm, problem, best, clock, above, _estimator(annealer))


def _to_stay_above(algorithm: Algorithm, best: Witness, claim: Claim | None) -> Fraction | None:
    """A clear counterexample must stay clear of rounding."""
    if claim and best.ratio > (clear := claim.clearly_above(algorithm.uses_floats)):
        return clear
    return claim.stop_above if claim else None


def _estimator(annealer: Annealer) -> Callable[[Sequence[Point]], float] | None:
    if not (annealer.is_compiled and annealer.problem.on_line) or annealer.algorithm.randomised:
        return None
    simulator = Simulator(annealer.frame, annealer.compiled)
    coordinates: dict[int, tuple[Point, float]] = {}

    def coordinate(request: Point) -> float:
        # By identity, since hashing a fraction costs more than simulating it.
        if id(request) not in coordinates:
            coordinates[id(request)] = request, annealer.frame.to_float(request)
        return coordinates[id(request)][1]

    return lambda requests: float(
        simulator.score_in_frame([list(map(coordinate, requests))]).ratio[0]
    )
