import copy
from fractions import Fraction

import pytest

import adversary
from adversary.checker.automaton_ratio import automaton_ratio
from adversary.inputs.problems import build_problem
from solvers.algorithms.automaton import unroll
from tests.references import RESULTS, saved

SMALLEST = RESULTS / "insensitive/k3.json"


@pytest.mark.parametrize("capacities", [(1, 1, 1), (2, 2, 2), (4, 4, 4), (1, 3, 2), (5, 1, 2)])
@pytest.mark.parametrize(
    "path", [SMALLEST, RESULTS / "solve/k3-cany.json"], ids=lambda path: path.stem
)
def test_unrolled_it_passes_the_ordinary_checker(path, capacities):
    priced, problem = adversary.load(path), build_problem(3, capacity=capacities)
    assert 3 < automaton_ratio(problem, unroll(priced.states, capacities), 1) <= priced.ratio


def test_search_at_capacity_50_stays_within_its_ratio():
    assert 4.4 < adversary.search(SMALLEST, k=3, capacity=50, trials=16).ratio <= 4.5


@pytest.mark.parametrize("k", [3, 4, 5])
def test_one_below_idas_is_capacity_insensitive(k):
    verdict = adversary.verify(RESULTS / f"insensitive/k{k}.json")
    assert verdict.ratio < 2 * k - 1
    assert "it is capacity-insensitive" in verdict.notes[-1]


def test_a_bound_that_capacity_1_does_not_reach_is_not_called_insensitive():
    verdict = adversary.verify({**saved(SMALLEST), "ratio": "19/4"})
    assert verdict and "insensitive" not in " ".join(verdict.notes)


def test_each_debt_that_is_lowered_is_refused():
    record = saved(SMALLEST)
    for state, row in enumerate(record["debts"]):
        for at in (n for n, debt in enumerate(row) if debt is not None):
            changed = copy.deepcopy(record)
            changed["debts"][state][at] = str(Fraction(row[at]) - 10)
            assert "debt" in adversary.verify(changed).reason


def test_a_debt_that_is_left_at_the_end_is_refused():
    record = saved(SMALLEST)
    end = record["states"].index([])
    record["debts"][end] = [debt and "1/1000" for debt in record["debts"][end]]
    assert "no debt at 0 or below" in adversary.verify(record).reason


def test_a_changed_price_a_swapped_link_and_a_lowered_ratio_are_refused():
    priced, swapped = saved(SMALLEST), saved(SMALLEST)
    priced["prices"][0][1] = "7"
    swapped["states"][0][0][2:] = swapped["states"][0][0][:1:-1]
    assert "too low" in adversary.verify(priced).reason
    assert "other free servers" in adversary.verify(swapped).reason
    assert "too low" in adversary.verify({**saved(SMALLEST), "ratio": "4.499"}).reason


@pytest.mark.parametrize(("servers", "claim"), [("0,1,2", "4"), ("0,1,3,7", "9/2")])
def test_one_is_found_from_nothing(cli, servers, claim):
    outcome = cli(f"solve --servers {servers} --capacity any --claim {claim} --json")
    assert (outcome.status, outcome.record["kind"]) == (0, "priced-automaton")
    assert adversary.verify(outcome.record).ratio <= Fraction(claim)
