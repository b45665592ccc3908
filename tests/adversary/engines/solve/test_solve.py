import copy
import json
import math
import random
from fractions import Fraction
from functools import partial
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from adversary.checker.automaton_ratio import automaton_ratio
from adversary.inputs.problems import build_problem
from solvers.algorithms.automaton import (
    Automaton,
    Region,
    number_reachable_states,
    one_state_per_load,
    regions_of_rule,
)
from solvers.algorithms.catalogue import built_in
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.model.numbers import ratio_of
from solvers.model.problem import after_serving
from tests.references import RESULTS, RULES, brute_force_optimum, problems, saved, star


@given(problems(), st.sampled_from(RULES))
def test_the_checker_agrees_with_prove_on_threshold_rules(problem, name):
    rule = built_in(name, problem).rule
    states = one_state_per_load(problem.capacities, partial(regions_of_rule, rule))
    proof = adversary.prove(name, servers=problem.servers, capacity=problem.capacities)
    assert automaton_ratio(problem, states, Fraction(2)) == proof.supremum


@pytest.mark.parametrize("seed", range(6))
def test_the_checker_agrees_with_brute_force_on_random_automata(seed):
    """Bounds are odd quarters, and the grid has a point on each and a hair to either side."""
    problem, draw = build_problem(3), random.Random(seed)

    def steps(key):
        free = [j for j in range(3) if key[0][j]]
        for j, following in zip(free, [*free[1:], None], strict=True):
            bound = following and Fraction(draw.randrange(4 * j + 1, 4 * following, 2), 4)
            left = after_serving(key[0], j)
            relation = draw.choice(("<", "<=")) if following else "else"
            yield Region(relation, bound, j), (left, draw.randrange(2)) if any(left) else None

    states = number_reachable_states(((1, 1, 1), 0), steps)
    algorithm, hair = Algorithm("", Automaton(states)), Fraction(1, 10**9)
    grid = [0, 1, 2, *(Fraction(n, 4) + offset for n in (1, 3, 5, 7) for offset in (-hair, hair))]
    worst = max(
        ratio_of(
            problem.cost(requests, assignment_of(play(algorithm, problem, requests))),
            brute_force_optimum(problem, requests),
        )
        for requests in product(grid, repeat=3)
    )
    assert 0 <= automaton_ratio(problem, states, Fraction(1)) - worst < 1e-6


@pytest.mark.parametrize(("k", "capacity"), [(3, 1), (4, 1), (5, 1), (3, 2)])
def test_search_comes_near_an_automatons_ratio_and_never_above(k, capacity):
    path = RESULTS / f"solve/k{k}-c{capacity}.json"
    found = adversary.search(path, k=k, capacity=capacity, trials=16)
    assert 0.99 < found.ratio / Fraction(saved(path)["ratio"]) <= 1


@settings(max_examples=8)
@given(problems(most_servers=3, most_slots=4))
def test_the_upper_end_is_never_below_the_lower(problem):
    given = {"servers": problem.servers, "capacity": problem.capacities}
    upper = adversary.solve(**given, seconds=1)
    assert adversary.verify(upper) and adversary.verify(upper.other_end)
    assert upper.other_end.ratio <= upper.other_end.play(upper).ratio <= upper.ratio


def test_in_a_finite_metric_the_ends_meet(write):
    upper = adversary.solve(metric=write("star.json", star(3)))
    assert upper.ratio == upper.other_end.ratio == 5


def test_a_claim_is_met_or_ruled_out(cli):
    met, refuted = (cli(f"solve -k 3 --claim {claim} --json") for claim in ("3.45", "3.44"))
    assert (met.status, met.record["kind"]) == (0, "automaton")
    assert 1 + math.sqrt(6) <= Fraction(met.record["ratio"]) <= Fraction("3.45")
    assert (refuted.status, refuted.record["kind"]) == (1, "strategy")


TWO = {
    **{"format": 1, "kind": "automaton", "servers": ["0", "1"], "capacities": [1, 1], "ratio": "3"},
    "states": [[["<=1/2", 0, 1], ["else", 1, 2]], [["else", 1, None]], [["else", 0, None]]],
}


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ((0, 0, 0), "<=2/3", "but it is 5"),
        ((1, 0, 1), 0, "state 1 uses server 0, which is full"),
        ((0, 1, 0), "<=1", "state 0: its pieces leave a gap"),
        ((1, 0, 2), 0, "a cycle"),
        ((0, 0, 2), None, "state 0 ends while there is room"),
        ((0, 0, 2), 7, "there is no state 7"),
    ],
)
def test_a_broken_automaton_is_refused(place, value, cause):
    record = copy.deepcopy(TWO)
    record["states"][place[0]][place[1]][place[2]] = value
    assert cause in adversary.verify(record).reason


@pytest.mark.parametrize("change", [-1, 1])
def test_another_ratio_is_refused(change):
    record = saved("solve/k3-c1.json")
    ratio = Fraction(record["ratio"]) + Fraction(change, 10**15)
    assert not adversary.verify({**record, "ratio": str(ratio)})


def test_an_automaton_is_exact_on_ties_and_explains_itself(cli, write):
    write("two.json", json.dumps(TWO))
    assert adversary.score("two.json", "1/2,0", k=2).assignment == (0, 1)
    assert adversary.prove("two.json", k=2).supremum == 3
    assert "1/2" in cli("explain two.json --figure two.svg").out
