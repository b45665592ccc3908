import json
from fractions import Fraction
from pathlib import Path

import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.sweep.engine import run_sweep
from adversary.engines.sweep.finders import Finder
from adversary.inputs.algorithms import locate
from solvers.errors import LimitError

FIXTURE = Path(__file__).parents[3] / "fixtures/families/grdy.json"


def test_greedy_gets_its_formula_and_a_construction_for_any_k():
    family = adversary.sweep("grdy", capacity=2)
    assert (family.formula, family.first_k) == ("4*k-5", 2)
    assert min(family.confirmed) > max(family.fitted)
    assert family.play("grdy", k=77).ratio == 4 * 77 - 5
    assert adversary.verify(family)


def test_a_formula_that_fails_only_at_a_larger_k_is_not_reported():
    def worse_from_ten(servers, i, j):
        return servers[i] + (servers[j] - servers[i]) / (2 if len(servers) < 10 else 3)

    family = adversary.sweep(worse_from_ten, k="2..8")
    assert family.formula is None
    assert list(family.details["sweep"]["refuted"]) == ["4*k-5"]


@pytest.mark.parametrize(("last_gain", "formula"), [(1, "(k^2+4*k-7)/(k+1)"), (12, None)])
def test_searches_that_agree_but_arrive_late_need_more_values(last_gain, formula):
    class StuckFinder(Finder):
        """Always ends on the pattern that misleads for Permutation at capacity 2."""

        def prove(self, k, claim, clock):
            return None

        def search(self, k, seed, claim, clock):
            # The requests x and 1 have the ratio 2/x - 1.
            request = 2 / (Fraction(k * k + 4 * k - 7, k + 1) + 1)
            find = adversary.score(right_first, [request, 1], k=k)
            return find.with_details(search={"estimates": [[last_gain, "1"]]})

    def right_first(servers, i, j):
        return servers[i] if j == 1 else servers[j]

    finder = StuckFinder(locate(right_first, Path()), 1)
    finder.spaces = "any-layout"
    assert run_sweep(finder, range(4, 11), 0, None, Clock()).formula == formula


def test_a_claim_stops_at_the_first_k_that_refutes_it(cli):
    outcome = cli("sweep grdy --claim 3*k --jobs 1 --json --out family.json")
    assert (outcome.status, outcome.record["claim"]["k"]) == (1, 6)
    assert adversary.load("family.json").counterexample.ratio == 19


@pytest.mark.parametrize("flags", ["-k 9..3", "-k 2..x", "-k 2..4000", "--capacity 1,2"])
def test_bad_ranges_are_refused(refusal, flags):
    assert refusal(f"sweep grdy {flags}")


def test_a_saved_family_opens_plays_and_is_reported(cli, write):
    assert adversary.load(FIXTURE).record == json.loads(FIXTURE.read_text())
    write("saved/family.json", FIXTURE.read_text())
    assert cli("play saved/family.json grdy -k 30 --json").record["ratio"] == "115"
    assert "1/2, 1, 2, …, k-1" in cli("explain saved/family.json --figure family.tex").out
    assert "$4k-5$" in Path("family.tex").read_text()
    assert cli("report saved").status == 0
    assert "4k-5" in Path("saved/README.md").read_text()
    assert adversary.table("saved").formula.tolist() == ["4*k-5"]


def with_runs(*runs):
    record = json.loads(FIXTURE.read_text())
    record["construction"]["runs"] = [{"count": count, "requests": [at]} for count, at in runs]
    return record


@pytest.mark.parametrize(
    "change", [{"formula": "4*k-4"}, {"from": 1}, {"confirmed": [12]}, {"capacity": 2}]
)
def test_a_changed_family_is_invalid(change):
    assert not adversary.verify(json.loads(FIXTURE.read_text()) | change)


def test_the_construction_is_replayed_unless_it_is_too_long():
    assert adversary.verify(with_runs(("1", "1/2"), ("k-1", "i")))
    assert "has ratio" in adversary.verify(with_runs(("1", "2/3"), ("k-1", "i"))).reason
    with pytest.raises(LimitError):
        adversary.verify(with_runs(("10^12", "i")))
