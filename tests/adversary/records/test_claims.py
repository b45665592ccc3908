import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adversary
from tests.references import ROOT

RELEASED = ROOT / "tests/fixtures/released-claims"


def claim_line(outcome):
    (line,) = (line for line in outcome.out.splitlines() if line.startswith("  claim"))
    return line.removeprefix("  claim").strip()


@pytest.mark.parametrize(
    ("command", "status", "says"),
    [
        ("prove grdy -k 3 --claim sqrt(7)^2", 3, "is undecided at capacity 1: its value is not"),
        ("search grdy -k 3 --trials 8 --claim sqrt(7)^2", 0, "too close to the ratio"),
        ("prove grdy -k 4 --claim k^log2(3)+2", 3, "too close to the ratio"),
        ("prove grdy -k 2 --claim sqrt(9-10^-70)", 1, "a counterexample at capacity 1"),
        ("prove grdy -k 2 --claim sqrt(9-10^-170)", 3, "too close to the ratio"),
        ("prove grdy -k 3 --claim sqrt(49)", 0, "sqrt(49) = 7 is proved at every capacity"),
        ("prove grdy -k 2 --claim log2(8)", 0, "log2(8) = 3 is proved at every capacity"),
        ("prove grdy -k 3 --claim sqrt(50)", 0, "sqrt(50) is proved at every capacity"),
        ("prove grdy -k 3 --claim 7/l", 0, "7/l = 7 is proved at capacity 1 alone"),
        ("prove grdy -k 3 --capacity 2 --claim 7/l", 1, "a counterexample at capacity 2"),
        ("prove grdy -k 3 --claim k(k+1)/2", 1, "k(k+1)/2 = 6 is refuted"),
        ("solve -k 2 --claim sqrt(3)^2", 3, "too close to the ratio"),
        ("solve -k 2 --claim sqrt(10)", 0, "sqrt(10) is proved at capacity 1 alone"),
        ("solve -k 2 --claim sqrt(8)", 1, "this strategy is a counterexample at capacity 1"),
    ],
)
def test_a_verdict_says_no_more_than_is_known(cli, command, status, says):
    outcome = cli(f"{command} --out saved.json")
    assert outcome.status == status
    assert says in claim_line(outcome)
    assert cli("verify saved.json").status == 0
    assert claim_line(cli("explain saved.json")) == claim_line(outcome)


@pytest.mark.parametrize("claim", ["5/l", "3.5*l"])
def test_a_claim_about_one_capacity_is_not_tried_on_all(refusal, claim):
    assert "depends on the capacity" in refusal(f"solve -k 3 --capacity any --claim {claim}")


COMMANDS = [
    lambda **options: adversary.search("grdy", trials=2, **options),
    lambda **options: adversary.search("idas", trials=2, any_layout=True, **options),
    lambda **options: adversary.prove("grdy", **options),
    lambda **options: adversary.prove("idas", **options),
    lambda **options: adversary.solve(seconds=0.2, **options),
]


@settings(max_examples=30)
@given(
    st.sampled_from(COMMANDS),
    st.sampled_from([1, 2]),
    st.sampled_from(["{}", "sqrt({})^2", "sqrt(({})^2)", "2^log2({})", "({})/l", "({})l"]),
    st.sampled_from(
        ["2", "3", "2k-1", "4", "3-10^-80", "3+10^-80", "3-10^-150", "3+10^-150", "10^400"]
    ),
)
def test_no_command_writes_a_record_that_verify_rejects(command, capacity, form, number):
    record = command(k=2, capacity=capacity, claim=form.format(number))
    verdict = adversary.verify(json.loads(json.dumps(record.record)))
    assert verdict, verdict.reason
    assert not [note for note in verdict.notes if "claim" in note]


@pytest.mark.parametrize(("claim", "verdict"), [("4k", "proved"), ("sqrt(7)^2", "undecided")])
def test_a_campaign_judges_its_claim_again_once_it_has_a_proof(cli, write, claim, verdict):
    write("c.toml", f'algorithms = ["grdy"]\nk = 3\ntrials = 4\nprove = true\nclaim = "{claim}"')
    assert cli("campaign c.toml --jobs 1").status == 0
    assert adversary.load("results/grdy/k3-c1.json").details["claim"]["verdict"] == verdict


def test_a_proof_beside_the_open_verdict_that_the_releases_campaigns_saved(write):
    claim = {"formula": "8", "value": "8", "verdict": "not refuted"}
    record = {**adversary.prove("grdy", k=3).record, "claim": claim}
    assert adversary.load(write("r.json", json.dumps(record))).record == record


def test_an_irrational_claim_that_the_release_saved(cli):
    path = RELEASED / "claim-irrational.json"
    assert adversary.load(path).record == json.loads(path.read_text())
    assert claim_line(cli(f"explain {path}")) == "1+sqrt(40) is proved at every capacity"


def test_a_verdict_that_the_release_drew_from_rounding_is_withdrawn(cli):
    path = RELEASED / "claim-rounded.json"
    assert not adversary.load(path).refuted
    assert "saved as refuted, but by its exact value it is undecided" in cli(f"verify {path}").out


def test_the_releases_claim_with_l_is_about_one_capacity(cli):
    line = claim_line(cli(f"explain {RELEASED}/claim-any-capacity.json"))
    assert line == "5/l = 5 is proved at capacity 1 alone"


@pytest.mark.parametrize(
    ("formula", "changes", "cause"),
    [
        ("sqrt(7)^2", {"verdict": "proved"}, "it is undecided"),
        ("sqrt(7)^2", {"verdict": "refuted"}, "it is undecided"),
        ("sqrt(50)", {"value": "7"}, '"claim" says 7'),
        ("7/l", {"capacities": "every"}, '"capacities" says every'),
    ],
)
def test_an_edited_verdict_is_invalid(formula, changes, cause):
    record = adversary.prove("grdy", k=3, claim=formula).record
    record["claim"] |= changes
    assert cause in adversary.verify(record).reason


def test_a_verdict_of_the_release_that_is_the_opposite_of_the_truth_is_invalid():
    claim = {"formula": "sqrt(9-10^-70)", "value": "3", "verdict": "proved"}
    record = {**adversary.prove("grdy", k=2).record, "claim": claim}
    assert "it is refuted" in adversary.verify(record).reason
