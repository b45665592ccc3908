import csv

import pytest

import adversary
from adversary.campaign.cases import campaign_file, read_campaign
from adversary.paper.bounds import Published
from adversary.records.check import open_record
from adversary.report.checked_folder import read_folder
from tests.references import RESULTS

SMALL = 'trials = 8\nprove = true\n[[case]]\nalgorithm = ["grdy", "idas"]\nk = "2..3"\n'


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_records_and_a_table_that_a_second_run_leaves_alone(cli, write, tmp_path):
    write("small.toml", SMALL)
    assert cli("campaign small.toml --jobs 1").status == 0
    before = {path: path.read_bytes() for path in tmp_path.glob("results/**/*.*")}
    row = rows_of(tmp_path / "results/small.csv")[1]
    assert [row[column] for column in ("found", "proved", "construction", "published")] == ["7"] * 4
    assert (row["same sequence"], row["record"]) == ("yes", "grdy/k3-c1.json")
    assert cli("campaign small.toml --jobs 1").err.count("found") == 4
    assert {path: path.read_bytes() for path in tmp_path.glob("results/**/*.*")} == before


@pytest.mark.parametrize("bounds", [Published("", 100, None), Published("", None, 2)])
def test_a_find_outside_the_bounds_fails_even_with_full_results(cli, write, monkeypatch, bounds):
    write("small.toml", SMALL)
    cli("campaign small.toml --jobs 1")
    monkeypatch.setattr("adversary.campaign.worker.published_bounds", lambda *_: bounds)
    status, _, err = cli("campaign small.toml --jobs 1")
    assert (status, err.count("the paper's")) == (1, 4)


def test_one_failing_case_does_not_stop_the_rest(cli, write):
    write("folder/own.py", "def f(state, request): return 99")
    write("folder/c.toml", 'algorithm = ["own.py:f", "grdy"]\nk = 3\ntrials = 4')
    status, _, err = cli("campaign folder/c.toml --jobs 1")
    assert status == 2
    assert "own.py, line 1" in err
    assert adversary.load("results/grdy/k3-c1.json").ratio == 7


def test_a_samplers_finds_are_kept_beside_the_others(cli, write, tmp_path):
    cases = '[{trials = 8}, {sampler = ["random", "cmaes"], trials = 1}]'
    write("c.toml", f'algorithm = "grdy"\nk = 6\nprove = true\ncase = {cases}')
    cli("campaign c.toml --jobs 1")
    rows = rows_of(tmp_path / "results/c.csv")
    assert [(row["sampler"], row["record"], row["proved"]) for row in rows] == [
        ("plans", "grdy/k6-c1.json", "19"),
        ("random", "grdy/random/k6-c1.json", ""),
        ("cmaes", "grdy/cmaes/k6-c1.json", ""),
    ]
    assert [row.record for row in read_folder(tmp_path / "results").best_sequence_rows] == [
        "grdy/k6-c1.json"
    ]


def test_a_campaigns_folder_takes_its_table_and_its_new_algorithms(cli, write, tmp_path):
    write("small.toml", f'folder = "tried"\n{SMALL}')
    cli("search idas -k 2 --trials 1 --jobs 1")
    assert cli("campaign small.toml --jobs 1").status == 0
    records = [row["record"] for row in rows_of(tmp_path / "results/tried/small.csv")]
    assert records[1:3] == ["tried/grdy/k3-c1.json", "idas/k2-c1.json"]


def test_a_case_replaces_the_shared_budget_and_layout(write):
    text = 'algorithm = "grdy"\nk = 5\ntrials = 4\n[[case]]\nservers = [0, 3]\nseconds = 1'
    (case,) = read_campaign(write("c.toml", text)).cases
    assert (case.problem.k, case.budget.trials, case.budget.seconds) == (2, None, 1)


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("work-function:gamma=9..11", [f"work-function:gamma={n}" for n in (9, 10, 11)]),
        ("idas:a=-2..-1,b=3/2", ["idas:a=-2,b=3/2", "idas:a=-1,b=3/2"]),
        ("idas:b=1..2,a=-1..0", [f"idas:b={b},a={a}" for b in (1, 2) for a in (-1, 0)]),
        ("own.py:f1..2", ["own.py:f1", "own.py:f2"]),
        ("own.py:f1:mode=v1..2", ["own.py:f1:mode=v1", "own.py:f1:mode=v2"]),
        ("own.py:f1:mode=../x", ["own.py:f1:mode=../x"]),
    ],
)
def test_a_range_stands_for_each_whole_number(write, given, names):
    write("own.py", "def f1(state, request, mode=0): return 0\nf2 = f1")
    cases = read_campaign(write("c.toml", f'algorithm = "{given}"\nk = 2')).cases
    assert [case.algorithm_name for case in cases] == names


