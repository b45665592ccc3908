import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.proposals.served_alike import proposal_scorer
from adversary.inputs.algorithms import resolve
from adversary.inputs.problems import build_problem
from tests.references import NEAREST, RESULTS, STAR


@pytest.mark.parametrize("name", ["grdy", NEAREST])
def test_a_proposal_scores_as_the_worst_sequence_that_is_served_alike(name):
    """Greedy serves this as it does 1/2, 1, 2, 3, which has ratio 11."""
    problem, proposal = build_problem(4), [0.8, 1.3, 2.2, 2.7]
    assert adversary.score(name, proposal, k=4).ratio < 3
    score = proposal_scorer(Annealer(resolve(name, problem), problem, None), Clock())
    assert score(proposal).score == pytest.approx(11)


@pytest.mark.parametrize("sampler", ["cmaes", "tpe", "random"])
@pytest.mark.parametrize(("name", "ratio"), [("grdy", 11), ("idas", 7)])
def test_each_sampler_finds_the_papers_ratios(sampler, name, ratio):
    found = adversary.search(name, k=4, trials=60 if sampler == "tpe" else 150, sampler=sampler)
    assert (found.lower_bound, found.details["search"]["sampler"]) == (ratio, sampler)
    assert adversary.verify(found)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("idas", {"servers": [0, 1, 3], "capacity": [1, 2, 1]}),
        (NEAREST, {"k": 4}),
        ("permutation", {"k": 3}),
        (str(RESULTS / "solve/k2-c1.json"), {"k": 2}),
        ("grdy", {"metric": STAR, "servers": ["a", "b", "c"]}),
    ],
)
def test_proposals_reach_the_proved_ratio_of_every_kind_of_algorithm(name, problem):
    found = adversary.search(name, **problem, trials=150, sampler="cmaes")
    assert found.lower_bound == adversary.prove(name, **problem).supremum


def test_a_randomised_algorithm_gets_as_much_as_from_the_annealer():
    found = adversary.search("harmonic", k=3, trials=150, sampler="cmaes")
    assert found.ratio > 0.98 * adversary.search("harmonic", k=3, trials=8).ratio


def test_a_run_without_a_limit_is_not_ended_early():
    found = adversary.search("grdy", k=2, sampler="random")
    assert found.details["search"]["trials"] >= 2000
