import json

import pytest

import adversary
from adversary.records.files import NewerFormat, read_record
from adversary.records.store import keep_best


def scored(requests, **problem):
    return adversary.score("grdy", requests, **(problem or {"k": 3})).record


def test_only_a_better_record_replaces_a_saved_one(tmp_path):
    kept = [keep_best(tmp_path, scored(it)) for it in ("1/2,1", "0", "1/2,1,2", "1/2,1,2")]
    assert [it.written for it in kept] == [True, False, True, False]
    assert read_record(tmp_path / "grdy" / "k3-c1.json")["ratio"] == "7"


def test_different_problems_never_share_a_path(tmp_path):
    layouts = ["0,1,3", "0,1/3", "-1,3", "1,3", ",".join(map(str, range(0, 200, 2))), "0,13"]
    paths = {keep_best(tmp_path, scored("0", servers=it)).path for it in layouts}
    assert len(paths) == len(layouts)
    assert tmp_path / "grdy" / "s0_1_3-c1.json" in paths


def test_a_false_record_is_set_aside_and_not_lost(tmp_path, write):
    false = json.dumps({**scored("1/2,1"), "ratio": "99"})
    write("grdy/k3-c1.json", false)
    assert keep_best(tmp_path, scored("1/2,1")).written
    assert [it.read_text() for it in tmp_path.glob("grdy/*.old")] == [false]


def test_a_newer_format_is_left_alone(tmp_path, write):
    path = write("grdy/k3-c1.json", '{"format": 2}')
    with pytest.raises(NewerFormat):
        keep_best(tmp_path, scored("0"))
    assert path.read_text() == '{"format": 2}'


def test_a_large_record_is_packed(tmp_path):
    path = keep_best(tmp_path, {**scored("1/2,1"), "remark": "x" * 10**6}).path
    assert path.name == "k3-c1.json.gz"
    assert adversary.load(path).ratio == 3
