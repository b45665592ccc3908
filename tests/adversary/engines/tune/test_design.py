from fractions import Fraction

import pytest

import adversary


@pytest.mark.parametrize(
    ("servers", "best"), [("0", 1), ("0,1", 3), ("0,1,2", 5), ("0,1,3,7", 4.5)]
)
def test_the_best_rule_of_the_class_is_reached(servers, best):
    assert best <= adversary.design(servers=servers).supremum <= best * 1.001


def test_a_saved_rule_is_an_algorithm(cli, refusal):
    designed = cli("design -k 3 --trials 40 --out rule.json --json").record
    assert set(designed["boundaries"]) == {"0,1", "1,2", "0,2"}
    assert cli("prove rule.json -k 3 --json").record["supremum"] == designed["supremum"]
    found = adversary.search("rule.json", k=3, trials=8).ratio
    assert 0 <= Fraction(designed["supremum"]) - found < 1e-9
    assert cli("verify rule.json results").status == 0
    assert "other servers" in refusal("search rule.json -k 4")
