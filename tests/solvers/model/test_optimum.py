from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversary.paper.experiments import finite_metrics
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Problem
from tests.references import brute_force_optimum, sequences


def assert_all_agree(problem, requests):
    assignment = optimal_assignment(problem, requests)
    assert all(assignment.count(j) <= room for j, room in enumerate(problem.capacities))
    expected = brute_force_optimum(problem, requests)
    assert problem.cost(requests, assignment) == problem.optimum(requests) == expected


@given(sequences())
def test_min_cost_flow_and_the_sorted_matching_equal_brute_force(case):
    assert_all_agree(*case)


@given(sequences(), st.data())
def test_differences_far_below_64_bits_still_decide(case, data):
    problem, requests = case
    offsets = [Fraction(data.draw(st.integers(-3, 3)), 7**50) for _ in requests]
    assert_all_agree(
        problem, [2 * request + offset for request, offset in zip(requests, offsets, strict=True)]
    )


@pytest.mark.parametrize("scale", [Fraction(10**40), Fraction(1, 10**40)])
def test_a_request_just_past_a_midpoint_at_any_scale(scale):
    problem = Problem((0 * scale, scale), (1, 1))
    assert optimal_assignment(problem, [scale / 2 + scale / 10**30]) == (1,)
    assert optimal_assignment(problem, [scale / 2 - scale / 10**30]) == (0,)


@given(st.sampled_from(list(finite_metrics(9))), st.data())
def test_finite_metrics(problem, data):
    points = st.sampled_from(problem.space.names)
    assert_all_agree(problem, data.draw(st.lists(points, max_size=problem.k)))
