"""`design`: Optuna proposes MPFS rules, and each is scored by its exact worst case."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

import optuna

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.engine import run_proof
from adversary.engines.prove.free_sets import FreeSetProgram, compile_program
from adversary.engines.tune.optuna_loop import scored_proposals
from adversary.engines.tune.quick_score import Score
from adversary.records.kinds.sequence import Result
from solvers import limits
from solvers.algorithms.catalogue import table_rule
from solvers.algorithms.threshold import BoundaryTable, Pair, ThresholdRule, monotone_table
from solvers.errors import InputError
from solvers.model.numbers import Ratio, simplest_near
from solvers.model.problem import Problem

DEFAULT_SECONDS = 45.0
_MOST_SERVERS = 10
# Proposed boundaries lie on this many steps per smallest gap, which keeps the integers short.
_STEPS = 2**24
_PATIENCE, _PATIENCE_PER_BOUNDARY = 150, 30

Table = Mapping[Pair, Fraction]


def run_design(
    problem: Problem, budget: Budget, clock: Clock, progress: Progress = no_progress
) -> Result:
    if not problem.on_line:
        raise InputError("`design` makes threshold rules, which are defined on a line only.")
    limits.require_at_most(problem.k, _MOST_SERVERS, "servers for `design`")
    compile_program()
    clock = clock.within(budget.time_limit(DEFAULT_SECONDS))
    boundaries = problem.k * (problem.k - 1) // 2
    # CMA-ES needs two dimensions or more.
    budget = replace(budget, sampler="cmaes" if boundaries > 1 else "tpe")
    patience = _PATIENCE + _PATIENCE_PER_BOUNDARY * boundaries
    best: Table = {}
    least: Ratio = math.inf
    done = 0
    for table, score in scored_proposals(
        partial(_proposed, problem=problem),
        lambda table: (table,),
        lambda table: Score(_worst_case(problem, table), exact=True),
        -1,
        budget,
        patience,
        clock,
    ):
        if (done := done + 1) == 1 or score.ratio < least:
            best, least = table, score.ratio
        progress(f"rule {done}, best worst case {float(least):.6f}")
    listed = {f"{i},{j}": at for (i, j), at in _simplified(problem, best, least).items()}
    result = run_proof(table_rule(listed, "left", problem), problem, Clock())
    return result.with_details(design={"seed": budget.seed, "trials": done})


def _proposed(trial: optuna.Trial, problem: Problem) -> Table:
    """Each boundary is a share of the range that the earlier ones leave, so the rule is MPFS."""
    step = problem.smallest_gap / _STEPS

    def pick(pair: Pair, low: Fraction, high: Fraction) -> Fraction:
        share = Fraction(trial.suggest_float(f"{pair[0]},{pair[1]}", 0, 1))
        return low + (high - low) * share // step * step

    return monotone_table(problem.servers, pick)


def _worst_case(problem: Problem, table: Table) -> Ratio:
    rule = ThresholdRule(problem.servers, BoundaryTable(table))
    if rule.mpfs_violation():
        return math.inf
    return FreeSetProgram(rule, (1,) * problem.k).worst_case(Clock())[0]


def _simplified(problem: Problem, table: Table, ratio: Ratio) -> Table:
    """Move boundaries to simple fractions, together and then singly, while no worse."""
    origin, unit = problem.servers[0], problem.smallest_gap
    for group in (list(table), *([pair] for pair in table)):
        for halvings in range(16, 0, -1) if len(group) > 1 else (9, 6, 3):
            slack, moved = Fraction(1, 2**halvings), dict(table)
            for pair in group:
                moved[pair] = simplest_near(table[pair], slack, origin, unit)
            if moved != table and (worst := _worst_case(problem, moved)) <= ratio:
                table, ratio = moved, worst
    return table
