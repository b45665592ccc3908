import json
from fractions import Fraction
from functools import cache

import pytest
from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.deterministic import grid_game
from adversary.engines.game.deterministic.forced_ratio import forced_ratio
from adversary.engines.game.deterministic.grid_game import GameUndecided, GridGame
from adversary.engines.game.deterministic.off_grid import optimise_requests
from adversary.inputs.problems import build_problem
from adversary.records.tree import tree_fields
from solvers.model.numbers import ratio_of
from tests.references import brute_force_optimum


def minimax(problem, points):
    """Every request and every reply, with no pruning. The adversary may stop at any time."""
    optimum = cache(lambda requests: brute_force_optimum(problem, requests))

    @cache
    def value(requests, used, paid):
        free = [j for j, room in enumerate(problem.capacities) if used.count(j) < room]
        options = [ratio_of(paid, optimum(requests))]
        for point in points if free else ():
            longer = tuple(sorted((*requests, point)))
            replies = ((tuple(sorted((*used, j))), paid + problem.distance(point, j)) for j in free)
            options.append(min(value(longer, *reply) for reply in replies))
        return max(options)

    return value((), (), Fraction(0))


def assert_solver_equals_minimax(problem, points):
    value = minimax(problem, points)
    tree = GridGame(problem, points, float(value) - 1e-6, Clock()).winning_tree(10**5)
    assert forced_ratio(problem, tree) == value
    assert GridGame(problem, points, float(value) + 1e-6, Clock()).winning_tree(10**5) is None


@pytest.mark.parametrize(
    ("servers", "capacity", "steps"),
    [
        ("0,1,2", "1", 6),
        ("0,1,3", "1", 3),
        ("0,2,3,7", "1", 1),
        ("0,1,2,3", "1", 2),
        ("0,1", "2", 4),
        ("0,1,3", "2,1,1", 2),
        ("0,1,2", "1,2,1", 3),
        ("0,1,2", "2", 2),
    ],
)
def test_the_grid_solver_equals_plain_minimax(servers, capacity, steps):
    problem = build_problem(servers=servers, capacity=capacity)
    points = [Fraction(n, steps) for n in range(int(problem.servers[-1]) * steps + 1)]
    assert_solver_equals_minimax(problem, points)


@pytest.mark.parametrize("capacity", ["1", "2,1,1"])
def test_in_a_finite_metric_too(write, capacity):
    edges = [["a", "x", 2], ["b", "x", 3], ["b", "y", 1], ["c", "y", 4], ["x", "y", 2]]
    metric = write("graph.json", json.dumps({"edges": edges, "servers": ["a", "b", "c"]}))
    problem = build_problem(metric=metric, capacity=capacity)
    assert_solver_equals_minimax(problem, problem.space.names)


def test_a_search_that_pauses_after_each_position_finds_the_same_tree(monkeypatch):
    problem = build_problem(4)
    game = GridGame(problem, [Fraction(n, 3) for n in range(10)], 3.4, Clock())
    uninterrupted = game.winning_tree(10**5)
    monkeypatch.setattr(grid_game, "_POSITIONS_BETWEEN_CLOCK_CHECKS", 1)
    assert tree_fields(game.winning_tree(10**5), str) == tree_fields(uninterrupted, str)
    with pytest.raises(GameUndecided):
        game.winning_tree(2)


def test_off_the_grid_a_tree_reaches_an_irrational_bound_within_a_time_limit(monkeypatch):
    limits, set_limit = [], pywraplp.Solver.SetTimeLimit
    monkeypatch.setattr(
        pywraplp.Solver,
        "SetTimeLimit",
        lambda solver, ms: (limits.append(ms), set_limit(solver, ms)),
    )
    problem = build_problem(3)
    tree = GridGame(problem, [Fraction(n, 12) for n in range(25)], 3.3, Clock()).winning_tree(10**5)
    ratio, moved = optimise_requests(problem, tree, Clock())
    assert ratio == forced_ratio(problem, moved) == pytest.approx(1 + 6**0.5, abs=1e-6)
    assert limits and max(limits) <= 60_000
