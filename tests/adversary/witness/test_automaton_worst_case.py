import random
from fractions import Fraction
from itertools import pairwise, product

import pytest

from adversary.clock import Clock
from adversary.witness import automaton_worst_case
from solvers.algorithms.automaton import Automaton, Region, one_state_per_load
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.model.numbers import ratio_of
from solvers.model.problem import Problem
from tests.references import brute_force_optimum

# Far less than any distance between two bounds or servers below.
EPSILON = Fraction(1, 10**15)


def random_automaton(problem, seed):
    """For each load, a boundary at a random third of the way between adjacent free servers."""
    generator, servers = random.Random(seed), problem.servers

    def regions(room):
        free = [j for j, left in enumerate(room) if left]
        cuts = [
            Region(
                generator.choice(["<", "<="]),
                servers[i] + (servers[j] - servers[i]) * generator.choice([1, 2]) / 3,
                i,
            )
            for i, j in pairwise(free)
        ]
        return [*cuts, Region("else", None, free[-1])]

    return one_state_per_load(problem.capacities, regions)


def ratio_by_brute_force(problem, states, requests):
    assignment = assignment_of(play(Algorithm("", Automaton(states)), problem, requests))
    return ratio_of(problem.cost(requests, assignment), brute_force_optimum(problem, requests))


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("servers", "capacities", "seed"),
    [((0, 1), (2, 1), 0), ((0, 1, 3), (1, 1, 1), 1), ((0, 2, 3), (1, 1, 1), 2)],
)
def test_the_supremum_equals_that_over_all_servers_and_both_sides_of_all_bounds(
    monkeypatch, servers, capacities, seed, compiled
):
    monkeypatch.setattr(automaton_worst_case, "_WORTH_COMPILING", 0 if compiled else 10**9)
    problem = Problem(tuple(map(Fraction, servers)), capacities)
    states = random_automaton(problem, seed)
    bounds = {piece.bound for pieces in states for piece in pieces} - {None}
    points = [*problem.servers, *(bound + side * EPSILON for bound in bounds for side in (-1, 1))]
    expected = max(
        ratio_by_brute_force(problem, states, requests) for requests in product(points, repeat=3)
    )
    witness, proved = automaton_worst_case.AutomatonProgram(problem, states).worst_case(Clock())
    assert proved and abs(witness.limit - expected) < 1e-12
    assert witness.ratio == ratio_by_brute_force(problem, states, witness.requests)
    assert 0 <= witness.limit - witness.ratio <= 1e-10
