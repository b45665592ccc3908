"""What Optuna proposes in a trial: the plan to start from, and the refiner's settings."""

from typing import NamedTuple

import numpy as np
import optuna

from adversary.searching.anneal import Schedule, ScoredPlan
from adversary.searching.plans import ACROSS, ANCHOR, CHASES, NUDGE, SLOT
from adversary.searching.refiner import Refiner
from solvers.compiled.jit import Floats

# Temperature and share of raw moves, from the middle of their ranges.
_MIDDLING = 0.03, 0.15
# How firmly the opener keeps to the place that Optuna proposed.
_SHARPNESS = 10


class Parts(NamedTuple):
    """The parts of the search that are switched on. The benchmarks take them away in turn."""

    # Without proposals a trial starts from the resting plan, with fixed settings.
    proposals: bool = True
    # Without learning, Optuna draws its proposals at random.
    learning: bool = True
    plans: bool = True
    raw_moves: bool = True
    # Without recognition a user's function is questioned in Python, whatever it is.
    recognition: bool = True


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
    trial: optuna.Trial, refiner: Refiner, best: ScoredPlan | None, seed: int, parts: Parts
) -> Proposal:
    """With `best`, the trial goes on from that plan. Otherwise Optuna lays out a new one."""
    if not parts.proposals:
        plan = best.plan if best else refiner.resting_plan()
        return Proposal(plan, Schedule(seed, refiner.steps, *_MIDDLING))
    raw_share = float(not parts.plans)
    if parts.plans and parts.raw_moves:
        raw_share = trial.suggest_float("raw_share", 0.04, 0.5, log=True)
    temperature = trial.suggest_float("temperature", 2e-3, 0.3, log=True)
    plan = best.plan if best else _opening(trial, refiner, np.random.default_rng(seed), parts)
    return Proposal(plan, Schedule(seed, refiner.steps, temperature, raw_share))


def _opening(
    trial: optuna.Trial, refiner: Refiner, generator: np.random.Generator, parts: Parts
) -> Floats:
    """One request, the opener, leaves its slot, and the queue spreads out from there."""
    plan = refiner.resting_plan()
    count = len(plan)
    opener, side = _opener(trial, refiner, generator)
    disorder = trial.suggest_float("disorder", 0, 1) ** 2 * count
    queue = np.abs(plan[:, SLOT] - opener) + disorder * generator.random(count)
    used_first = generator.random(count) < trial.suggest_float("used_first", -0.5, 1) ** 3
    queue[used_first], queue[opener], used_first[opener] = -2, -1, False
    direction = side * (generator.random(count) < trial.suggest_float("moved", -0.5, 1) ** 3)
    direction[used_first], direction[opener] = 0, side
    if parts.plans:
        chasing = generator.random(count) < trial.suggest_float("jumping", 0, 2)
        plan[:, CHASES] = chasing & ~used_first
    if not refiner.problem.on_line:
        anywhere = generator.integers(len(refiner.frame.distances), size=count)
        plan[:, ANCHOR] = np.where(direction, anywhere, plan[:, ANCHOR])
    elif parts.plans:
        plan[:, NUDGE] = ACROSS * direction
    else:
        plan[:, ANCHOR] += direction * generator.random(count)
    return plan[np.argsort(queue, kind="stable")]


def _opener(
    trial: optuna.Trial, refiner: Refiner, generator: np.random.Generator
) -> tuple[int, int]:
    """A slot and a direction. Optuna says how narrow its gap is, and how much lies ahead."""
    widths = np.diff(refiner.slots)
    gaps = np.flatnonzero(widths)
    if not (refiner.problem.on_line and len(gaps)):
        return int(generator.integers(len(refiner.slots))), 1
    heading = trial.suggest_float("heading", -1, 1)
    # The share of the line that lies ahead of each gap.
    ahead = np.linspace(1, 0, len(gaps)) if heading > 0 else np.linspace(0, 1, len(gaps))
    appeal = -_SHARPNESS * np.abs(ahead - trial.suggest_float("ahead", 0, 1.3))
    appeal -= trial.suggest_float("narrow", -2, 6) * np.log(widths[gaps])
    gap = int(gaps[np.argmax(appeal + generator.gumbel(size=len(gaps)))])
    return (gap, 1) if heading > 0 else (gap + 1, -1)


def lifted(plan: Floats, refiner: Refiner) -> Floats:
    """A plan for capacity 1, played after every server's other slots have been used up."""
    last_slots = np.cumsum(refiner.problem.capacities) - 1
    tail = plan.copy()
    tail[:, SLOT] = last_slots[plan[:, SLOT].astype(int)]
    return np.concatenate([np.delete(refiner.resting_plan(), last_slots, axis=0), tail])
