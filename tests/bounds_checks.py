"""A short run through the kernels of each command, for `make test-indices`.

Compiled code normally checks no index. That target turns numba's checks on, so that a stray index
raises. The first tests here fail if the checks are off, so `make test` does not collect this file.
"""

import numba
import numpy as np
import pytest

import adversary
from adversary.engines.solve.fixed_capacity.simd import LANES, max_plus
from solvers.compiled.jit import inlined, kernel
from tests.references import NEAREST, RESULTS, star


@inlined
def _write(array, index):
    array[index] = 1


@kernel
def _write_in_a_callee(array, index):
    _write(array, index)


def test_a_write_past_the_end_raises():
    # A view, so that without the checks the write does no harm.
    with pytest.raises(IndexError):
        _write_in_a_callee(np.zeros(8)[:4], 4)


def test_so_does_a_vector_operation_past_the_end():
    operation = numba.njit(lambda best, start: max_plus(best, start, best, 0, 1.0))
    array = np.zeros(3 * LANES)[: 2 * LANES]
    operation(array, LANES)
    with pytest.raises(IndexError):
        operation(array, LANES + 1)


@pytest.mark.parametrize("capacity", ["1", "2,1,3,1"])
@pytest.mark.parametrize(
    "name", ["grdy", "ptcp", "permutation", "work-function", "harmonic", NEAREST]
)
def test_search(name, capacity):
    found = adversary.search(name, servers="0,1,3,7", capacity=capacity, trials=8, jobs=1)
    assert adversary.verify(found)


@pytest.mark.parametrize(
    "servers", ["0,1,3,7,8,12,13,20", "0,1.00000000000000000000001,3,7,8,12,13,20"]
)
def test_prove(servers):
    assert adversary.verify(adversary.prove("grdy", servers=servers))


def test_prove_of_a_large_automaton():
    path = RESULTS / "solve/k6-c1.json"
    assert adversary.prove(path, k=6).supremum == adversary.load(path).ratio


@pytest.mark.parametrize("capacity", ["1", "2,1,2,1", "any"])
def test_solve_on_a_line(capacity):
    assert adversary.verify(adversary.solve(servers="0,1,3,7", capacity=capacity, seconds=2))


def test_solve_in_a_finite_metric(write):
    assert adversary.solve(metric=write("star.json", star(4))).ratio == 7
