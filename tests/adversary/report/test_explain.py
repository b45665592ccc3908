import re
from xml.etree import ElementTree

import pytest

import adversary
from adversary.report.explain import explain_record
from tests.references import RESULTS, SMALL_RECORDS, STAR


def explanation(name, requests, **problem):
    adversary.score(name, requests, **problem).save("record.json")
    return re.sub(" +", " ", explain_record("record.json"))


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
        assert re.search("Case 1|Tours of|q0|Draw one", explain_record(path)), path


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
