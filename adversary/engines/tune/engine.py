"""`tune`: the setting of an algorithm that has the least worst-case ratio.

This is a minimax problem, solved by black-box optimisation with a search as the inner step. Optuna
proposes settings (optuna_loop.py). Each gets a quick score: its exact ratio where that is cheap,
and else a lower bound from a short search (quick_score.py), kept in setting_scores.py. A short
search may miss the worst case, so the best setting is searched again for longer, and at last proved
if that is feasible; if it is not, worst_requests.py gives an exact sequence. design.py runs the
same loop over threshold rules.
"""

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

import optuna

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.engine import run_proof
from adversary.engines.tune.optuna_loop import optimise_ratio
from adversary.engines.tune.quick_score import Score, require_runnable
from adversary.engines.tune.setting_scores import (
    SIMPLICITY_MARGIN,
    Setting,
    SettingScores,
    score_or_failure,
)
from adversary.engines.tune.worst_requests import search_worst_requests
from adversary.inputs.ranges import Tunable
from adversary.records.kinds.sequence import Result
from adversary.witness.approach import replay_with_limit
from adversary.workers import is_picklable
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, Notice
from solvers.model.problem import Problem

DEFAULT_SECONDS = 150.0
# The shares of the time at which proposing and rechecking end. The rest is for proofs.
_END_OF_PROPOSING, _END_OF_RECHECKING = 0.35, 0.55
_PATIENCE_PER_RANGE, _STUDIES = 48, 2
_SHORT_SEARCH_TRIALS, _LONG_SEARCH_TRIALS = 4, 32
# Shares of a range: how finely settings are proposed, and how far the best may move to be simpler.
_RESOLUTION = Fraction(1, 5000)
_ROUNDING_SHARES = [Fraction(1, 2**halvings) for halvings in range(3, 12)]
# With more requests than this, a proof by symbolic execution would not end in the time left.
_MAX_REQUESTS_TO_PROVE = 6
_MAX_INTEGER_GUESSES = 64


def run_tuning(
    tunable: Tunable,
    problem: Problem,
    budget: Budget,
    clock: Clock,
    progress: Progress = no_progress,
) -> Result:
    limits.require_at_most(problem.total_capacity, limits.REQUESTS, "slots to search")
    progress("preparing (the first run on a machine compiles for a few seconds)")
    is_integer = _find_integer_ranges(tunable, problem)
    settings = SettingScores(tunable, problem, budget.seed)
    seconds = budget.time_limit(DEFAULT_SECONDS)
    proposing = clock.within(seconds * _END_OF_PROPOSING)
    rechecking = clock.within(seconds * _END_OF_RECHECKING)
    proving = clock.within(seconds)
    trials = _propose_settings(settings, is_integer, budget, proposing, progress)
    best_proposed = settings.least_ratio
    progress("searching the best settings for longer")
    _recheck_best(settings, rechecking)
    if seconds == math.inf:  # a number of trials does not limit a proof
        proving = clock.within(DEFAULT_SECONDS * (1 - _END_OF_RECHECKING))
    result = _prove_best(settings, budget, proving, progress)
    if failed := sum(score.failed for score in settings.scores.values()):
        warnings.warn(f"the algorithm failed at {failed} of the settings.", Notice, stacklevel=3)
    details = {
        "ranges": {key: list(map(str, ends)) for key, ends in tunable.ranges.items()},
        "seed": budget.seed,
        "trials": trials,
        "best_proposed": f"{best_proposed:.6g}",
        "tried": [
            [*map(str, setting), f"{float(score.ratio):.6g}"]
            for setting, score in sorted(settings.scores.items())
            if not score.failed
        ],
    }
    stopped = clock.why_it_ended if clock.was_interrupted else ""
    return replace(result.with_details(tune=details), stopped=stopped)


