"""Drawing what a trial starts from: its first plans, and its annealing schedule."""

import math

import numpy as np

from adversary.engines.search import move_odds
from adversary.engines.search.annealer import Annealer, TrialStart
from adversary.engines.search.annealing_loop import Schedule
from adversary.engines.search.plans import ACROSS, SHORT, Plan, ScoredPlan, zero_cost_plan
from solvers.compiled.jit import Floats

# Each trial draws its first temperature from a range, uniformly in the logarithm.
_TEMPERATURES, _COOLING = (2e-3, 0.1), 0.01
# Against an algorithm that reads its history, patterns form within a narrow range. A request's part
# in the ratio falls with the length of the sequence, so these are temperatures times that length.
_HEAT_FOR_NEW_PLANS, _HEAT_TO_CONTINUE, _COOLING_FOR_HISTORY = (0.11, 0.26), (0.04, 0.16), 0.2
# Keeping choices makes patterns several times likelier to form. But it hides the worst cases of
# some algorithms, as of one that passes over a free server, so the other trials do without it.
_SHARE_KEEPING_CHOICES = 0.75
# Half of the new trials start from the best of many random plans, which finds regular patterns.
_STEPS_PER_RANDOM_PLAN, _MOST_RANDOM_PLANS = 20, 256
# How strongly the first costly request prefers the part of the line that was drawn for it.
_PLACE_WEIGHT = 10


def draw_start(
    annealer: Annealer, earlier: ScoredPlan | None, seed: int, stretch: float = 1
) -> TrialStart:
    """A start that continues from the `earlier` plan, or else from new random ones.

    The trial has `stretch` times the usual number of steps.
    """
    random, steps = np.random.default_rng(seed), int(annealer.steps_per_trial * stretch)
    (coldest, hottest), cooling, odds = _settings_for(annealer, is_new=earlier is None)
    temperature = math.exp(random.uniform(math.log(coldest), math.log(hottest)))
    many = min(steps // _STEPS_PER_RANDOM_PLAN, 4 * len(annealer.slots), _MOST_RANDOM_PLANS)
    count = 1 if annealer.algorithm.rule else random.choice((1, many))
    plans = [earlier.plan] if earlier else [_random_plan(annealer, random) for _ in range(count)]
    keeps_choices = annealer.may_read_history and random.random() < _SHARE_KEEPING_CHOICES
    return TrialStart(plans, Schedule(seed, steps, temperature, cooling, odds, keeps_choices))


def _settings_for(annealer: Annealer, is_new: bool) -> tuple[tuple[float, float], float, Floats]:
    """The range of first temperatures, the cooling, and the odds of the moves."""
    if annealer.may_read_history:
        coldest, hottest = _HEAT_FOR_NEW_PLANS if is_new else _HEAT_TO_CONTINUE
        length = len(annealer.slots)
        return (coldest / length, hottest / length), _COOLING_FOR_HISTORY, move_odds.FOR_HISTORY
    if not annealer.problem.on_line:
        return _TEMPERATURES, _COOLING, move_odds.FOR_METRICS
    odds = move_odds.FOR_RULES if annealer.algorithm.rule else move_odds.FOR_RANDOMISED
    return _TEMPERATURES, _COOLING, odds


def _random_plan(annealer: Annealer, random: np.random.Generator) -> Plan:
    """A plan in three parts, each of a random size or strength.

    Some slots are used up at no cost. Then comes the first costly request. The other rows follow,
    roughly in order of their distance from it, and some are nudged in the same direction.
    """
    plan = zero_cost_plan(annealer.slots)
    count = len(plan)
    first_costly, side = _draw_first_costly(annealer, random)
    disorder = max(0, random.uniform(-0.5, 1)) ** 2 * count
    order = np.abs(plan["slot"] - first_costly) + disorder * random.random(count)
    used_up = random.random(count) < random.uniform(-1, 1) ** 3
    order[used_up], order[first_costly], used_up[first_costly] = -2, -1, False
    direction = side * (random.random(count) < random.uniform(-0.7, 1.4) ** 3)
    direction[used_up], direction[first_costly] = 0, side
    plan["chases"] = (random.random(count) < random.uniform(0, 2)) & ~used_up
    if annealer.problem.on_line:
        ahead = side * (plan["slot"] - first_costly) > 0
        plan["nudge"] = np.where(ahead, random.choice((ACROSS, SHORT)), ACROSS) * direction
    else:
        anywhere = random.integers(len(annealer.frame.distances), size=count)
        plan["anchor"] = np.where(direction, anywhere, plan["anchor"])
    return plan[np.argsort(order, kind="stable")]


def _draw_first_costly(annealer: Annealer, random: np.random.Generator) -> tuple[int, int]:
    """The slot of the first costly request, and its direction: 1 for right and -1 for left.

    Its gap is drawn with weights (by the Gumbel-max method) that mostly favour narrow gaps.
    """
    widths = np.diff(annealer.slots)
    gaps = np.flatnonzero(widths)
    if not (annealer.problem.on_line and len(gaps)):
        return int(random.integers(len(annealer.slots))), 1
    rightwards = random.random() < 0.5
    share_ahead = np.linspace(int(rightwards), int(not rightwards), len(gaps))
    log_weights = -_PLACE_WEIGHT * np.abs(share_ahead - random.uniform(0, 1.3))
    log_weights -= random.uniform(-2, 6) * np.log(widths[gaps])
    gap = int(gaps[np.argmax(log_weights + random.gumbel(size=len(gaps)))])
    return (gap, 1) if rightwards else (gap + 1, -1)
