"""`design`: the MPFS threshold rule with the least worst-case ratio on a layout.

Optuna proposes tables of boundaries, and each is scored by its exact ratio at capacity 1, which for
an MPFS rule is its ratio at every capacity. The best is rounded to simple fractions and proved.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

import optuna

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.engine import run_proof
from adversary.engines.prove.free_sets import compile_program
from adversary.engines.tune.optuna_loop import optimise_ratio
from adversary.engines.tune.quick_score import Score, rule_supremum
from adversary.records.kinds.sequence import Result
from solvers import limits
from solvers.algorithms.catalogue import table_rule
from solvers.algorithms.threshold import BoundaryTable, Pair, ThresholdRule, monotone_table
from solvers.errors import InputError
from solvers.model.numbers import Ratio, simplest_near
from solvers.model.problem import Problem

DEFAULT_SECONDS = 45.0
_MAX_SERVERS = 10
# Proposed boundaries lie on a grid, which keeps the integers of the dynamic program short.
_STEPS_PER_SMALLEST_GAP = 2**24
_BASE_PATIENCE, _PATIENCE_PER_BOUNDARY = 150, 30
# In smallest gaps, how far boundaries may move to be simpler: all at once, and one at a time.
_JOINT_SLACKS = [Fraction(1, 2**halvings) for halvings in range(16, 0, -1)]
_SINGLE_SLACKS = [Fraction(1, 2**halvings) for halvings in (9, 6, 3)]

Boundaries = Mapping[Pair, Fraction]


def run_design(
    problem: Problem, budget: Budget, clock: Clock, progress: Progress = no_progress
) -> Result:
    if not problem.on_line:
        raise InputError("`design` makes threshold rules, which are defined on a line only.")
    limits.require_at_most(problem.k, _MAX_SERVERS, "servers for `design`")
    compile_program()
    boundary_count = problem.k * (problem.k - 1) // 2
    best: Boundaries = {}
    least_ratio: Ratio = math.inf
    trials = 0
    for boundaries, score in optimise_ratio(
        "minimise",
        propose=partial(_propose_boundaries, problem=problem),
        arguments_for=lambda boundaries: (problem, boundaries),
        score=_score_boundaries,
        # CMA-ES needs two dimensions or more.
        budget=replace(budget, sampler="cmaes" if boundary_count > 1 else "tpe"),
        clock=clock.within(budget.time_limit(DEFAULT_SECONDS)),
        patience=_BASE_PATIENCE + _PATIENCE_PER_BOUNDARY * boundary_count,
    ):
        trials += 1
        if trials == 1 or score.ratio < least_ratio:
            best, least_ratio = boundaries, score.ratio
        progress(f"rule {trials}, best worst case {float(least_ratio):.6f}")
    best = _round_boundaries(problem, best, least_ratio)
    rule = table_rule({f"{i},{j}": position for (i, j), position in best.items()}, "left", problem)
    result = run_proof(rule, problem, Clock())
    return result.with_details(design={"seed": budget.seed, "trials": trials})


def _propose_boundaries(trial: optuna.Trial, problem: Problem) -> Boundaries:
    """Each boundary is a share of the range that the earlier ones leave, so the rule is MPFS."""
    step = problem.smallest_gap / _STEPS_PER_SMALLEST_GAP

    def pick(pair: Pair, low: Fraction, high: Fraction) -> Fraction:
        share = Fraction(trial.suggest_float(f"{pair[0]},{pair[1]}", 0, 1))
        return low + (high - low) * share // step * step

    return monotone_table(problem.servers, pick)


def _score_boundaries(problem: Problem, boundaries: Boundaries) -> Score:
    """Infinite for a rule that is not MPFS, which rounding can produce."""
    rule = ThresholdRule(problem.servers, BoundaryTable(boundaries))
    ratio = math.inf if rule.mpfs_violation() else rule_supremum(rule, (1,) * problem.k)
    return Score(ratio, exact=True)


def _round_boundaries(problem: Problem, boundaries: Boundaries, ratio: Ratio) -> Boundaries:
    """Move boundaries to simple fractions wherever that does not raise the ratio.

    Each rounding starts from the last one that was kept.
    """
    origin, unit = problem.servers[0], problem.smallest_gap
    for pairs in (list(boundaries), *([pair] for pair in boundaries)):
        for slack in _JOINT_SLACKS if len(pairs) > 1 else _SINGLE_SLACKS:
            rounded = dict(boundaries)
            for pair in pairs:
                rounded[pair] = simplest_near(boundaries[pair], slack, origin, unit)
            if rounded == boundaries:
                continue
            if (rounded_ratio := _score_boundaries(problem, rounded).ratio) <= ratio:
                boundaries, ratio = rounded, rounded_ratio
    return boundaries
