"""The compiled play of a plan, against the plain algorithm and optimum in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer, TrialStart
from adversary.engines.search.annealing_loop import Schedule
from adversary.engines.search.boundaries import COARSE
from adversary.engines.search.move_odds import Move
from adversary.engines.search.plans import ACROSS, SHORT, lift_plan, zero_cost_plan
from adversary.engines.search.trial_starts import draw_start
from adversary.inputs.algorithms import resolve
from adversary.inputs.problems import build_problem
from solvers.algorithms.automaton import piece_for
from solvers.algorithms.online import play
from solvers.algorithms.randomised import online_cost
from solvers.compiled.compiled_algorithm import Kind
from tests.references import NEAREST, ROOT, STAR

UNEVEN = {"servers": "0,1,5,6,13", "capacity": "2,1,3,1,2"}
AUTOMATON = str(ROOT / "results" / "solve" / "k4-c1.json")
DETERMINISTIC = [
    ("grdy", UNEVEN, Kind.THRESHOLD_RULE),
    ("grdy:ties=left", UNEVEN, Kind.THRESHOLD_RULE),
    ("ptcp", UNEVEN, Kind.THRESHOLD_RULE),
    (AUTOMATON, {"k": 4}, Kind.AUTOMATON),
    ("permutation", UNEVEN, Kind.WORK_FUNCTION),
    ("work-function:gamma=3", UNEVEN, Kind.WORK_FUNCTION),
    ("robust-matching:t=3", UNEVEN, Kind.ROBUST_MATCHING),
    (NEAREST, UNEVEN, Kind.PYTHON),
]


def annealer_for(name, **layout):
    problem = build_problem(**layout)
    return Annealer(resolve(name, problem), problem, None)


def random_plans(annealer, count=12):
    random, size = np.random.default_rng(0), len(annealer.slots)
    for _ in range(count):
        plan = zero_cost_plan(annealer.slots)[random.permutation(size)]
        plan["chases"] = random.integers(2, size=size)
        if annealer.problem.on_line:
            plan["anchor"] += random.uniform(-2, 2, size)
            plan["nudge"] = random.integers(-SHORT, SHORT + 1, size)
        else:
            plan["anchor"] = random.integers(len(annealer.frame.distances), size=size)
        yield plan


def exact_requests(annealer, plan):
    return [annealer.frame.to_point(coordinate) for coordinate in plan["request"].tolist()]


def plain_ratio(annealer, plan):
    requests, problem = exact_requests(annealer, plan), annealer.problem
    return float(online_cost(annealer.algorithm, problem, requests) / problem.optimum(requests))


def plain_choices(annealer, requests):
    return [server for _, server in play(annealer.algorithm, annealer.problem, requests).history]


@pytest.mark.parametrize(("name", "layout", "kind"), DETERMINISTIC)
def test_choices_and_score_are_those_of_the_plain_algorithm(name, layout, kind):
    annealer = annealer_for(name, **layout)
    assert annealer.compiled.kind == kind
    for plan in random_plans(annealer):
        if kind != Kind.THRESHOLD_RULE or name == "ptcp":
            plan["nudge"] = 0  # within rounding of a boundary, floats may choose otherwise
        score, played, _ = annealer.best_of([plan])
        requests = exact_requests(annealer, played)
        assert played["choice"].tolist() == plain_choices(annealer, requests)
        assert score == pytest.approx(plain_ratio(annealer, played), rel=1e-9)


@pytest.mark.parametrize(("name", "layout", "kind"), DETERMINISTIC)
@pytest.mark.parametrize("nudge", [ACROSS, SHORT, -ACROSS, -SHORT])
def test_a_nudged_request_is_beside_a_boundary_on_the_side_asked_for(name, layout, kind, nudge):
    annealer = annealer_for(name, **layout)
    plan = zero_cost_plan(annealer.slots)
    plan[[0, 2]] = plan[[2, 0]]  # start at an inner server
    plan["nudge"][0] = nudge
    played = annealer.best_of([plan]).plan
    # An algorithm in Python may keep a boundary that was located coarsely.
    margin = Fraction(2 * COARSE if kind == Kind.PYTHON else 1e-6) * int(np.sign(nudge))
    request = exact_requests(annealer, played)[0]
    sides = request - margin, request + margin
    (short,), (across,) = (plain_choices(annealer, [side]) for side in sides)
    if kind == Kind.AUTOMATON:  # a boundary may change only the next state
        assert len({piece_for(annealer.algorithm.automaton[0], side) for side in sides}) == 2
    else:
        assert short != across
    assert played["choice"][0] == (across if abs(nudge) == ACROSS else short)


@pytest.mark.parametrize("name", ["permutation", "work-function:gamma=3", "robust-matching:t=2"])
def test_a_formula_finds_the_nearest_boundary_after_any_prefix(name):
    annealer, checked = annealer_for(name, **UNEVEN), 0
    for number, plan in enumerate(random_plans(annealer, 40)):
        step, side = number % 7, 1 if number % 2 else -1
        plan["chases"] = plan["nudge"] = 0
        plan["nudge"][step] = side * ACROSS
        *prefix, request = exact_requests(annealer, annealer.best_of([plan]).plan)[: step + 1]
        anchor = Fraction(plan["anchor"][step])
        if request != anchor:
            points = (
                anchor,
                request - side * Fraction(1, 10**6),
                request + side * Fraction(1, 10**6),
            )
            first, short, across = (plain_choices(annealer, [*prefix, x])[-1] for x in points)
            assert first == short != across
            checked += 1
    assert checked >= 20


@pytest.mark.parametrize("move", [move for move in Move if move != Move.JUMP_TO_POINT])
def test_every_move_keeps_each_slot_once_and_the_score_true(move):
    annealer = annealer_for("work-function:gamma=3", **UNEVEN)
    only_this_move = (np.arange(len(Move)) >= move).astype(float)
    for seed, start in enumerate(random_plans(annealer, 4)):
        schedule = Schedule(seed, 200, 1.0, 1.0, only_this_move, keeps_choices=True)
        score, plan, _ = annealer.anneal(TrialStart([start], schedule), Clock())
        assert sorted(plan["slot"]) == list(range(len(plan)))
        assert annealer.best_of([plan]).score == score


@pytest.mark.parametrize(
    ("layout", "kind"),
    [(UNEVEN, Kind.HARMONIC), ({"k": 3, "capacity": 2}, Kind.RANDOMISED_PYTHON)],
)
def test_the_expected_cost_is_that_of_the_plain_algorithm(layout, kind):
    in_python = str(ROOT / "experiments" / "algorithms" / "harmonic.py:harmonic")
    annealer = annealer_for("harmonic" if kind == Kind.HARMONIC else in_python, **layout)
    assert annealer.compiled.kind == kind
    for plan in random_plans(annealer):
        score, played, _ = annealer.best_of([plan])
        assert score == pytest.approx(plain_ratio(annealer, played), rel=2e-5)


def test_too_many_states_score_nothing_and_do_not_spoil_the_next_play():
    annealer = annealer_for("harmonic", k=30)
    spread_out, simple = zero_cost_plan(annealer.slots), zero_cost_plan(annealer.slots)
    spread_out["anchor"][:15] = np.arange(15) * 2 + 0.5
    simple["anchor"][0] = 0.25
    assert annealer.best_of([spread_out]).score == 0
    assert annealer.best_of([spread_out, simple]).score == annealer.best_of([simple]).score > 1


def test_in_a_finite_metric_the_score_never_exceeds_the_ratio():
    annealer = annealer_for("permutation", metric=STAR)
    for plan in random_plans(annealer):
        score, played, _ = annealer.best_of([plan])
        requests = exact_requests(annealer, played)
        assert played["choice"].tolist() == plain_choices(annealer, requests)
        assert 0 < score <= adversary.score("permutation", requests, metric=STAR).ratio


def test_a_chasing_row_is_played_as_soon_as_its_slot_is_taken():
    annealer = annealer_for("grdy", k=4)
    plan = zero_cost_plan(annealer.slots)[[0, 3, 2, 1]]
    plan["nudge"][0], plan["chases"] = ACROSS, 1
    score, played, _ = annealer.best_of([plan])
    assert played["request"].tolist() == pytest.approx([0.5, 1, 2, 3])
    assert score == pytest.approx(11)


@pytest.mark.parametrize("name", ["grdy", "work-function:gamma=3", "harmonic"])
def test_an_annealed_plan_has_every_slot_once_and_plays_the_same_again(name):
    annealer = annealer_for(name, **UNEVEN)
    start = TrialStart(
        [zero_cost_plan(annealer.slots)],
        draw_start(annealer, None, 1).schedule._replace(steps=2000),
    )
    score, plan, _ = annealer.anneal(start, Clock())
    assert sorted(plan["slot"]) == list(range(len(plan)))
    assert annealer.best_of([plan]).score == score > 2


def test_a_plan_lifted_from_capacity_one_keeps_its_ratio():
    small, large = annealer_for("grdy", servers=UNEVEN["servers"]), annealer_for("grdy", **UNEVEN)
    for plan in random_plans(small):
        score, played, _ = small.best_of([plan])
        lifted_plan = lift_plan(played, large.slots, large.problem.capacities)
        # Spare slots can only lower the optimum.
        assert large.best_of([lifted_plan]).score >= score * (1 - 1e-9)


def test_a_plan_of_the_wrong_length_is_refused():
    annealer = annealer_for("grdy", k=3)
    with pytest.raises(IndexError, match="one row for each slot"):
        annealer.best_of([zero_cost_plan(np.arange(4.0))])
