import json
import warnings
from pathlib import Path

import pytest

import adversary
from adversary.records.coverage import Coverage
from tests.references import ROOT

EVERY = "every capacity (the rule is MPFS); requests anywhere on the line"


def lowered(name="grdy", **proof):
    """GRDY on ten servers, too many for the checker, with a "proof" of 3 where the truth is 35."""
    record = adversary.score("grdy", "1/2,1", k=10).record
    proof = {"method": "by hand", "complete": True, **(proof or {"covers": EVERY})}
    return json.dumps({**record, "algorithm": name, "supremum": "3", "proof": proof})


@pytest.mark.parametrize("name", ["grdy", "Greedy"])
def test_the_papers_construction_contradicts_a_proof(cli, write, name):
    write("folder/lowered.json", lowered(name))
    for command in ("explain folder/lowered.json", "report folder"):
        outcome = cli(command)
        assert outcome.status == 1
        assert "it proves 3, but the paper's construction has ratio 35" in outcome.err
        assert "proved" not in outcome.out
    assert "construction has ratio 35" in Path("folder/README.md").read_text()


def test_loading_an_unchecked_proof_warns(write):
    with pytest.warns(UserWarning, match="not re-checked"):
        result = adversary.load(write("lowered.json", lowered()))
    assert not result.rechecked
    assert "supremum 3 (not re-checked)" in repr(result)


def test_loading_a_checked_proof_does_not():
    adversary.prove("grdy", k=3).save("true.json")
    with warnings.catch_warnings(action="error"):
        assert adversary.load("true.json").rechecked


@pytest.mark.parametrize(
    ("name", "proof", "status"),
    [
        ("grdy", {"covers": "any words", "scope": {"capacities": "every", "space": "given"}}, 1),
        ("grdy", {"covers": EVERY, "scope": {"capacities": "given", "space": "given"}}, 0),
        ("grdy", {"covers": EVERY}, 1),
        ("greedy", {"covers": EVERY}, 1),
        ("grdy", {"covers": "capacity 1 only; requests anywhere on the line"}, 0),
    ],
)
def test_the_scope_decides_what_another_capacity_contradicts(cli, write, name, proof, status):
    write("folder/lowered.json", lowered(name, **proof))
    adversary.score("grdy", "1/2,1/2,1,1,2,2", k=10, capacity=2).save("folder/sequence.json")
    assert cli("verify folder").status == status


def test_a_scope_that_is_not_known_is_refused():
    record = json.loads(lowered(scope={"capacities": "given", "space": "every tree"}))
    assert '"space" is "every tree"' in adversary.verify(record).reason


def test_the_sentences_of_the_releases_are_read_as_data():
    saved = ROOT / "tests/fixtures/released-claims/claim-irrational.json"
    assert "scope" not in json.loads(saved.read_text())["proof"]
    assert adversary.load(saved).coverage == Coverage(every_capacity=True)
    sentence = "capacity 2 only; requests anywhere on the line; at every capacity; floats"
    assert Coverage.read({"covers": sentence}) == Coverage(False, "at every capacity; floats")
