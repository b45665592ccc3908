import dataclasses
import json
import os
import signal
import subprocess
import sys

import pytest

import adversary
from tests.processes import eventually, read_until, started, still_running
from tests.references import EXAMPLES, RESULTS, ROOT, STAR


def test_score_prints_the_record(cli):
    assert cli("score grdy -k 3 --requests 1/2,1,2 --json").record == {
        "format": 1,
        "kind": "sequence",
        "algorithm": "grdy",
        "servers": ["0", "1", "2"],
        "capacities": [1, 1, 1],
        "requests": ["1/2", "1", "2"],
        "assignment": [1, 2, 0],
        "optimal_assignment": [0, 1, 2],
        "online_cost": "7/2",
        "optimal_cost": "1/2",
        "ratio": "7",
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("search gdry -k 3", 'Did you mean "grdy"'),
        ("search grdy:tie=left -k 3", 'Did you mean "ties"'),
        ("search idas:a=1 -k 3", "a <= 0"),
        ("search work-function:gamma=0 -k 3", "gamma > 0"),
        ("search grdy", "exactly one of"),
        ("search grdy -k 3 --servers 0,1", "exactly one of"),
        ("search grdy -k 0", "at least 1"),
        ("search grdy -k 1000000000", "limit"),
        ("search grdy -k 3 --capacity 1000000", "limit"),
        ("search grdy -k 3 --capacity 1,2", "2 capacities for 3 servers"),
        ("search grdy -k 3 --capacity 1.5", "whole number"),
        ("search grdy -k 3 --seconds nan", "positive"),
        ("search grdy -k 3 --sampler cma", 'Did you mean "cmaes"'),
        ("search grdy -k 3 --jobs 0", "jobs"),
        ("search grdy -k 3 --out .", "folder"),
        (f"search idas --metric {STAR}", "line only"),
        (f"score grdy --metric {STAR} --requests hob", 'Did you mean "hub"'),
        ("score grdy -k 2 --requests 0,0,0", "room for 2"),
        ("score grdy -k 2 --requests 0,,1", "entry 2"),
        ("score grdy -k 2 --requests gone.csv", "cannot read"),
        ("construct gredy grdy -k 3", 'Did you mean "greedy"'),
        (f"explain {RESULTS}/grdy/k3-c1.json --figure a.bmp", ".svg"),
        ("report nowhere", "not a folder"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(refusal, line, cause):
    assert cause in refusal(line)


def test_list_names_every_algorithm(cli):
    assert {"grdy", "idas", "ptcp", "permutation", "robust-matching"} <= set(
        cli("list").out.split()
    )


def test_a_result_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        adversary.score("grdy", [0], k=2).requests = ()


@pytest.mark.parametrize("arguments", [["--help"], ["verify", f"{RESULTS}/grdy/k8-c1.json"]])
def test_light_commands_load_no_heavy_library(arguments):
    heavy = {"numba", "optuna", "pandas", "matplotlib", "numpy", "ortools", "z3"}
    program = f"from adversary.cli.main import *; run({arguments}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "adversary.records.check" in loaded
    assert not heavy.intersection(loaded)


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("grdy", signal.SIGINT),
        ("grdy", signal.SIGTERM),
        (f"{EXAMPLES}/work.py:work", signal.SIGINT),
    ],
)
def test_an_interrupted_search_saves_its_best(tmp_path, name, number):
    with started(f"search {name} -k 5 --seconds 600 --jobs 2 --out best.json") as process:
        read_until(process, "trial ")
        os.killpg(process.pid, number)
        _, err = process.communicate(timeout=60)
        eventually(lambda: not still_running(process))
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert adversary.load("best.json").ratio > 1
    assert json.loads((tmp_path / "best.json").read_text())["search"]["stopped"] == "interrupted"


def test_the_version_is_the_one_to_cite(cli):
    name, version = cli("--version").out.split()
    assert f"title: {name}\n" in (citation := (ROOT / "CITATION.cff").read_text())
    assert f"\nversion: {version}\n" in citation
