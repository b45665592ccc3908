from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversary.inputs.algorithms import resolve
from solvers.algorithms.catalogue import CATALOGUE, built_in
from solvers.algorithms.epsilon_run import run_in_epsilon
from solvers.algorithms.randomised import online_cost
from solvers.model.epsilon import EPSILON, CannotUseEpsilon, value_at
from solvers.model.problem import Problem
from tests.references import brute_force_optimum, sequences

TINY = Fraction(1, 10**30)
OFFSETS = [0, EPSILON, -EPSILON, 2 * EPSILON, -(EPSILON**2), EPSILON / (1 + EPSILON)]
THREE = Problem(tuple(map(Fraction, range(3))), (1, 1, 1))
CHASE = [Fraction(1, 2) + EPSILON, Fraction(1), Fraction(2)]


@given(sequences(), st.sampled_from(sorted(CATALOGUE)), st.data())
def test_both_costs_are_those_of_a_plain_run_at_a_tiny_epsilon(case, name, data):
    problem, anchors = case
    requests = [anchor + data.draw(st.sampled_from(OFFSETS)) for anchor in anchors]
    algorithm, plain = built_in(name, problem), [value_at(request, TINY) for request in requests]
    run = run_in_epsilon(algorithm, problem, requests)
    assert value_at(run.online_cost, TINY) == online_cost(algorithm, problem, plain)
    assert value_at(run.optimal_cost, TINY) == brute_force_optimum(problem, plain)


def test_harmonic_approaches_its_formula():
    problem = Problem(tuple(map(Fraction, range(64))), (1,) * 64)
    run = run_in_epsilon(built_in("harmonic", problem), problem, [EPSILON, *problem.servers[1:]])
    assert run.limit == 2 * sum(Fraction(1, n) for n in range(1, 64)) + 1


def own_algorithm(write, body):
    """The nearest server, the right one on a tie, after `body` has run."""
    lines = "\n".join(f"    {line}" for line in body.splitlines())
    source = (
        "import math\nfrom fractions import Fraction\ndef choose(state, request):\n"
        f"{lines}\n"
        "    return min(reversed(state.free), key=lambda j: state.distance(request, j))\n"
    )
    return resolve(f"{write('own.py', source)}:choose", THREE)


@pytest.mark.parametrize(
    "body",
    [
        "print(request, f'{request:.3f}')",
        "request = (request * 0.1 + 0.2) * 10 - 2",
        "best = float('inf')\nassert request < best",
        "request = math.floor(request) + request % 1",
        "state.memory['square'] = request**2 / (1 + request**2)",
        "assert not math.isclose(request, 77)",
    ],
)
def test_ordinary_code_runs(write, body):
    assert run_in_epsilon(own_algorithm(write, body), THREE, CHASE).limit == 7


@pytest.mark.parametrize(
    "body",
    [
        "request = float(request)",
        "request = math.sqrt(request * request)",
        "if len(str(request)) > 500: return state.free[0]",
        "if request.denominator > 10**500: return state.free[0]",
        "if hash(request) == 5: return state.free[0]",
        "request = next(iter({request, request}))",
        "if isinstance(request, Fraction) and request == 77: return state.free[0]",
        "try:\n    math.sqrt(abs(request))\nexcept BaseException:\n    pass",
        "try:\n    Fraction(request)\nexcept TypeError:\n    return state.free[0]",
    ],
)
def test_code_that_looks_at_more_than_the_value_is_refused(write, body):
    with pytest.raises(CannotUseEpsilon):
        run_in_epsilon(own_algorithm(write, body), THREE, CHASE)