def _find_integer_ranges(tunable: Tunable, problem: Problem) -> tuple[bool, ...]:
    """For each range, whether the algorithm accepts only integers in it.

    This tries the algorithm with as few integers as possible, and raises its error if all fail.
    """
    fractions, integers, guesses = [], [], []
    for low, high in tunable.ranges.values():
        inside = low + (high - low) * Fraction(4, 7)
        fractions.append(inside + Fraction(1, 7) if inside.denominator == 1 else inside)
        integers.append(Fraction((low + high + 1) // 2))
        guesses.append((False, True) if low.denominator == high.denominator == 1 else (False,))
    errors = []
    for is_integer in sorted(product(*guesses), key=sum)[:_MAX_INTEGER_GUESSES]:
        setting = tuple(
            integer if use_integer else fraction
            for use_integer, integer, fraction in zip(is_integer, integers, fractions, strict=True)
        )
        try:
            require_runnable(tunable.member(setting), problem)
        except InputError as error:
            errors.append(error)
        else:
            return is_integer
    raise errors[-1]


def _propose_settings(
    settings: SettingScores,
    is_integer: tuple[bool, ...],
    budget: Budget,
    clock: Clock,
    progress: Progress,
) -> int:
    """Score the settings that Optuna proposes, and return how many there were."""
    ranges = settings.tunable.ranges

    def propose(trial: optuna.Trial) -> Setting:
        setting = tuple(
            Fraction(trial.suggest_int(key, int(low), int(high)))
            if integer
            else low + (high - low) * Fraction(trial.suggest_float(key, 0, 1))
            for (key, (low, high)), integer in zip(ranges.items(), is_integer, strict=True)
        )
        return settings.roundings(setting, [_RESOLUTION])[0]

    jobs = budget.jobs if is_picklable(settings.tunable) else 1
    trials = 0
    for setting, score in optimise_ratio(
        "minimise",
        propose=propose,
        arguments_for=lambda setting: settings.task(setting, _SHORT_SEARCH_TRIALS, clock),
        score=score_or_failure,
        budget=replace(budget, jobs=jobs, sampler=budget.sampler or "tpe"),
        clock=clock,
        patience=_PATIENCE_PER_RANGE * len(ranges),
        studies=_STUDIES,
    ):
        settings.add(setting, score)
        trials += 1
        progress(f"setting {trials}, best about {settings.least_ratio:.6g}")
    return trials


def _recheck_best(settings: SettingScores, clock: Clock) -> None:
    """Give the best setting a long search and try its roundings, until it remains the best."""
    while (best := settings.best) not in settings.rechecked:
        # The first long search gets two seconds even if the time is up.
        search_clock = clock if settings.rechecked else Clock().within(max(2.0, clock.seconds_left))
        settings.evaluate(best, _LONG_SEARCH_TRIALS, search_clock)
        settings.rechecked.add(best)
        if clock.expired:
            break
        if best == settings.best:
            for simpler in settings.roundings(best, _ROUNDING_SHARES):
                if simpler not in settings.scores:
                    settings.evaluate(simpler, _SHORT_SEARCH_TRIALS, clock)
    if clock.expired:
        _drop_unchecked_rivals(settings)


def _drop_unchecked_rivals(settings: SettingScores) -> None:
    """A setting must not win only because there was no time to find its worst case."""
    least_rechecked = min(settings.scores[setting].ratio for setting in settings.rechecked)
    for setting in set(settings.scores) - settings.rechecked:
        score = settings.scores[setting]
        if not score.exact and score.ratio <= least_rechecked * SIMPLICITY_MARGIN:
            del settings.scores[setting]


def _prove_best(
    settings: SettingScores, budget: Budget, clock: Clock, progress: Progress
) -> Result:
    """The exact result of the best setting. If that makes another one the best, repeat with it."""
    results: dict[Setting, Result] = {}
    while (best := settings.best) not in results and not (results and clock.expired):
        algorithm = settings.tunable.member(best)(settings.problem)
        progress(f"finding the exact ratio of {algorithm.name}")
        result = _exact_result(algorithm, settings.problem, settings.scores[best], budget, clock)
        results[best] = result
        settings.scores[best] = Score(
            result.supremum or result.lower_bound, result.supremum is not None
        )
        _recheck_best(settings, clock)
    proved = [result for result in results.values() if result.supremum is not None]
    if best in results and (results[best].supremum is not None or not proved):
        return results[best]
    return min(proved or results.values(), key=lambda result: result.supremum or result.lower_bound)


def _exact_result(
    algorithm: Algorithm, problem: Problem, score: Score, budget: Budget, clock: Clock
) -> Result:
    """A proof of the algorithm's ratio if one can be had, and else the worst sequence found."""
    proof = None
    with suppress(InputError):
        if score.exact:  # the quick score was a proof, so this one is quick too
            proof = run_proof(algorithm, problem, Clock(), jobs=budget.jobs)
        elif problem.total_capacity <= _MAX_REQUESTS_TO_PROVE and not clock.expired:
            seconds = max(1.0, clock.seconds_left)
            proof = run_proof(algorithm, problem, clock, seconds, jobs=budget.jobs)
    if proof is not None and proof.supremum is not None:
        return proof
    requests = search_worst_requests(algorithm, problem, score.worst_plan, budget.seed)
    return replay_with_limit(algorithm, problem, requests)
