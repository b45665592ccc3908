import json
from dataclasses import replace

import pytest

import adversary
from adversary.records.files import NewerFormat, read_record, record_files
from adversary.records.store import keep_best, make_group, set_aside_refuted
from tests.references import RESULTS


def scored(requests, **problem):
    return adversary.score("grdy", requests, **(problem or {"k": 3}))


def test_only_a_better_record_replaces_a_saved_one(tmp_path):
    kept = [
        keep_best(tmp_path, scored(requests)) for requests in ("1/2,1", "0", "1/2,1,2", "1/2,1,2")
    ]
    assert [outcome.written for outcome in kept] == [True, False, True, False]
    assert read_record(tmp_path / "grdy" / "k3-c1.json")["ratio"] == "7"


def test_different_problems_never_share_a_path(tmp_path):
    layouts = ["0,1,3", "0,1/3", "-1,3", "1,3", ",".join(map(str, range(0, 200, 2))), "0,13"]
    paths = {keep_best(tmp_path, scored("0", servers=servers)).path for servers in layouts}
    assert len(paths) == len(layouts)
    assert tmp_path / "grdy" / "s0_1_3-c1.json" in paths


def test_a_false_record_is_set_aside_and_not_lost(tmp_path, write):
    false = json.dumps({**scored("1/2,1").record, "ratio": "99"})
    write("grdy/k3-c1.json", false)
    assert keep_best(tmp_path, scored("1/2,1")).written
    assert [path.read_text() for path in tmp_path.glob("grdy/*.old")] == [false]


def test_a_newer_format_is_left_alone(tmp_path, write):
    path = write("grdy/k3-c1.json", '{"format": 2}')
    with pytest.raises(NewerFormat):
        keep_best(tmp_path, scored("0"))
    assert path.read_text() == '{"format": 2}'


def test_a_large_record_is_packed(tmp_path):
    path = keep_best(tmp_path, scored("1/2,1").with_details(remark="x" * 10**6)).path
    assert path.name == "k3-c1.json.gz"
    assert adversary.load(path).ratio == 3


def false_proof(name, requests, **problem):
    result = adversary.score(name, requests, **problem)
    return replace(result, supremum=result.ratio)


@pytest.mark.parametrize("command", ["search", "search --out x.json", "score --requests 2/3,1,0"])
def test_a_sequence_beats_a_saved_proof(cli, write, tmp_path, command):
    write("own.py", "def f(s, r): return min(s.free, key=lambda j: (abs(r - s.servers[j]), -j))")
    keep_best(tmp_path / "results", false_proof("own.py:f", "1/3,0", k=3))
    verb, _, flags = command.replace("2/3,1,0", "1/2,1,2").partition(" ")
    budget = "--trials 4 --jobs 1" if verb == "search" else ""
    status, _, err = cli(f"{verb} own.py:f -k 3 {flags} {budget}")
    assert (status, "CONTRADICTION" in err) == (1, True)
    assert len(list(tmp_path.glob("results/*/*.old"))) == 1
    assert all(adversary.load(path).supremum is None for path in tmp_path.glob("results/*/*.json"))


@pytest.mark.parametrize("proof_first", [True, False])
def test_a_strategy_beats_a_proof_below_it(tmp_path, proof_first):
    records = [
        false_proof("permutation", "1/2,0", k=3),
        adversary.load(RESULTS / "game/k3-c1.json"),
    ]
    stored = [keep_best(tmp_path, record) for record in (records if proof_first else records[::-1])]
    assert "every deterministic algorithm has ratio 3.4494897427..." in stored[1].contradictions[0]
    assert [path.parent.name for path in tmp_path.glob("*/*.json")] == ["game"]


def test_verify_and_report_see_a_contradiction_between_files(cli):
    false_proof("permutation", "1/2,0", k=3).save("r/proof.json")
    adversary.search("permutation", k=3, trials=4).save("r/find.json")
    for command in ("verify", "report"):
        status, out, err = cli(f"{command} r")
        assert (status, "it proves 3, but a sequence" in out + err) == (1, True)


def saved_files(folder):
    return [path.relative_to(folder).as_posix() for path in record_files(folder)]


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("random-mpfs:seed=3", "random-mpfs-seed-3"),
        ("work-function:gamma=3", "work-function-gamma-3"),
    ],
)
def test_a_better_find_replaces_the_record_where_a_release_put_it(tmp_path, name, place):
    path = tmp_path / place / "k3-c1.json"
    adversary.score(name, "0", k=3).save(path)
    make_group(tmp_path, "group")
    for k in (3, 4):
        assert keep_best(tmp_path, adversary.search(name, k=k, trials=4), "group").written
    assert saved_files(tmp_path) == [f"{place}/k3-c1.json", f"{place}/k4-c1.json"]
    assert adversary.load(path).ratio > 3


def test_seeds_share_one_folder(tmp_path):
    for seed in (1, 2):
        keep_best(tmp_path, adversary.score(f"random-mpfs:seed={seed}", "0", k=3))
    assert saved_files(tmp_path) == [f"random-mpfs/seed-{seed}/k3-c1.json" for seed in (1, 2)]


def test_a_group_is_added_to_and_another_results_folder_inside_is_not(tmp_path):
    keep_best(tmp_path / "inner", scored("0"))
    make_group(tmp_path, "tried")
    keep_best(tmp_path, scored("0"), "tried")
    assert keep_best(tmp_path, scored("1/2,1")).written
    assert saved_files(tmp_path) == ["inner/grdy/k3-c1.json", "tried/grdy/k3-c1.json"]


@pytest.mark.parametrize(("group", "sampler"), [("", "plans"), ("", "tpe"), ("tried", "tpe")])
def test_a_find_in_any_subfolder_refutes_a_proof(tmp_path, group, sampler):
    name = "random-mpfs:seed=1"
    if group:
        make_group(tmp_path, group)
    keep_best(tmp_path, adversary.search(name, k=3, trials=8, sampler=sampler), group)
    refuted, _ = set_aside_refuted(tmp_path, false_proof(name, "0", k=3))
    assert refuted
