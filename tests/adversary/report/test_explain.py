import re
from xml.etree import ElementTree

import pytest

import adversary
from adversary.report.explain import explain_record
from tests.references import RESULTS, SMALL_RECORDS, STAR


def explanation(name, requests, **problem):
    adversary.score(name, requests, **problem).save("record.json")
    return re.sub(" +", " ", explain_record("record.json", tours=True))


def test_steps_tours_and_the_construction():
    text = explanation("grdy", "1/2,1,2", k=3)
    for line in (
        "1 1/2 0-2 1 1/2 1/2 0 1/2 1/2 yes, with 0",
        "3 2 0 0 2 7/2 2 0 1/2 no",
        "The sequence is opposite",
        "servers 0 -> 1 -> 2 -> 0, length 4",
        "conflicting pairs (0, 2)",
        "consuming pairs (r1, r3)",
        "The same sequence",
    ):
        assert line in text


def test_tours_are_shown_only_on_request(cli, refusal):
    adversary.score("grdy", "1/2,1,2", k=3).save("r.json")
    assert "conflicting pairs" not in cli("explain r.json").out
    assert "conflicting pairs" in cli("explain r.json --tours").out
    assert "needs a sequence" in refusal(f"explain {RESULTS}/game/k2-c1.json --tours")


def test_only_the_comparison_that_applies_is_shown(cli):
    adversary.score("permutation", "1/2,1,2", k=3).save("r.json")
    assert "paper" not in cli("explain r.json").out
    assert "promises nothing" in cli("explain r.json --algorithm permutation").out
    adversary.score("grdy", "hub,d", metric=STAR).save("r.json")
    assert "bound is at most 2^k-1" in cli("explain r.json").out


def test_only_tikz_cuts_a_strategy_to_fit_a_page(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("adversary.report.kinds.strategy._MAX_TIKZ_LEAVES", 3)
    for name in ("tree.tex", "tree.svg"):
        cli(f"explain {RESULTS}/game/k4-c1.json --figure {name}")
    assert "then at least" in (tmp_path / "tree.tex").read_text()
    assert "then at least" not in (tmp_path / "tree.svg").read_text()


def test_the_coprime_partition():
    text = explanation("grdy", "1/2,1/2,1,1", k=2, capacity=2)
    assert text.count("online 3/2, optimum 1/2, ratio 3") == 2


def test_the_opposite_form():
    assert "(Lemma 4.5) is 1/2, 1,\nwith ratio 3" in explanation("grdy", "1/2,2", k=2)


def test_a_metric():
    assert "as near: 0-2" in explanation("grdy", "hub,d", metric=STAR)


def test_a_strategy_reads_as_cases():
    text = explain_record(RESULTS / "game/k2-c1.json")
    assert "Request 1/2.\n  Case 1: server 0 (at 0). Request 0." in text
    assert text.count("ALG = 3/2, OPT = 1/2, ratio 3") == 2


@pytest.mark.parametrize("half", [0, 1])
def test_every_saved_record(half):
    for path in SMALL_RECORDS[half::2]:
        assert re.search(
            "Case 1|online total|q0|Draw one|A found ratio is", explain_record(path)
        ), path


@pytest.mark.parametrize("name", ["grdy/k4-c2.json", "game/k4-c1.json"])
def test_figures_have_their_format_and_the_same_bytes_twice(cli, tmp_path, name):
    for suffix, start in (
        ("pdf", b"%PDF"),
        ("png", b"\x89PNG"),
        ("tex", b"% Needs"),
        ("svg", b"<?"),
    ):
        for stem in "ab":
            assert cli(f"explain {RESULTS / name} --figure {stem}.{suffix}").status == 0
        first, second = ((tmp_path / f"{stem}.{suffix}").read_bytes() for stem in "ab")
        assert first == second
        assert first.startswith(start)
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
