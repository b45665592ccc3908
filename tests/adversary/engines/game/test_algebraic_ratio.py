from dataclasses import replace
from fractions import Fraction

import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.game.deterministic.algebraic_ratio import with_exact_form
from adversary.engines.game.deterministic.engine import certify_strategy
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from solvers.model.problem import Problem
from tests.references import RESULTS, saved


def without_exact_form(name):
    return replace(adversary.load(RESULTS / f"game/{name}.json"), exact=None)


def three_server_strategy(servers, first, second):
    """The tree of Itoh, Miyazaki and Satake for three servers, with any first two requests."""
    problem = Problem(tuple(map(Fraction, servers)), (1, 1, 1))
    left, _, right = problem.servers
    later = Node(Fraction(second), {0: Node(left, {2: None}), 2: Node(right, {0: None})})
    return certify_strategy(problem, Node(Fraction(first), {0: Node(left, {1: None}), 1: later}))


@pytest.mark.parametrize(
    ("name", "polynomial"),
    [
        # The published bounds 1 + sqrt(6) and (4 + sqrt(73)) / 3.
        ("k3-c1", [-5, -2, 1]),
        ("k4-c1", [-19, -8, 3]),
        ("k3-c2", [-2, -3, 1]),
        ("k5-c1", [-31, -31, -5, 3]),
        ("k7-c2", [-93, -144, -41, 14]),
    ],
)
def test_the_polynomial_is_found_from_the_rational_tree(name, polynomial):
    strategy = with_exact_form(without_exact_form(name), Clock())
    assert strategy.record["exact"]["polynomial"] == polynomial
    assert saved(f"game/{name}.json")["exact"]["polynomial"] == polynomial


@pytest.mark.parametrize(
    ("origin", "gap"), [(0, 1), (10**9, 1), (Fraction(-1, 7), Fraction(1, 10**9))]
)
def test_rough_requests_give_the_published_bound_at_any_scale(origin, gap):
    points = [origin + gap * Fraction(point) for point in ("0", "1", "2", "0.55", "1.35")]
    strategy = with_exact_form(three_server_strategy(points[:3], *points[3:]), Clock())
    assert strategy.record["exact"]["polynomial"] == [-5, -2, 1]


def test_an_uneven_layout_reaches_what_a_scan_of_the_requests_does():
    strategy = with_exact_form(three_server_strategy((0, 2, 5), "1.1", "3.1"), Clock())

    def ratio(x, y):
        return min((2 + x) / (2 - x), (7 - x + y) / (7 - x - y), (12 - x - y) / (x + y - 2))

    scanned = max(ratio(1 + i / 1000, 3 + j / 1000) for i in range(200) for j in range(400))
    assert scanned <= float(strategy.algebraic_ratio) < scanned + 0.01


def test_a_rational_ratio_is_a_plain_strategy():
    problem = Problem((Fraction(0), Fraction(1)), (1, 1))
    replies = {0: Node(Fraction(0), {1: None}), 1: Node(Fraction(1), {0: None})}
    rough = Strategy(problem, Fraction(1499, 501), Node(Fraction("0.499"), replies))
    strategy = with_exact_form(rough, Clock())
    assert rough.ratio < strategy.ratio == 3 and "exact" not in strategy.record


def test_with_no_time_the_rational_strategy_stands_alone():
    strategy = without_exact_form("k3-c1")
    assert with_exact_form(strategy, Clock(deadline=0)) is strategy


def test_solve_says_that_no_algorithm_beats_the_published_bound(cli):
    status, out, _ = cli("solve -k 3 --claim sqrt(6)+1 --seconds 2")
    assert status == 3 and "no algorithm does better than the claim" in out
    status, out, _ = cli("verify results")
    assert status == 0 and "1+√6" in out
