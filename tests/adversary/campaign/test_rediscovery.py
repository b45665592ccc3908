from dataclasses import replace

import pytest

import adversary
from adversary.campaign.rediscovery import findings
from adversary.campaign.rediscovery.findings import Findings
from adversary.campaign.rediscovery.verdict import failures_of
from tests.references import RESULTS

SMALL = """
    prove = true
    trials = 6
    k = "2..3"
    [[case]]
    algorithm = ["grdy", "idas"]
    capacity = [1, 2]
    [[case]]
    algorithm = "random-mpfs:seed=1..2"
    [[case]]
    algorithm = "grdy"
    sampler = "random"
    k = 7
    trials = {trials}
"""


def saved_family(name):
    return adversary.load(RESULTS / name / "family-c1.json")


@pytest.fixture
def rediscover(cli, write, monkeypatch):
    """Runs the command on a small campaign. The sweeps, which have their own tests, are saved."""
    monkeypatch.setattr(findings, "_DESIGN_SIZES", [3])
    monkeypatch.setattr(findings, "_sweep", lambda name: [saved_family(name).record])

    def call(trials):
        write("standard", SMALL.format(trials=trials))
        return cli("rediscover --jobs 1")

    return call


def test_one_screen_and_then_a_failure_that_saved_records_do_not_hide(rediscover, tmp_path):
    status, out, err = rediscover(trials=400)
    assert (status, err) == (0, "")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert len(lines) <= 30
    assert {"GRDY, capacity 1, 2 3 7", "GRDY, by Optuna 23", "best rule from design 5"} < set(lines)
    assert "\nRediscovered" in out
    assert out == (tmp_path / "results/tables/summary.txt").read_text()
    assert (tmp_path / "results/index.html").exists()

    status, out, err = rediscover(trials=1)
    assert adversary.load("results/grdy/random/k7-c1.json").lower_bound == 23
    assert (status, "NOT REDISCOVERED" in out, "Rediscovered" in out) == (1, True, False)
    assert "below the paper's lower bound 23" in err


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        ({"formula": "4*k-6"}, "it found 4k-6, and the paper has 4k-5"),
        ({"formula": None}, "it found no formula"),
        ({"construction": None}, "it found no construction for general k"),
    ],
)
def test_a_sweep_that_falls_short_is_a_failure(change, failure):
    family = replace(saved_family("grdy"), **change)
    assert failures_of(Findings(families=[family])) == [f"sweep grdy: {failure}"]


def test_a_designed_rule_above_the_bound_is_a_failure():
    (failure,) = failures_of(Findings(designed_rules=[adversary.prove("grdy", k=3)]))
    assert failure == "design, k=3: its best rule has ratio 7, and the paper's has 5"


def test_the_saved_results_have_few_entries_at_the_top():
    assert len([path for path in RESULTS.iterdir() if not path.name.startswith(".")]) <= 16
