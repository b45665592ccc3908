import pytest

import adversary
from tests.references import NEAREST


@pytest.mark.parametrize(("name", "k", "ratio"), [("grdy", 4, 15), ("ptcp", 4, 7), (NEAREST, 3, 7)])
def test_the_worst_layout_in_small_integers(name, k, ratio):
    found = adversary.search(name, k=k, any_layout=True, trials=80)
    assert found.ratio == pytest.approx(ratio, rel=1e-6)
    assert found.problem.servers[-1] <= 4 and adversary.verify(found)


def test_a_ratio_that_grows_with_the_spread_is_said_to(cli):
    assert "grows with the spread" in cli("search idas -k 3 --any-layout --trials 40").out
    assert "grows" not in cli("search grdy -k 3 --any-layout --trials 40").out


def test_a_claim_is_refuted_on_a_small_layout(cli):
    status, out, _ = cli("search grdy -k 4 --any-layout --claim 4*k-5 --jobs 1")
    assert (status, "refuted" in out) == (1, True)
    assert adversary.search("idas", k=3, any_layout=True, claim=10**5, trials=40).refuted


def test_the_same_record_for_any_number_of_workers():
    one, two = (
        adversary.search("permutation", k=3, any_layout=True, trials=16, jobs=jobs)
        for jobs in (1, 2)
    )
    assert one.record == two.record and one.ratio > 4


def test_the_servers_cannot_be_given_too(refusal):
    assert "give only -k" in refusal("search grdy --servers 0,1,3 --any-layout")
