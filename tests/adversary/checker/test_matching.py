from fractions import Fraction
from itertools import permutations

from hypothesis import given

from adversary.checker.matching import Distances, is_optimal, no_matching
from tests.references import brute_force_optimum, sequences


@given(sequences())
def test_the_checkers_optimum_equals_brute_force(case):
    problem, requests = case
    least = brute_force_optimum(problem, requests)
    distances, matching = Distances(problem, requests), no_matching(problem)
    for request in requests:
        matching = matching.extended(distances.of[request], problem.capacities)
    assert Fraction(matching.cost, distances.scale) == least
    for assignment in set(permutations(problem.slots, len(requests))):
        assert is_optimal(problem, requests, assignment) == (
            problem.cost(requests, assignment) == least
        )
