import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import adversary
from adversary.records.contradictions import contradiction
from adversary.records.kinds import parse_record
from adversary.records.store import keep_best
from tests.references import ROOT

PERMUTATION = ROOT / "tests/fixtures/limits/permutation.json"
HARMONIC = ROOT / "tests/fixtures/limits/harmonic.json"
BY_HAND = ["5/2", "3/2 + eps", "7/2-eps", "0.5+eps", 4]


def with_limit(**changes):
    record = json.loads(PERMUTATION.read_text())
    return record | {"limit": record["limit"] | changes}


def test_saved_limits_open():
    assert [adversary.load(path).limit.ratio for path in (PERMUTATION, HARMONIC)] == [6, 4]


@pytest.mark.parametrize("last", [4, "4-eps^2", "4+eps/(1+eps)", "2*(2+eps)-2eps"])
def test_a_limit_written_by_hand_is_accepted(last):
    assert adversary.verify(with_limit(requests=[*BY_HAND[:4], last]))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"ratio": "7"}, "approach 6"),
        ({"ratio": "inf"}, "approach 6"),
        ({"requests": ["5/2", "3/2-eps", "7/2-eps", "1/2+eps", "4"]}, "its requests approach"),
        ({"requests": ["1/2", "0"], "ratio": "3"}, "below"),
        ({"requests": [*BY_HAND, "0"]}, "room for 5"),
        ({"requests": ["eps^1000000000"]}, "whole powers"),
        ({"requests": ["((1+eps)^16)^16"]}, "power of eps"),
        ({"requests": ["sqrt(eps)"]}, "whole powers"),
        ({"requests": ["1/(eps-eps)"]}, "divides by zero"),
        ({"requests": ["k"]}, "unknown variable"),
        ({"requests": "eps"}, "must be a list"),
    ],
)
def test_a_false_limit_is_rejected(changes, reason):
    verdict = adversary.verify(with_limit(**changes))
    assert not verdict and reason in verdict.reason


def test_without_the_code_the_limit_must_fit_the_saved_decisions():
    own = {"algorithm": "mine.py:choose"}
    assert "not replayed" in adversary.verify(with_limit() | own).notes[-1]
    assert not adversary.verify(with_limit(ratio="7") | own)
    assert "not checked" in adversary.verify(with_limit(requests=BY_HAND) | own).notes[-1]


def test_a_limit_contradicts_a_proof_that_its_requests_do_not():
    result = parse_record(with_limit())
    proof = replace(result, limit=None, supremum=result.ratio)
    assert contradiction(proof, result) and not contradiction(proof, proof)
    assert not adversary.verify(replace(result, supremum=result.ratio))


def test_the_folder_keeps_a_limit_and_then_the_simpler_one():
    four, three = parse_record(with_limit()), parse_record(with_limit(requests=BY_HAND))
    records = [replace(four, limit=None), four, three, four, replace(four, limit=None)]
    written = [keep_best(Path("results"), record).written for record in records]
    assert written == [True, True, True, False, False]


def test_people_read_epsilon(cli):
    Path("worst.json").write_text(json.dumps(with_limit(requests=BY_HAND)))
    text = cli("explain worst.json --tours --figure worst.tex").out
    for expected in ("5/2, 3/2+ε, 7/2-ε, 1/2+ε, 4", "cost 12-3ε", "cost 2+ε", "approaches 6"):
        assert expected in text
    assert "999" not in text and "e-1" not in text
    assert r"$7/2-\varepsilon$" in Path("worst.tex").read_text()
    row = adversary.table("worst.json").iloc[0]
    assert row.ratio == 6 and row.approached


def test_a_terminal_without_epsilon_gets_eps():
    command = [sys.executable, "-c", "from adversary.cli.main import main; main()"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    output = subprocess.check_output([*command, "explain", HARMONIC], env=environment)
    assert b"expected cost 4eps-2eps^2" in output
