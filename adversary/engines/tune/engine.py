"""`tune`: which setting of an algorithm has the mildest worst case?"""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

import optuna

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.engine import run_proof
from adversary.engines.tune.optuna_loop import scored_proposals
from adversary.engines.tune.quick_score import Counterexample, Effort, Score, scored
from adversary.engines.tune.worst_requests import certified
from adversary.inputs.algorithms import Setup
from adversary.inputs.ranges import Tunable
from adversary.records.kinds.sequence import Result
from adversary.witness.replay import replay
from adversary.workers import is_picklable
from solvers import limits
from solvers.errors import InputError, Notice
from solvers.model.numbers import simplest_near
from solvers.model.problem import Problem

Values = tuple[Fraction, ...]

DEFAULT_SECONDS = 150.0
# Of the time: until when settings are proposed, and until when the leader is challenged.
_PROPOSING, _CHALLENGING = 0.35, 0.55
_PATIENCE_PER_RANGE, _STUDIES = 48, 2
_TRIALS, _TRIALS_FOR_THE_LEADER, _KEPT = 4, 32, 48
# Shares of a range: how finely settings are proposed, and how far one may move to be simpler.
_FINEST = Fraction(1, 5000)
_SLACKS = tuple(Fraction(1, 2**it) for it in range(3, 12))
# A simpler setting wins if its ratio is no more than this share above the best.
_SIMPLICITY = 1e-4
# Past this many requests, code that is no automaton is not proved in the time left.
_MOST_TO_PROVE = 6


@dataclass
class _Contest:
    tunable: Tunable
    problem: Problem
    seed: int
    # The settings that take whole numbers only.
    whole: list[bool]
    scores: dict[Values, Score] = field(default_factory=dict)
    earlier: list[Counterexample] = field(default_factory=list)
    challenged: set[Values] = field(default_factory=set)

    @property
    def least(self) -> float:
        return min((float(it.ratio) for it in self.scores.values()), default=math.inf)

    @property
    def leader(self) -> Values:
        bar = self.least * (1 + _SIMPLICITY)
        near = (values for values, it in self.scores.items() if it.ratio <= bar)
        return min(near, key=lambda it: (sum(x.denominator for x in it), self.scores[it].ratio))

    def task(
        self, values: Values, trials: int, clock: Clock
    ) -> tuple[Setup, Problem, Effort, Clock]:
        others = (float(it.ratio) for key, it in self.scores.items() if key != values)
        worthwhile = 0.0, min(others, default=math.inf) * (1 + _SIMPLICITY)
        seed = self.seed + len(self.scores) + len(self.challenged)
        effort = Effort(seed, trials, self.earlier[-_KEPT:], worthwhile)
        return self.tunable.member(values), self.problem, effort, clock

    def note(self, values: Values, score: Score) -> None:
        if score.counterexample and score.ratio < 1.1 * self.least:
            self.earlier.append(score.counterexample)
        self.scores[values] = max(score, self.scores.get(values, score), key=lambda it: it.ratio)

    def snapped(self, values: Values, slack: Fraction) -> Values:
        ranges = zip(values, self.tunable.ranges.values(), strict=True)
        return tuple(
            max(low, min(simplest_near(it, slack * (high - low)), high))
            for it, (low, high) in ranges
        )


def _scored_or_failed(setup: Setup, problem: Problem, effort: Effort, clock: Clock) -> Score:
    """An end of a range, such as 0, need not be a valid setting."""
    try:
        return scored(setup, problem, effort, clock)
    except InputError:
        return Score(math.inf, failed=True)


def run_tuning(
    tunable: Tunable,
    problem: Problem,
    budget: Budget,
    clock: Clock,
    progress: Progress = no_progress,
) -> Result:
    limits.require_at_most(problem.total_capacity, limits.REQUESTS, "slots to search")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    contest = _Contest(tunable, problem, budget.seed, _whole_settings(tunable, problem))
    seconds = budget.time_limit(DEFAULT_SECONDS)
    early, middle = (clock.within(seconds * it) for it in (_PROPOSING, _CHALLENGING))
    whole = clock.within(seconds)
    trials = _propose(contest, budget, early, progress)
    proposed = f"{contest.least:.6g}"
    progress("attacking the leading settings again")
    _challenge(contest, middle)
    proofs = whole if seconds < math.inf else clock.within(DEFAULT_SECONDS * (1 - _CHALLENGING))
    result = _settled(contest, budget, proofs, progress)
    if failed := sum(it.failed for it in contest.scores.values()):
        warnings.warn(f"the algorithm failed at {failed} of the settings.", Notice, stacklevel=3)
    tried = [
        [*map(str, values), f"{float(it.ratio):.6g}"]
        for values, it in sorted(contest.scores.items())
        if not it.failed
    ]
    ranges = {key: list(map(str, ends)) for key, ends in tunable.ranges.items()}
    tune: dict[str, object] = {"ranges": ranges, "seed": budget.seed, "trials": trials}
    tune |= {"best_proposed": proposed, "tried": tried}
    stopped = clock.why_it_ended if clock.was_interrupted else ""
    return replace(result.with_details(tune=tune), stopped=stopped)


