"""Records over every layout or every metric: the space in ε, the scope, and contradictions."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import adversary
from adversary.records.contradictions import contradiction
from adversary.records.kinds import parse_record
from adversary.records.store import keep_best

FIXTURES = Path(__file__).parents[2] / "fixtures/classes"


def saved(name):
    return json.loads((FIXTURES / f"{name}.json").read_text())


@pytest.mark.parametrize("name", ["metric-limit", "layout-limit", "metric-proof"])
def test_a_saved_record_is_true_and_can_be_drawn(cli, name):
    assert adversary.verify(saved(name))
    assert cli(f"explain {FIXTURES / name}.json --figure out.tex").status == 0


def test_a_metric_in_epsilon_is_shown_as_a_graph(cli):
    out = cli(f"explain {FIXTURES / 'metric-limit.json'}").out
    assert "approaches 23" in out and "a star with 4 points" in out and "=ε" in out


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("ratio", "24", "approach 23"),
        ("eps", "1/7", "not the record's space"),
        ("distances", [["0"]], "rows"),
    ],
)
def test_a_false_limit_is_rejected(key, value, reason):
    record = saved("metric-limit")
    record["limit"][key] = value
    assert reason in adversary.verify(record).reason


def test_distances_must_be_a_metric_for_all_small_epsilon():
    record = saved("metric-limit")
    rows, tiny = record["limit"]["distances"], record["limit"]["eps"]
    rows[0][1] = rows[1][0] = f"{rows[0][1]}+{tiny}-eps"  # the same at the record's own ε
    assert "triangle inequality" in adversary.verify(record).reason


def test_a_supremum_over_a_class_is_proved_again_over_the_class():
    assert adversary.verify(saved("metric-proof"), prove=True).rechecked
    on_one_line = adversary.prove("grdy", servers=[0, 3, 4], capacity=[1, 1, 1]).record
    on_one_line["proof"]["scope"] = {"capacities": "given", "space": "any-layout"}
    assert not adversary.verify(on_one_line).rechecked
    assert "but it is 7" in adversary.verify(on_one_line, prove=True).reason


def test_a_find_on_any_line_contradicts_a_lower_proof_over_every_metric(tmp_path):
    true = parse_record(saved("metric-proof"))
    false, find = replace(true, supremum=Fraction(6)), adversary.score("grdy", "1/2,1,2", k=3)
    assert contradiction(false, find) and not contradiction(true, find)
    assert not contradiction(false, adversary.score("grdy", "1/2,1,2,3", k=4))
    assert keep_best(tmp_path, find).path.name == "k3-c1.json"
    assert keep_best(tmp_path, false).contradictions
    assert keep_best(tmp_path, true).path.name == "any-metric-k3-c1.json"


def test_a_limit_over_layouts_does_not_contradict_a_proof_on_one_of_them():
    find = parse_record(saved("layout-limit"))
    proof = adversary.prove(find.algorithm, servers=find.problem.servers)
    assert proof.supremum < find.lower_bound and not contradiction(proof, find)
