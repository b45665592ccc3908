"""What a trial starts from: a plan, and the refiner's settings."""

import math

import numpy as np

from adversary.engines.search import move_odds as odds
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.annealing_loop import Schedule, TrialStart
from adversary.engines.search.plans import ACROSS, ANCHOR, CHASES, NUDGE, SHORT, SLOT, ScoredPlan
from solvers.compiled.jit import Floats

# How firmly the opener keeps to the place that was drawn.
_SHARPNESS = 10


def draw_start(annealer: Annealer, earlier: ScoredPlan | None, seed: int) -> TrialStart:
    """The trial goes on from the `earlier` plan, or else from a new one."""
    draw = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    # A rule's worst cases lie on its edges, so neither raw moves nor screening repay their time.
    rule = annealer.algorithm.rule
    raw_share = odds.RAW_SHARES[0] if rule else between(*odds.RAW_SHARES)
    many = min(
        annealer.steps // odds.STEPS_PER_OPENING, 4 * len(annealer.slots), odds.MOST_OPENINGS
    )
    count = 1 if rule else draw.choice((1, many))
    plans = [earlier.plan] if earlier else [_opening(annealer, draw) for _ in range(count)]
    return TrialStart(plans, Schedule(seed, annealer.steps, between(*odds.TEMPERATURES), raw_share))


def _opening(annealer: Annealer, draw: np.random.Generator) -> Floats:
    """One request, the opener, leaves its slot, and the queue spreads out from there."""
    plan = annealer.resting_plan()
    count = len(plan)
    opener, side = _opener(annealer, draw)
    disorder = max(0, draw.uniform(-0.5, 1)) ** 2 * count
    queue = np.abs(plan[:, SLOT] - opener) + disorder * draw.random(count)
    used_first = draw.random(count) < draw.uniform(-1, 1) ** 3
    queue[used_first], queue[opener], used_first[opener] = -2, -1, False
    direction = side * (draw.random(count) < draw.uniform(-0.7, 1.4) ** 3)
    direction[used_first], direction[opener] = 0, side
    plan[:, CHASES] = (draw.random(count) < draw.uniform(0, 2)) & ~used_first
    if not annealer.problem.on_line:
        anywhere = draw.integers(len(annealer.frame.distances), size=count)
        plan[:, ANCHOR] = np.where(direction, anywhere, plan[:, ANCHOR])
    else:
        ahead = side * (plan[:, SLOT] - opener) > 0
        plan[:, NUDGE] = np.where(ahead, draw.choice((ACROSS, SHORT)), ACROSS) * direction
    return plan[np.argsort(queue, kind="stable")]


def _opener(annealer: Annealer, draw: np.random.Generator) -> tuple[int, int]:
    """A slot and a direction, drawn by how narrow its gap is and how much lies ahead."""
    widths = np.diff(annealer.slots)
    gaps = np.flatnonzero(widths)
    if not (annealer.problem.on_line and len(gaps)):
        return int(draw.integers(len(annealer.slots))), 1
    rightwards = draw.random() < odds.EVENS
    # The share of the line that lies ahead of each gap.
    ahead = np.linspace(int(rightwards), int(not rightwards), len(gaps))
    appeal = -_SHARPNESS * np.abs(ahead - draw.uniform(0, 1.3))
    appeal -= draw.uniform(-2, 6) * np.log(widths[gaps])
    gap = int(gaps[np.argmax(appeal + draw.gumbel(size=len(gaps)))])
    return (gap, 1) if rightwards else (gap + 1, -1)


def lifted(plan: Floats, annealer: Annealer) -> Floats:
    """A plan for capacity 1, played after every server's other slots have been used up."""
    last_slots = np.cumsum(annealer.problem.capacities) - 1
    tail = plan.copy()
    tail[:, SLOT] = last_slots[plan[:, SLOT].astype(int)]
    return np.concatenate([np.delete(annealer.resting_plan(), last_slots, axis=0), tail])
