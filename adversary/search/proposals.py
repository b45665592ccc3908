"""What Optuna proposes in a trial: the plan to start from, and the refiner's settings."""

from typing import NamedTuple

import numpy as np
import optuna

from adversary.search.anneal import Find, Schedule
from adversary.search.arena import Arena
from adversary.search.plans import ACROSS, ANCHOR, JUMPS, NUDGE, SLOT
from solvers.compiled.jit import Floats


class Parts(NamedTuple):
    """The parts of the search that are switched on. The benchmarks take them away in turn."""

    optuna: bool = True
    plans: bool = True
    raw_moves: bool = True


class Proposal(NamedTuple):
    plan: Floats
    schedule: Schedule


def new_study(sampler: optuna.samplers.BaseSampler) -> optuna.Study:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    optuna.logging.set_verbosity(verbosity)
    return study


def propose(
    trial: optuna.Trial, arena: Arena, best: Find | None, seed: int, parts: Parts
) -> Proposal:
    """With `best`, the trial goes on from that plan. Otherwise Optuna lays out a new one."""
    raw_share = float(not parts.plans)
    if parts.plans and parts.raw_moves:
        raw_share = trial.suggest_float("raw_share", 0.05, 0.7)
    temperature = trial.suggest_float("temperature", 3e-3, 0.5, log=True)
    plan = best.plan if best else _opening(trial, arena, np.random.default_rng(seed), parts)
    return Proposal(plan, Schedule(seed, arena.steps, temperature, raw_share))


def _opening(
    trial: optuna.Trial, arena: Arena, generator: np.random.Generator, parts: Parts
) -> Floats:
    """The queue spreads out from a focus. Some slots near it are used up first, at no cost."""
    plan = arena.resting_plan()
    count = len(plan)
    focus = trial.suggest_float("focus", 0, 1) * (count - 1)
    disorder = trial.suggest_float("disorder", 0, 1) ** 2 * count
    used_first = int(trial.suggest_float("used_first", 0, 1) ** 2 * count)
    plan = plan[np.argsort(np.abs(plan[:, SLOT] - focus) + disorder * generator.random(count))]
    live = plan[min(used_first, count - 1) :]
    moved = generator.random(len(live)) < trial.suggest_float("moved", 0, 1) ** 3
    moved[0] = True
    rightwards = generator.random(len(live)) < trial.suggest_float("rightwards", -0.5, 1.5)
    direction = np.where(rightwards, 1, -1) * moved
    if parts.plans:
        live[:, JUMPS] = generator.random(len(live)) < trial.suggest_float("jumping", 0, 2)
    if not arena.problem.on_line:
        live[moved, ANCHOR] = generator.integers(len(arena.frame.distances), size=moved.sum())
    elif parts.plans:
        live[:, NUDGE] = ACROSS * direction
    else:
        live[:, ANCHOR] += direction * generator.random(len(live))
    return plan


def lifted(plan: Floats, arena: Arena) -> Floats:
    """A plan for capacity 1, played after every server's other slots have been used up."""
    last_slots = np.cumsum(arena.problem.capacities) - 1
    tail = plan.copy()
    tail[:, SLOT] = last_slots[plan[:, SLOT].astype(int)]
    return np.concatenate([np.delete(arena.resting_plan(), last_slots, axis=0), tail])
