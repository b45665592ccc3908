from pathlib import Path

import pytest

import adversary
from adversary.engines.any_space import class_proof

OWN = f"{Path(__file__).with_name('algorithms.py')}:"


@pytest.fixture
def without_search(monkeypatch):
    """The proof starts from ratio 1, so it must find the worst case by itself."""
    harmless = adversary.score("grdy", [0], k=1)
    monkeypatch.setattr(class_proof, "run_space_search", lambda *_, **__: harmless)


# With two servers and weights 1 and 2, the worst request is twice as far from one as the other,
# and pays 2 + 3 for the optimum's 1. On the tie at 7 to 1 it pays 7 + 8.
@pytest.mark.parametrize("flag", ["any_metric", "any_layout"])
@pytest.mark.parametrize(
    ("name", "k", "ratio"),
    [
        ("grdy", 3, 7),
        ("permutation", 3, 5),
        (OWN + "weighted", 2, 5),
        (OWN + "weighted_when_far", 2, 5),
        (OWN + "farthest_on_one_tie", 2, 15),
    ],
)
def test_the_ratio_over_a_class(without_search, flag, name, k, ratio):
    proof = adversary.prove(name, k=k, **{flag: True})
    assert proof.supremum == proof.lower_bound == ratio
    assert adversary.verify(proof, name)


def test_a_threshold_rule_over_every_layout(without_search):
    assert adversary.prove(OWN + "third", k=2, any_layout=True).supremum == 5


def test_equal_requests_are_followed_and_no_find_exceeds_the_proof(without_search):
    name = OWN + "weighted_on_a_repeat"
    proved = adversary.prove(name, k=3, any_metric=True).supremum
    on_lines = adversary.search(name, k=3, any_layout=True, trials=10).lower_bound
    in_metrics = adversary.search(name, k=3, any_metric=True, trials=10).lower_bound
    # On a star with the arms 11, ε and 1, two requests at the centre and one on server 0 give 23.
    assert 7 <= on_lines <= in_metrics <= proved == 23


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("idas --any-layout", "not linear in the positions"),
        ("idas --any-metric", "on a line only"),
        ("harmonic --any-layout", "randomised"),
        ("grdy --any-metric --capacity 3", "slots for `prove --any-metric`"),
        ("grdy --any-metric --any-layout", "not both"),
        (OWN + "by_roots --any-metric", "float() of a distance"),
        (OWN + "by_position --any-metric", "needs a line"),
        (OWN + "by_order --any-metric", "needs a line"),
        (OWN + "by_name --any-metric", "a point's name"),
        (OWN + "by_point_count --any-metric", "state.space.names"),
        (OWN + "by_type --any-metric", "a test of type"),
        (OWN + "by_identity --any-metric", "`is`"),
        (OWN + "precomputing --any-metric", "state outside state.memory"),
    ],
)
def test_what_cannot_be_followed_is_refused(refusal, arguments, reason):
    assert reason in refusal(f"prove {arguments} -k 3")


def test_a_claim_is_proved_or_refuted(cli):
    status, out, _ = cli("prove grdy -k 2 --any-metric --claim 2^k-1")
    assert status == 0 and "is proved" in out and "every metric with 2 servers" in out
    assert cli("prove grdy -k 3 --any-layout --claim 2*k-1").status == 1
