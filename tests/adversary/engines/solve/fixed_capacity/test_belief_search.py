import json
from fractions import Fraction
from functools import cache
from itertools import pairwise

import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.game.deterministic.forced_ratio import forced_ratio
from adversary.engines.solve.fixed_capacity import automaton_search, belief_search, pool_reduction
from adversary.engines.solve.fixed_capacity.automaton_search import AutomatonSearch
from adversary.inputs.problems import build_problem
from solvers.compiled.outcomes import LOST, OUT_OF_MEMORY, UNFINISHED, WON
from solvers.model.problem import after_serving


def cells_of(problem, cells_per_gap):
    """Each cell as its ends. The gain is linear in between."""
    if not problem.on_line:
        return [(name,) for name in problem.space.names]
    return [
        tuple(left + (right - left) * Fraction(cell + end, cells_per_gap) for end in (0, 1))
        for left, right in pairwise(problem.servers)
        for cell in range(cells_per_gap)
    ]


def algorithm_wins(problem, c, cells_per_gap):
    """Plain minimax in fractions, over every cell and every free server."""
    cells, distance = cells_of(problem, cells_per_gap), problem.distance

    @cache
    def gain(cell, server, opt_server):
        return max(distance(x, server) - c * distance(x, opt_server) for x in cells[cell])

    def free(room):
        return [server for server, left in enumerate(room) if left]

    def belief_after(belief, cell, server):
        gains = {}
        for opt_room, so_far in belief:
            for opt_server in free(opt_room):
                total = so_far + gain(cell, server, opt_server)
                left = after_serving(opt_room, opt_server)
                gains[left] = max(gains.get(left, total), total)
        return frozenset(gains.items())

    @cache
    def wins(room, belief):
        if not any(room):
            return all(total <= 0 for _, total in belief)
        return all(
            any(wins(after_serving(room, j), belief_after(belief, cell, j)) for j in free(room))
            for cell in range(len(cells))
        )

    return wins(problem.capacities, frozenset({(problem.capacities, 0)}))


def finished_search(problem, c, cells_per_gap, steps=1000):
    search = AutomatonSearch(problem, Fraction(c), cells_per_gap)
    while search.outcome == UNFINISHED:
        search.advance(steps)
    return search


def automaton_of(search):
    return search.build_record(Clock(), Fraction(1))


def assert_threshold_equals_minimax(problem, cells_per_gap):
    """Bisect with the search. Minimax must agree on both sides of where that ends."""
    lost, won = Fraction(1), Fraction(17)
    while won - lost > Fraction(1, 1024):
        c = (lost + won) / 2
        outcome = finished_search(problem, c, cells_per_gap).outcome
        lost, won = (lost, c) if outcome == WON else (c, won)
    assert algorithm_wins(problem, won, cells_per_gap)
    assert not algorithm_wins(problem, lost, cells_per_gap)
    automaton = automaton_of(finished_search(problem, won, cells_per_gap))
    assert adversary.verify(automaton.record).ratio <= won
    return lost


@pytest.mark.parametrize(
    ("servers", "capacity", "cells_per_gap"),
    [
        ("0,1", "1", 3),
        ("0,1", "2", 5),
        ("0,1,2", "1", 7),
        ("0,1,3", "1", 5),
        ("0,1,3", "2,1,1", 3),
        ("0,1,2,3", "1", 3),
        ("0,2,3,7", "1", 2),
    ],
)
def test_on_a_line_the_search_equals_plain_minimax(servers, capacity, cells_per_gap):
    assert_threshold_equals_minimax(
        build_problem(servers=servers, capacity=capacity), cells_per_gap
    )


@pytest.mark.parametrize("capacity", ["1", "2,1,1"])
def test_in_a_finite_metric_too_and_the_nogoods_are_a_strategy(write, capacity):
    edges = [["a", "x", 2], ["b", "x", 3], ["b", "y", 1], ["c", "y", 4], ["x", "y", 2]]
    metric = write("graph.json", json.dumps({"edges": edges, "servers": ["a", "b", "c"]}))
    problem = build_problem(metric=metric, capacity=capacity)
    lost = assert_threshold_equals_minimax(problem, 1)
    assert forced_ratio(problem, finished_search(problem, lost, 1).adversary_tree()) > lost


def test_on_fine_cells_a_loss_gives_a_strategy_near_the_target():
    problem = build_problem(4)
    search = finished_search(problem, "4.1", 55440)
    assert search.outcome == LOST
    assert forced_ratio(problem, search.adversary_tree()) > 4.09


def test_pausing_after_each_belief_changes_nothing():
    whole, paused = (finished_search(build_problem(4), "4.3", 60, steps) for steps in (10**6, 1))
    assert automaton_of(paused).record == automaton_of(whole).record


def test_the_reduction_makes_room_for_its_candidates(monkeypatch):
    search = finished_search(build_problem(4), "4.3", 60)
    expected = automaton_of(search).record
    monkeypatch.setattr(pool_reduction, "_FIRST_LENGTH", 1)
    assert automaton_of(search).record == expected


@pytest.mark.parametrize(
    ("module", "limit", "value", "c"),
    [
        (automaton_search, "_POOL_BYTES", 6000, "4.5"),
        (automaton_search, "_POOL_BYTES", 40_000, "4.5"),
        (automaton_search, "_NOGOOD_BYTES", 500, "4.4"),
        (belief_search, "_LARGEST_FRONT", 1, "4.5"),
    ],
)
def test_a_full_array_ends_the_search_with_no_verdict(monkeypatch, module, limit, value, c):
    monkeypatch.setattr(module, limit, value)
    assert finished_search(build_problem(5), c, 840).outcome == OUT_OF_MEMORY


def test_so_does_a_full_array_of_runs():
    search = AutomatonSearch(build_problem(4), Fraction(5), 60)
    runs = search._pool.runs
    runs[:11] = (-1,) * 5
    search._pool = search._pool._replace(runs=runs[:10])
    search.advance(10**6)
    assert (search.outcome, runs["server"][10]) == (OUT_OF_MEMORY, -1)
