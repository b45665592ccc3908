from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adversary
from adversary.inputs.problems import build_problem
from experiments.benchmarks.scoring import numpy_only, plain_python
from solvers.algorithms.catalogue import built_in
from solvers.compiled.compiled_algorithm import compile_algorithm
from solvers.compiled.frame import Frame
from solvers.compiled.servers import free_at_or_after, free_at_or_before
from solvers.compiled.simulator import Simulator
from solvers.model.state import free_neighbours
from tests.references import LOOKBACK, NEAREST, RULES, sequences


def assert_like_the_plain_form(name, batch, **problem):
    scores = adversary.simulate(name, batch, **problem)
    for row, *estimates in zip(batch, *scores, strict=True):
        exact = adversary.score(name, map(Fraction, row), **problem)
        figures = [float(figure) for figure in (exact.online_cost, exact.optimal_cost, exact.ratio)]
        assert estimates == pytest.approx(figures)


@pytest.mark.parametrize("name", RULES + LOOKBACK)
@pytest.mark.parametrize("length", [1, 5, 9])
def test_random_sequences_on_an_uneven_layout(name, length):
    batch = np.random.default_rng(length).uniform(-1, 15, (8, length))
    assert_like_the_plain_form(name, batch, servers="0,1,5,6,13", capacity="2,1,3,1,2")


@given(sequences(), st.sampled_from(RULES[:2] + LOOKBACK), st.integers(1, 2))
def test_ties_that_floats_can_hold(case, name, copies):
    problem, requests = case
    # A gap of 1 keeps the simulator's coordinates exact.
    servers = [problem.servers[0] - 1, *problem.servers]
    batch = [[float(request) for request in requests or [0]]] * copies
    assert_like_the_plain_form(name, batch, servers=servers, capacity=[1, *problem.capacities])


@pytest.mark.parametrize("t", [1, 2, 3])
@pytest.mark.parametrize(("k", "capacity"), [(10, 1), (5, 3)])
def test_robust_matching_updates_its_paths_rightly_among_many_ties(t, k, capacity):
    batch = np.random.default_rng(t).integers(0, 2 * k - 1, (15, k * capacity)) / 2
    assert_like_the_plain_form(f"robust-matching:t={t}", batch, k=k, capacity=capacity)


@pytest.mark.parametrize("k", [1, 2, 3, 7, 16, 33, 62, 63, 64, 65, 130])
def test_any_number_of_servers_against_scipy_and_numpy(k):
    batch = np.random.default_rng(k).uniform(-1, k, (250 if k < 40 else 12, k))
    ratios = adversary.simulate("grdy", batch, k=k).ratio
    np.testing.assert_allclose(ratios, plain_python(batch))
    np.testing.assert_allclose(ratios, numpy_only(batch))


def test_no_cost_on_either_side_is_ratio_one():
    assert adversary.simulate("idas", [[0, 1], [1, 0]], k=2).ratio.tolist() == [1, 1]
    assert adversary.simulate("idas", np.zeros((2, 0)), k=2).ratio.tolist() == [1, 1]


@pytest.mark.parametrize("name", ["grdy", "permutation"])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_request_that_is_not_finite_is_refused(name, bad):
    with pytest.raises(adversary.InputError, match="NaN or infinite"):
        adversary.simulate(name, [[0, 1, 2], [bad, bad, 1]], k=3)


@pytest.mark.parametrize("batch", [[1, 2], [[1], [1, 2]], [["x"]], [[0, 0, 0]]])
def test_a_batch_of_the_wrong_shape_is_refused(batch):
    with pytest.raises(adversary.InputError):
        adversary.simulate("grdy", batch, k=2)


@given(st.sets(st.integers(0, 129)), st.integers(0, 130))
def test_the_compiled_free_neighbours(free, first_right):
    mask = sum(1 << bit for bit in (0, 131, *(j + 1 for j in free)))
    bits = np.array([mask >> 64 * n & 2**64 - 1 for n in range(3)], dtype=np.uint64).view(np.int64)
    found = [bit - 1 if 0 < bit < 131 else None for bit in both_sides(bits, first_right)]
    assert tuple(found) == free_neighbours(sorted(free), first_right)


@numba.njit
def both_sides(bits, first_right):
    return free_at_or_before(bits, first_right), free_at_or_after(bits, first_right + 1)


def test_a_function_is_simulated_too():
    batch = np.random.default_rng(0).uniform(0, 3, (5, 4))
    np.testing.assert_allclose(adversary.simulate(NEAREST, batch, k=4).ratio, plain_python(batch))


def test_servers_too_far_off_for_floats():
    far = 2**63 - 8
    scores = adversary.simulate(
        "grdy", [[far + 1, far + 2, far + 4]], servers=[far, far + 2, far + 4]
    )
    assert scores.ratio.tolist() == [7]


def test_a_kernel_refuses_more_requests_than_it_has_room_for():
    problem = build_problem(k=3)
    frame = Frame(problem)
    compiled = compile_algorithm(built_in("permutation", problem), frame, length=2, most_states=1)
    with pytest.raises(IndexError, match="no room"):
        Simulator(frame, compiled).score([[0, 1, 2]])
