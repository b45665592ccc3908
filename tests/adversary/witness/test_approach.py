import math
from fractions import Fraction

import pytest

import adversary
from adversary.inputs.algorithms import resolve
from adversary.witness.approach import replay_with_limit
from solvers.model.problem import Problem

HALF, STEP = Fraction(1, 2), Fraction(1, 10**12)


def record_of(algorithm, requests, k, above=None):
    problem = Problem(tuple(map(Fraction, range(k))), (1,) * k)
    return replay_with_limit(resolve(algorithm, problem), problem, requests, above)


def test_needless_offsets_go_and_the_others_become_one_epsilon():
    requests = [
        5 * HALF - STEP,
        3 * HALF + 3 * STEP,
        7 * HALF - 7 * STEP,
        HALF + 9 * STEP,
        4 + STEP,
    ]
    result = record_of("permutation", requests, 5)
    assert result.limit.as_fields() == {
        "requests": ["5/2", "3/2+eps", "7/2-eps", "1/2+eps", "4"],
        "ratio": "6",
    }
    assert 6 - Fraction(1, 10**10) <= result.ratio < result.lower_bound == 6


def test_an_attained_ratio_has_no_limit():
    result = record_of("grdy", [HALF + STEP, Fraction(1), Fraction(2)], 3)
    assert (result.limit, result.ratio, result.requests) == (None, 7, (HALF, 1, 2))


def test_the_requests_exceed_a_claim_that_the_limit_exceeds():
    claim = 4 - Fraction(1, 10**20)
    result = record_of("permutation", [3 * HALF, HALF + STEP, Fraction(2)], 3, claim)
    assert claim < result.ratio < result.limit.ratio == 4


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_limit_of_a_proof_is_its_supremum(k):
    for seed in range(6):
        result = adversary.prove(f"random-mpfs:seed={seed}", servers=[0, 1.37, 3, 7.001][:k])
        assert result.lower_bound == result.supremum
        assert (result.limit is None) == (result.ratio == result.supremum)


def test_the_search_gives_harmonic_its_exact_limit():
    assert adversary.search("harmonic", k=5, trials=4, jobs=1).limit.ratio == Fraction(31, 6)


def test_rounding_down_is_unbounded():
    def floored(state, request):
        return min(state.free, key=lambda j: abs(j - math.floor(request)))

    result = adversary.search(floored, k=3, trials=4, jobs=1)
    assert result.limit.ratio == math.inf > result.ratio
    assert adversary.verify(result, floored)


def test_weights_that_divide_by_a_distance():
    def inverse_distance(state, request):
        distances = {j: state.distance(request, j) for j in state.free}
        on_server = [j for j in distances if distances[j] == 0]
        return on_server[0] if on_server else {j: 1 / distances[j] for j in distances}

    result = record_of(inverse_distance, [STEP, Fraction(1)], 2)
    assert result.limit.as_fields()["requests"] == ["eps", "1"] and result.limit.ratio == 3
    assert adversary.verify(result.record) and adversary.verify(result.record, inverse_distance)


def test_code_in_floats_gets_no_limit():
    def in_floats(state, request):
        return min(state.free, key=lambda j: math.sqrt(state.distance(request, j)))

    result = record_of(in_floats, [HALF + STEP, Fraction(1)], 2)
    assert result.limit is None and 2.99 < result.ratio < 3
