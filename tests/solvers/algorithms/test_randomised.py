from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import adversary
from solvers.algorithms.randomised import harmonic
from solvers.model.state import initial_state, state_after
from tests.references import EXAMPLES, sequences


def by_load(state, request):
    return {j: state.remaining[j] / (1 + state.distance(request, j)) for j in state.free}


def by_memory(state, request):
    state.memory["low"] = state.memory.get("low", 0) + state.free[0]
    return {j: 1 + j * state.memory["low"] for j in state.free}


def by_history(state, request):
    last = state.history[-1][1] if state.history else 0
    return {j: 1 + abs(j - last) for j in state.free}


SEEN = []


def by_a_global(state, request):
    SEEN[:] = [*SEEN[: len(state.history)], state.free[0]]
    return {j: 1 + j * sum(SEEN) for j in state.free}


def over_all_outcomes(function, problem, requests, taken=()):
    """Each run from its first request, with nothing merged or copied."""
    if len(taken) == len(requests):
        return problem.cost(requests, taken)
    state = initial_state(problem)
    for request, j in zip(requests, taken, strict=False):
        function(state, request)
        state = state_after(state, request, j)
    weights = function(state, requests[len(taken)])
    costs = (
        w * over_all_outcomes(function, problem, requests, (*taken, j)) for j, w in weights.items()
    )
    return sum(costs) / sum(weights.values())


@pytest.mark.parametrize("function", [harmonic, by_load, by_memory, by_history, by_a_global])
@given(case=sequences(most_servers=3, most_slots=4))
def test_the_expectation_is_the_sum_over_all_outcomes(function, case):
    problem, requests = case[0], case[1] or [Fraction(1, 4)]
    name = "harmonic" if function is harmonic else function
    result = adversary.score(name, requests, servers=problem.servers, capacity=problem.capacities)
    assert result.online_cost == over_all_outcomes(function, problem, requests)
    assert adversary.verify(result.record, name)


def test_the_compiled_form_agrees():
    batch = np.random.default_rng(0).uniform(-1, 14, (6, 8))
    problem = {"servers": "0,1,5,6,13", "capacity": "2,1,4,1,2"}
    exact = [float(adversary.score("harmonic", row, **problem).online_cost) for row in batch]
    assert adversary.simulate("harmonic", batch, **problem).online_cost == pytest.approx(exact)


@pytest.mark.parametrize("name", ["harmonic", f"{EXAMPLES}/harmonic.py:harmonic"])
@pytest.mark.parametrize(("k", "ratio"), [(2, 3), (3, 4), (4, 14 / 3), (6, 167 / 30)])
def test_the_search_reaches_harmonics_ratio(name, k, ratio):
    assert adversary.search(name, k=k, trials=16).ratio == pytest.approx(ratio, rel=1e-6)


def test_one_weight_gives_the_figures_of_one_answer():
    def weighted(state, request):
        nearest = min(reversed(state.free), key=lambda j: state.distance(request, j))
        return {j: 3 * (j == nearest) for j in range(len(state.servers))}

    record = adversary.score(weighted, "1/2,1,2", k=3).record
    assert (record["ratio"], record["assignment"], "chances" in record) == ("7", [1, 2, 0], False)
    assert adversary.search(weighted, k=3).ratio == adversary.prove(weighted, k=3).supremum == 7


def test_chance_that_shows_late_is_noticed():
    def fair_on_ties(state, request):
        gaps = {j: abs(state.distance(request, j) + Fraction(j, 50)) for j in state.free}
        return {j: 1 for j in gaps if gaps[j] == min(gaps.values())}

    assert adversary.score(fair_on_ties, "51/100,1", k=2).online_cost == 1
    with pytest.raises(adversary.InputError, match="randomised"):
        adversary.prove(fair_on_ties, k=2)


def test_equal_states_merge_and_too_many_are_refused():
    assert adversary.score(by_load, [0] * 20, k=2, capacity=10).online_cost == 10
    with pytest.raises(adversary.InputError, match="more than 20,000 states"):
        adversary.score(by_history, [0] * 9, k=30)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("{0: -1, 1: 2}", "no number of 0 or more"),
        ("{0: float('nan')}", "no number of 0 or more"),
        ("{}", "no weight above 0"),
        ("{0: 1, 1: 1}", "which is full"),
        ("{'a': 1}", "not a server index"),
        ("random.choice(state.free)", "return weights"),
        ("state.free[-(random.random() < 1e-9)]", "draws random numbers"),
        ("{j: random.random() for j in state.free}", "return weights"),
    ],
)
def test_bad_weights_and_dice(write, refusal, answer, cause):
    write("own.py", f"import random\ndef f(state, request): return {answer}")
    assert cause in refusal("search own.py:f -k 4 --trials 1")


def test_a_record_is_checked_explained_and_reported(cli, refusal):
    record = cli("search harmonic -k 3 --trials 8 --json").record
    assert "server 1 (" in cli("explain results/harmonic/k3-c1.json --figure f.tex").out
    assert cli("report").status == 0
    assert "randomised" in refusal("prove harmonic -k 3")
    other = adversary.score(by_load, record["requests"], k=3).record
    assert "but harmonic gives it" in adversary.verify({**other, "algorithm": "harmonic"}).reason
    assert not adversary.verify({**record, "chances": other["chances"]})
    assert not adversary.verify({**record, "supremum": "4"})
