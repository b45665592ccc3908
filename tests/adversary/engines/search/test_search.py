import random
from fractions import Fraction

import pytest

import adversary
from tests.references import NEAREST, STAR, UNEVEN_CASES


@pytest.mark.parametrize(("k", "capacity"), [(2, 1), (7, 1), (24, 1), (5, 3)])
def test_the_papers_ratios_are_found(k, capacity):
    assert adversary.search("grdy", k=k, capacity=capacity, trials=16).ratio == 4 * k - 5
    assert adversary.search("idas", k=k, capacity=capacity, trials=16).ratio == 2 * k - 1


@pytest.mark.parametrize(("name", "servers", "ratio"), UNEVEN_CASES)
def test_uneven_layouts_with_the_default_budget(name, servers, ratio):
    assert 0 <= ratio - adversary.search(name, servers=servers).ratio < 1e-9


@pytest.mark.parametrize("k", [3, 10])
def test_greedy_on_doubling_gaps(k):
    assert adversary.search("grdy", servers=[0] + [2**j for j in range(1, k)]).ratio == 2**k - 1


@pytest.mark.parametrize(
    ("name", "k", "capacity", "ratio"),
    [
        ("permutation", 5, 1, "6"),
        ("optimal-fill", 8, 1, "9"),
        ("work-function", 4, 1, "41/7"),
        ("work-function:gamma=3", 5, 1, "289/55"),
        ("work-function:gamma=3", 3, 2, "4"),
    ],
)
def test_algorithms_that_look_back(name, k, capacity, ratio):
    found = adversary.search(name, k=k, capacity=capacity, trials=32)
    assert found.ratio == pytest.approx(Fraction(ratio), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "k", "capacity", "ratio"),
    [("work-function:gamma=3", 16, 1, "65/8"), ("permutation", 10, 2, "159/13")],
)
def test_worst_cases_that_repeat_a_pattern(name, k, capacity, ratio):
    found = adversary.search(name, k=k, capacity=capacity, trials=16)
    assert found.ratio >= Fraction(ratio) * (1 - Fraction(1, 10**6))


def test_only_independent_starts_are_counted(cli):
    """After the first round of eight, two trials in a round continue an earlier one."""
    section = adversary.search("permutation", k=3, trials=16).details["search"]
    assert (section["starts"], section["starts_reaching"]) == (14, 14)
    assert "14 of 14 independent starts" in cli("search permutation -k 3 --trials 16").out
    section = adversary.search("work-function:gamma=3", k=12, trials=6).details["search"]
    assert 1 <= section["starts_reaching"] < section["starts"] == 6


def test_an_easy_search_ends_when_its_starts_agree():
    found = adversary.search("work-function", k=4)
    assert found.details["search"]["stopped"] == "all independent starts agreed"
    assert found.ratio == pytest.approx(Fraction(41, 7))


def test_a_majority_of_starts_does_not_end_a_search():
    """With this seed most early starts end at 197/31, and a later one approaches 51/8."""
    found = adversary.search("work-function:gamma=3", k=8, seed=1)
    assert found.ratio == pytest.approx(Fraction(51, 8))


def test_a_black_box_is_driven_to_the_proved_ratio(monkeypatch):
    """Unless recognition is off, this function is searched as a compiled rule."""
    kept = []
    target = "adversary.engines.search.engine.recognise_finite_state"
    monkeypatch.setattr(target, lambda algorithm, *_, **__: kept.append(algorithm) or algorithm)
    servers = random.Random(1).sample(range(40), 6)
    proved = adversary.prove("grdy", servers=servers).supremum
    assert adversary.search(NEAREST, servers=servers, trials=12).ratio == pytest.approx(proved)
    assert [(algorithm.black_box, algorithm.rule) for algorithm in kept] == [(True, None)]


@pytest.mark.parametrize("name", ["grdy", "permutation", "work-function", "robust-matching"])
def test_on_a_star_the_search_meets_the_enumeration(name):
    found = adversary.search(name, metric=STAR, trials=8)
    proof = adversary.prove(name, metric=STAR)
    assert (found.ratio, proof.supremum, proof.details["proof"]["method"]) == (7, 7, "enumeration")


def test_the_find_is_shrunk():
    assert adversary.search("idas", k=9, trials=16).requests == (Fraction(8, 9), 0)
    assert adversary.search("grdy", k=4, trials=8).requests == (Fraction(1, 2), 1, 2, 3)


@pytest.mark.parametrize("name", ["work-function:gamma=3", NEAREST])
def test_the_record_depends_on_the_seed_and_not_on_the_workers(name):
    one, two = (adversary.search(name, k=3, capacity=2, trials=12, jobs=jobs) for jobs in (1, 2))
    assert one.record == two.record


def test_another_seed_takes_another_way():
    a, b = (adversary.search("work-function:gamma=3", k=8, trials=2, seed=seed) for seed in (1, 2))
    assert a.details["search"]["estimates"] != b.details["search"]["estimates"]


@pytest.mark.parametrize("name", ["grdy", "idas", "permutation", NEAREST])
@pytest.mark.parametrize(
    ("start", "gap"), [(10**12, 1), (0, Fraction(1, 10**12)), (5, Fraction(1, 10**12))]
)
def test_far_off_and_tiny_layouts(name, start, gap):
    found = adversary.search(name, servers=[start + gap * j for j in range(3)], trials=8)
    assert 0 <= {"idas": 5, "permutation": 4}.get(name, 7) - found.ratio < 1e-9


def test_gaps_too_unequal_for_the_compiled_form():
    assert adversary.search("permutation", servers="0,1e-12,1,1e12", trials=4).ratio > 4


@pytest.mark.parametrize("name", ["grdy", "ptcp", "random-mpfs", "robust-matching", NEAREST])
def test_one_server(name):
    assert adversary.search(name, k=1, capacity=2, trials=2).ratio == 1
    assert adversary.prove(name, k=1).supremum == 1


def test_a_claim_is_refuted_with_a_counterexample(cli):
    outcome = cli("search permutation -k 5 --claim k --json")
    assert outcome.status == 1
    assert adversary.score("permutation", outcome.record["requests"], k=5).ratio > 5


def test_a_true_claim_survives_and_is_called_no_proof(cli):
    status, out, _ = cli("search grdy -k 4 --claim 4*k-5 --trials 8")
    assert status == 0
    assert "This is no proof" in out


def test_it_says_why_it_stopped():
    def reason(**budget):
        return adversary.search("grdy", k=3, **budget).details["search"]["stopped"]

    assert reason(seconds=0.01) == "the time was up"
    assert reason(trials=3) == "the trials were used up"
    assert reason().startswith("no gain")
