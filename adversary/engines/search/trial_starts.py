"""What a trial starts from: a plan, and the refiner's settings."""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.search import move_odds as odds
from adversary.engines.search.annealer import Refiner
from adversary.engines.search.annealing_loop import Schedule, ScoredPlan
from adversary.engines.search.plans import ACROSS, ANCHOR, CHASES, NUDGE, SHORT, SLOT
from solvers.compiled.jit import Floats

# Temperature and share of raw moves, from the middle of their ranges.
_MIDDLING = 0.03, 0.15
# How firmly the opener keeps to the place that was drawn.
_SHARPNESS = 10


class Parts(NamedTuple):
    """The parts of the search that are switched on. The benchmarks take them away in turn."""

    # Without proposals a trial starts from the resting plan, with fixed settings.
    proposals: bool = True
    plans: bool = True
    raw_moves: bool = True
    # Without recognition a user's function is questioned in Python, whatever it is.
    recognition: bool = True


class Proposal(NamedTuple):
    # The trial starts from the best of these.
    plans: list[Floats]
    schedule: Schedule


def propose(refiner: Refiner, earlier: ScoredPlan | None, seed: int, parts: Parts) -> Proposal:
    """The trial goes on from the `earlier` plan, or else from a new one."""
    draw = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    if not parts.proposals:
        plan = earlier.plan if earlier else refiner.resting_plan()
        return Proposal([plan], Schedule(seed, refiner.steps, *_MIDDLING))
    # A rule's worst cases lie on its edges, so neither raw moves nor screening repay their time.
    rule = refiner.algorithm.rule
    raw_share = odds.RAW_SHARES[0] if rule else between(*odds.RAW_SHARES)
    if not (parts.plans and parts.raw_moves):
        raw_share = float(not parts.plans)
    many = min(refiner.steps // odds.STEPS_PER_OPENING, 4 * len(refiner.slots), odds.MOST_OPENINGS)
    count = 1 if rule else draw.choice((1, many))
    plans = [earlier.plan] if earlier else [_opening(refiner, draw, parts) for _ in range(count)]
    return Proposal(plans, Schedule(seed, refiner.steps, between(*odds.TEMPERATURES), raw_share))


def _opening(refiner: Refiner, draw: np.random.Generator, parts: Parts) -> Floats:
    """One request, the opener, leaves its slot, and the queue spreads out from there."""
    plan = refiner.resting_plan()
    count = len(plan)
    opener, side = _opener(refiner, draw)
    disorder = max(0, draw.uniform(-0.5, 1)) ** 2 * count
    queue = np.abs(plan[:, SLOT] - opener) + disorder * draw.random(count)
    used_first = draw.random(count) < draw.uniform(-1, 1) ** 3
    queue[used_first], queue[opener], used_first[opener] = -2, -1, False
    direction = side * (draw.random(count) < draw.uniform(-0.7, 1.4) ** 3)
    direction[used_first], direction[opener] = 0, side
    if parts.plans:
        plan[:, CHASES] = (draw.random(count) < draw.uniform(0, 2)) & ~used_first
    if not refiner.problem.on_line:
        anywhere = draw.integers(len(refiner.frame.distances), size=count)
        plan[:, ANCHOR] = np.where(direction, anywhere, plan[:, ANCHOR])
    elif parts.plans:
        ahead = side * (plan[:, SLOT] - opener) > 0
        plan[:, NUDGE] = np.where(ahead, draw.choice((ACROSS, SHORT)), ACROSS) * direction
    else:
        plan[:, ANCHOR] += direction * draw.random(count)
    return plan[np.argsort(queue, kind="stable")]


def _opener(refiner: Refiner, draw: np.random.Generator) -> tuple[int, int]:
    """A slot and a direction, drawn by how narrow its gap is and how much lies ahead."""
    widths = np.diff(refiner.slots)
    gaps = np.flatnonzero(widths)
    if not (refiner.problem.on_line and len(gaps)):
        return int(draw.integers(len(refiner.slots))), 1
    rightwards = draw.random() < odds.EVENS
    # The share of the line that lies ahead of each gap.
    ahead = np.linspace(int(rightwards), int(not rightwards), len(gaps))
    appeal = -_SHARPNESS * np.abs(ahead - draw.uniform(0, 1.3))
    appeal -= draw.uniform(-2, 6) * np.log(widths[gaps])
    gap = int(gaps[np.argmax(appeal + draw.gumbel(size=len(gaps)))])
    return (gap, 1) if rightwards else (gap + 1, -1)


def lifted(plan: Floats, refiner: Refiner) -> Floats:
    """A plan for capacity 1, played after every server's other slots have been used up."""
    last_slots = np.cumsum(refiner.problem.capacities) - 1
    tail = plan.copy()
    tail[:, SLOT] = last_slots[plan[:, SLOT].astype(int)]
    return np.concatenate([np.delete(refiner.resting_plan(), last_slots, axis=0), tail])
