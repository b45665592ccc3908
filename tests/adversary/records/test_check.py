import copy
import json
import re
import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import adversary
from adversary.records.contradictions import contradiction
from tests.references import ROOT, SMALL_RECORDS, saved

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"


def changes(record):
    for key in ("online_cost", "optimal_cost", "ratio"):
        yield key, None, str(Fraction(record[key]) + Fraction(1, 10**20))
    for at, request in enumerate(record["requests"]):
        for shift in (Fraction(1, 1000), -1):
            yield "requests", at, str(Fraction(request) + shift)
        for key in ("assignment", "optimal_assignment"):
            for j in {*range(-1, len(record["servers"]) + 1)} - {record[key][at]}:
                yield key, at, j


@pytest.mark.parametrize("name", ["grdy/k5-c1.json", "grdy/k3-c2.json", "idas/k6-c4.json"])
def test_any_one_change_is_caught(name):
    record = saved(name)
    for key, at, value in changes(record):
        changed = copy.deepcopy(record)
        (changed if at is None else changed[key])[key if at is None else at] = value
        verdict = adversary.verify(changed)
        assert not verdict, (key, at, value)
        assert verdict.reason


@pytest.mark.parametrize("junk", [None, "NaN", [], {}, [[1]], 1.5, True, "1/0", ["x"] * 5])
def test_junk_in_any_field_is_invalid_and_no_crash(junk):
    record = saved("grdy/k5-c1.json")
    for key in set(record) - {"search", "proof"}:
        assert not adversary.verify({**record, key: junk}), key


@pytest.mark.parametrize("supremum", ["14", "16", "inf"])
def test_a_supremum_must_fit_its_sequence(supremum):
    assert "supremum" in adversary.verify({**saved("grdy/k5-c1.json"), "supremum": supremum}).reason


def test_the_saved_results_are_true(cli):
    status, out, _ = cli(f"verify {shlex.join(map(str, SMALL_RECORDS))}")
    assert status == 0
    assert out.endswith("0 invalid, 0 unreadable\n")


def test_exit_statuses(cli, write, refusal):
    write("bad.json", json.dumps({**saved("grdy/k3-c1.json"), "ratio": "8"}))
    assert cli("verify bad.json")[:2] == (1, 'INVALID bad.json: "ratio" says 8, but it is 7.\n')
    write("new.json", json.dumps({**saved("grdy/k3-c1.json"), "format": 2}))
    assert "Upgrade" in refusal("verify new.json")
    write("deep.json", "[" * 100_000)
    assert "nested" in refusal("verify deep.json")
    assert "cannot read" in refusal("verify gone.json")


def test_code_that_a_record_names_runs_only_when_asked(cli, write, tmp_path):
    record = {**saved("grdy/k3-c1.json"), "algorithm": "own.py:f"}
    write("r/record.json", json.dumps(record))
    write("own.py", "open('ran', 'w').close()\ndef f(state, request): return state.free[0]")
    assert "not replayed" in cli("verify r").out
    assert (cli("explain r/record.json").status, cli("report r").status) == (0, 0)
    assert not (tmp_path / "ran").exists()
    assert cli("verify r --algorithm own.py:f").status == 1
    assert cli("verify r --algorithm grdy").status == 0


@pytest.mark.parametrize("path", sorted(FORMAT_1.glob("*.json")), ids=lambda path: path.name)
def test_format_1_records_open_whole(path):
    assert adversary.load(path).record == json.loads(path.read_text())


def test_format_1_campaigns_run(cli):
    status, out, _ = cli(f"campaign {FORMAT_1}/campaign.toml --jobs 1")
    assert (status, len(out.splitlines())) == (0, 1 + 7)


def forged(**changes):
    """GRDY's ratio at k=3 is 7, and this sequence has 3."""
    return {**adversary.score("grdy", "1/2,1", k=3).record, **changes}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"supremum": "3"}, '"supremum" says 3, but it is 7'),
        ({"proof": {"complete": True}}, 'no "supremum"'),
        ({"claim": {"formula": "2", "value": "2", "verdict": "proved"}}, "it is refuted"),
        ({"claim": {"formula": "k", "value": "3", "verdict": "refuted"}}, "it is not refuted"),
        ({"claim": {"formula": "9", "value": "9", "verdict": "proved"}}, "it is not refuted"),
        ({"claim": {"formula": "4*k-5", "value": "2", "verdict": "refuted"}}, "but it is 7"),
    ],
)
def test_a_forged_proof_or_verdict(changes, cause):
    assert cause in adversary.verify(forged(**changes)).reason


def test_a_proof_that_the_checker_cannot_reach_is_marked_and_proved_on_request(cli, write):
    false = {**adversary.score("permutation", "1/2,0", k=3).record, "supremum": "3"}
    write("r/false.json", json.dumps(false))
    adversary.prove("permutation", k=3).save("true.json")
    assert "not re-checked" in cli("verify r").out
    assert "not re-checked" in cli("explain r/false.json").out
    cli("report r")
    assert re.search("not re-checked.*: permutation at k=3", Path("r/README.md").read_text())
    assert cli("verify r --prove")[:2] == (
        1,
        'INVALID r/false.json: "supremum" says 3, but it is 4.\n',
    )
    assert cli("verify true.json --prove").out.endswith("; the supremum was proved again\n")


def test_another_version_of_the_source_is_noticed(cli, write):
    write("own.py", "def f(state, request): return state.free[0]")
    adversary.score("own.py:f", "1/2,0", k=2).save("r.json")
    assert "version" not in cli("verify r.json --algorithm own.py:f").out
    write("own.py", "def f(state, request): return min(state.free)")
    assert "another version" in cli("verify r.json --algorithm own.py:f").out


def test_another_digest_of_a_callable_is_not_called_another_version():
    def leftmost(state, request):
        return state.free[0]

    record = adversary.score(leftmost, "1/2,0", k=2).record | {"source_digest": "0" * 16}
    verdict = adversary.verify(record, leftmost)
    assert verdict and verdict.notes == ()
    assert not adversary.verify(record, lambda state, request: state.free[-1])


@pytest.mark.parametrize(
    ("plain", "spelt_out", "other"),
    [
        ("grdy", "greedy:ties=right", "grdy:ties=left"),
        ("work-function", "work-function:gamma=1.0", "work-function:gamma=2"),
        ("robust-matching", "robust-matching:t=3", "robust-matching:t=1"),
        ("random-mpfs", "random-mpfs:seed=0", "random-mpfs:seed=1"),
    ],
)
def test_a_default_setting_makes_no_other_algorithm(plain, spelt_out, other):
    mild = adversary.score(plain, "0", k=2)
    false_proof = replace(mild, supremum=Fraction(1))
    for name, is_same in ((spelt_out, True), (other, False)):
        finds = (adversary.score(name, requests, k=2) for requests in ("1/2,0", "1/2,1"))
        worst = max(finds, key=lambda find: find.ratio)
        assert worst.ratio == 3
        assert bool(contradiction(false_proof, worst)) == is_same


@pytest.mark.parametrize("name", ["grdy/k3-c1.json", "game/k3-c1.json"])
def test_unknown_keys_survive_a_round_trip(write, name):
    record = {**saved(name), "remark": {"by": ["hand"]}}
    assert adversary.load(write("r.json", json.dumps(record))).record == record
