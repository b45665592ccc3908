from pathlib import Path

import pytest

import adversary

OWN = f"{Path(__file__).with_name('algorithms.py')}:"


@pytest.mark.parametrize(
    ("name", "k", "capacity", "ratio"),
    [("grdy", 4, 1, 15), ("permutation", 3, 1, 5), ("grdy", 2, 2, 3)],
)
def test_the_published_ratio_on_a_small_metric(name, k, capacity, ratio):
    found = adversary.search(name, k=k, capacity=capacity, any_metric=True, trials=15)
    space = found.problem.space
    assert found.ratio == ratio and adversary.verify(found)
    assert len(space.names) == k + 1 and space.scale == 1 and max(map(max, space.distances)) <= 8


def test_code_that_is_not_linear_is_searched_too():
    found = adversary.search(OWN + "by_roots", k=2, any_metric=True, trials=5)
    assert found.details["search"]["method"] == "guessed cones"
    assert found.lower_bound == pytest.approx(3, rel=1e-6)


def test_a_claim_stops_the_search(cli):
    status, out, _ = cli("search grdy -k 3 --any-metric --claim 6")
    assert (status, "a space exceeded the claim" in out) == (1, True)


def test_a_sweep_proves_the_small_k_over_the_class():
    family = adversary.sweep("grdy", k="2..4", any_metric=True)
    assert family.ratios == {2: 3, 3: 7, 4: 15} and adversary.verify(family)
    assert [find.coverage.spaces for find in family.finds] == ["any-metric", "any-metric", "given"]


def test_simulate_takes_a_metric():
    star = [[0, 2, 1], [2, 0, 1], [1, 1, 0]]
    scores = adversary.simulate("grdy", [[2, 1], [0, 1]], metric=star, servers=[0, 1])
    assert scores.ratio.tolist() == [3, 1]