def _whole_settings(tunable: Tunable, problem: Problem) -> list[bool]:
    """A setting is whole if the algorithm refuses fractions for it. Raises if nothing works."""
    ranges = tunable.ranges.values()
    inside = [
        (low + (high - low) * Fraction(4, 7), Fraction((low + high + 1) // 2))
        for low, high in ranges
    ]
    inside = [(it + Fraction(it.denominator == 1, 7), near) for it, near in inside]
    choices = [
        (False, True) if all(it.denominator == 1 for it in ends) else (False,) for ends in ranges
    ]
    errors = []
    for whole in sorted(product(*choices), key=sum)[:64]:
        values = tuple(pair[it] for pair, it in zip(inside, whole, strict=True))
        try:
            scored(tunable.member(values), problem, Effort(0, 1), Clock(deadline=0))
        except InputError as error:
            errors.append(error)
        else:
            return list(whole)
    raise errors[-1]


def _propose(contest: _Contest, budget: Budget, clock: Clock, progress: Progress) -> int:
    ranges, done = contest.tunable.ranges, 0

    def propose(trial: optuna.Trial) -> Values:
        values = [
            Fraction(trial.suggest_int(key, int(low), int(high)))
            if whole
            else low + (high - low) * Fraction(trial.suggest_float(key, 0, 1))
            for (key, (low, high)), whole in zip(ranges.items(), contest.whole, strict=True)
        ]
        return contest.snapped(tuple(values), _FINEST)

    def task(values: Values) -> tuple[Setup, Problem, Effort, Clock]:
        return contest.task(values, _TRIALS, clock)

    jobs = budget.jobs if is_picklable(contest.tunable) else 1
    budget = replace(budget, jobs=jobs, sampler=budget.sampler or "tpe")
    patience = _PATIENCE_PER_RANGE * len(ranges)
    for values, score in scored_proposals(
        propose, task, _scored_or_failed, -1, budget, patience, clock, _STUDIES
    ):
        contest.note(values, score)
        progress(f"setting {(done := done + 1)}, best about {contest.least:.6g}")
    return done


def _challenge(contest: _Contest, clock: Clock) -> None:
    """A leader stays one only after a long search, and after its simpler neighbours are tried."""
    while (leader := contest.leader) not in contest.challenged:
        time = clock if contest.challenged else Clock().within(max(2.0, clock.seconds_left))
        contest.note(leader, _scored_or_failed(*contest.task(leader, _TRIALS_FOR_THE_LEADER, time)))
        contest.challenged.add(leader)
        if clock.expired:
            break
        for slack in _SLACKS if leader == contest.leader else ():
            if (simpler := contest.snapped(leader, slack)) not in contest.scores:
                contest.note(simpler, _scored_or_failed(*contest.task(simpler, _TRIALS, clock)))
    # Those that there was no time for must not win by that.
    for values in set(contest.scores) - contest.challenged if clock.expired else ():
        if not contest.scores[values].exact and contest.scores[values].ratio <= min(
            contest.scores[it].ratio for it in contest.challenged
        ) * (1 + _SIMPLICITY):
            del contest.scores[values]


def _settled(contest: _Contest, budget: Budget, clock: Clock, progress: Progress) -> Result:
    """Prove the leader. If the proof shows that the search missed something, look again."""
    problem, results = contest.problem, dict[Values, Result]()
    while (leader := contest.leader) not in results and not (results and clock.expired):
        algorithm, score = contest.tunable.member(leader)(problem), contest.scores[leader]
        progress(f"settling {algorithm.name}")
        proof = None
        if score.exact or (problem.total_capacity <= _MOST_TO_PROVE and not clock.expired):
            with suppress(InputError):
                time = Clock() if score.exact else clock
                seconds = None if score.exact else max(1.0, clock.seconds_left)
                proof = run_proof(algorithm, problem, time, seconds, jobs=budget.jobs)
        if proof is None or proof.supremum is None:
            requests = certified(algorithm, problem, score._replace(exact=False), budget.seed)
            proof = replay(algorithm, problem, requests)
        results[leader] = proof
        contest.scores[leader] = Score(proof.supremum or proof.ratio, proof.supremum is not None)
        _challenge(contest, clock)
    proved = [it for it in results.values() if it.supremum is not None]
    if leader in results and (results[leader].supremum is not None or not proved):
        return results[leader]
    return min(proved or results.values(), key=lambda it: it.supremum or it.ratio)