def test_a_range_among_capacities_and_a_budget_of_both_kinds(write):
    text = 'algorithm = "grdy"\nk = 2\ncapacity = "1..2,5"\ntrials = 8\nseconds = 5'
    cases = read_campaign(write("c.toml", text)).cases
    assert [case.problem.capacities for case in cases] == [(1, 5), (2, 5)]
    assert {(case.budget.trials, case.budget.seconds) for case in cases} == {(8, 5)}


def test_a_refuted_claim_is_status_1(cli, write):
    write("c.toml", 'algorithm = "grdy"\nk = 3\nclaim = "2*k-1"')
    assert cli("campaign c.toml --jobs 1").status == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('algorithm = "grdy"\nk = 3\ncapcity = 2', 'Did you mean "capacity"'),
        ('algorithm = "idsa"\nk = 3', 'Did you mean "idas"'),
        ('algorithm = "grdy"\nk = "2..999999999"', "limit"),
        ('algorithm = "grdy"\nk = nan', "not finite"),
        ('algorithm = "grdy"\nk = []', "no cases"),
        ('algorithm = "grdy"\nk = "2..5000"', "too many servers"),
        ('algorithm = "work-function:gamma=1/2..4"\nk = 2', '"1/2..4" has no step'),
        ('algorithm = "work-function:gamma=1..2.5"\nk = 2', '"1..2.5" has no step'),
        ('algorithm = "work-function:gamma=0.5..2.5"\nk = 2', '"0.5..2.5" has no step'),
        ('algorithm = "work-function:gamma=1..5/2"\nk = 2', '"1..5/2" has no step'),
        ('algorithm = "idas:a=-200..0,b=1..200"\nk = 2', "too many cases"),
        ('algorithm = "grdy"\nk = "3..2"', "is empty"),
        ('algorithm = "grdy"\nk = 3\nsampler = "cma"', 'Did you mean "cmaes"'),
        ('algorithm = "grdy"\nk = 3\nfolder = "../up"', '"folder" must be one name'),
        ("k = 3", '"algorithm" is missing'),
        ("format = 2", "Upgrade"),
        ("k = = 3", "line 1"),
    ],
)
def test_a_bad_campaign_is_refused_before_any_work(write, refusal, tmp_path, text, cause):
    write("c.toml", text)
    assert cause in refusal("campaign c.toml")
    assert not (tmp_path / "results").exists()


def test_the_saved_standard_table_has_the_papers_ratios():
    rows = rows_of(RESULTS / "tables/standard.csv")
    assert (
        len(rows)
        == len(read_campaign(campaign_file("standard")).cases)
        == 2 * (16 * 3 + 7) + 20 * 9
    )
    for row in rows:
        k, ratio = (
            int(row["k"]),
            open_record(RESULTS / row["record"], thorough=False)[0].lower_bound,
        )
        assert ratio >= 2 * k - 1
        assert ratio == {"grdy": 4 * k - 5, "idas": 2 * k - 1}.get(row["algorithm"], ratio)


def test_no_find_falls_as_capacity_rises(cli, write):
    write(
        "c.toml",
        """
        algorithm = "permutation"
        k = 6
        case = [{capacity = 2, trials = 24}, {capacity = 3, trials = 1}]
    """,
    )
    assert cli("campaign c.toml --jobs 1").status == 0
    less, more = (adversary.load(f"results/permutation/k6-c{room}.json") for room in (2, 3))
    assert more.ratio >= less.ratio > 7
