from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from solvers.algorithms.catalogue import built_in
from solvers.algorithms.online import assignment_of, play
from tests.references import RULES, brute_force_optimum, problems, sequences


def served(name, problem, requests):
    return assignment_of(play(built_in(name, problem), problem, requests))


@pytest.mark.parametrize(
    ("name", "servers", "boundary", "on_it"),
    [
        ("grdy", "0,1,2", "1/2", 1),
        ("grdy:ties=left", "0,1,2", "1/2", 0),
        ("idas", "0,1,2", "2/3", 0),
        ("idas:a=-1,b=9", "0,1,2", "9/11", 0),
        ("ptcp", "0,3,4", "12/7", 0),
    ],
)
def test_the_first_boundary_and_its_tie(name, servers, boundary, on_it):
    hair = Fraction(1, 10**30)
    requests = [Fraction(boundary) + shift for shift in (-hair, 0, hair)]
    answers = [adversary.score(name, [point], servers=servers).assignment[0] for point in requests]
    assert answers == [0, on_it, 1]


@given(sequences(most_servers=7, most_slots=10))
def test_idas_follows_its_definition(case):
    problem, requests = case
    a, b, used = problem.servers[0], problem.servers[-1], []
    for r in requests:
        free = [s for j, s in enumerate(problem.servers) if used.count(j) < problem.capacities[j]]
        x = max((s for s in free if s <= r), default=free[0])
        y = min((s for s in free if s >= r), default=free[-1])
        used.append(problem.servers.index(x if (r - x) * (y - a) <= (y - r) * (b - x) else y))
    assert served("idas", problem, requests) == tuple(used)


# These have a plain form of their own, beside the boundaries.
@given(
    sequences(most_servers=7, most_slots=10), st.sampled_from(["grdy", "grdy:ties=left", "ptcp"])
)
def test_a_rule_and_its_boundaries_decide_alike(case, name):
    problem, requests = case
    algorithm = built_in(name, problem)
    by_boundaries = type(algorithm)(name, algorithm.rule)
    assert assignment_of(play(by_boundaries, problem, requests)) == served(name, problem, requests)


@given(problems(most_servers=6), st.sampled_from(RULES))
def test_the_built_in_rules_are_mpfs(problem, name):
    assert built_in(name, problem).rule.mpfs_violation() is None


@given(sequences(), st.sampled_from(["permutation", "robust-matching:t=1"]))
def test_permutation_always_fills_the_slots_of_some_optimum(case, name):
    problem, requests = case
    used = served(name, problem, requests)
    for length in range(len(requests) + 1):
        best = min(problem.cost(requests[:length], order) for order in permutations(used[:length]))
        assert best == brute_force_optimum(problem, requests[:length])


@given(sequences(most_slots=5))
def test_the_work_function_follows_its_definition(case):
    problem, requests = case
    used = []
    for length, request in enumerate(requests, 1):
        prices = [
            (3 * problem.cost(requests[:length], order) + problem.distance(request, j), j)
            for j in range(problem.k)
            if used.count(j) < problem.capacities[j]
            for order in permutations([*used, j])
        ]
        used.append(min(prices)[1])
    assert served("work-function:gamma=3", problem, requests) == tuple(used)


def test_robust_matching_rematches_only_when_that_pays():
    # The request at 3/5 holds server 1. From 1, moving it to server 0 costs 3t/5 - 2/5, and
    # the server at 5/4 costs t/4. So the algorithm rematches just when t < 8/7.
    def second(t):
        return adversary.score(f"robust-matching:t={t}", "3/5,1", servers="0,1,5/4").assignment

    assert second("9/8") == (1, 0)
    assert second("7/6") == (1, 2)


@pytest.mark.parametrize(("requests", "ratio"), [("0,1", 1), ("1/2,1", 3)])
def test_the_ratio_is_strict(requests, ratio):
    assert adversary.score("grdy", requests, k=2).ratio == ratio
