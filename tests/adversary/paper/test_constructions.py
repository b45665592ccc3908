from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary.paper.bounds import mpfs_lower, published_bounds
from adversary.paper.constructions import construct, likeness
from adversary.paper.sequences import coprime_partition
from adversary.paper.statements import STATEMENTS
from solvers.algorithms.catalogue import built_in
from tests.references import RULES, problems


@pytest.mark.parametrize("capacity", [1, 3])
def test_theorem_5_1(cli, capacity):
    assert cli(f"construct greedy grdy -k 6 --capacity {capacity} --json").record["ratio"] == "19"


@pytest.mark.parametrize(("capacity", "ratio"), [(2, "4"), (3, "11/3")])
def test_theorem_5_1_in_the_printed_order_falls_short(capacity, ratio):
    rounds = ["1/2", 1, 2] * capacity
    assert adversary.score("grdy", rounds, k=3, capacity=capacity).ratio == Fraction(ratio)


@given(problems(most_servers=7, most_slots=12), st.sampled_from(RULES))
def test_theorem_6_1_on_any_layout(problem, name):
    assert construct("mpfs", built_in(name, problem), problem).ratio >= mpfs_lower(problem)


def test_likeness_ignores_mirror_images_and_free_requests():
    def played(name, requests):
        return adversary.score(name, requests, k=3, capacity=2)

    paper = played("grdy", "1/2,1/2,1,1,2,2")
    assert likeness(played("grdy:ties=left", "3/2,3/2,1,1,0,0"), paper) == "yes"
    assert likeness(played("grdy", "1,2,1/2,1,2"), paper) == "without repeats"
    assert likeness(played("grdy", "1,1,1/2"), paper) == "no"


def test_a_find_outside_the_published_bounds_is_a_contradiction():
    bounds = published_bounds("grdy", adversary.score("grdy", "0", k=4).problem)
    assert [bool(bounds.contradicted_by(Fraction(ratio))) for ratio in (10, 11, 12)] == [
        True,
        False,
        True,
    ]


@given(st.lists(st.integers(0, 4), min_size=1, max_size=16), st.randoms())
def test_each_coprime_part_uses_a_server_once_on_both_sides(online, generator):
    offline = generator.sample(online, len(online))
    parts = coprime_partition(online, offline)
    assert sorted(step for part in parts for step in part) == list(range(len(online)))
    assert len(parts) == max(Counter(online).values())
    for part in parts:
        assert sorted({online[n] for n in part}) == sorted(offline[n] for n in part)


@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda statement: statement.name)
def test_each_statement_holds_and_its_check_can_fail(statement):
    assert statement.experiment().holds
    assert not statement.control_experiment().holds
