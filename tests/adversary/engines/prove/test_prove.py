import json
import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import adversary
from adversary.inputs.problems import build_problem
from adversary.witness.replay import replay
from adversary.witness.witness import sequence_ratio
from solvers.algorithms.catalogue import built_in
from solvers.algorithms.threshold import ThresholdRule
from tests.references import EXAMPLES, NEAREST, STAR, UNEVEN_CASES, problems

Z3, FREE_SETS = "every branch, with z3", "dynamic program over free sets"
AUTOMATON = "dynamic program over the states of an automaton"


@pytest.fixture
def no_head_start(monkeypatch):
    """Without the opening search's find, a prover that merely repeated it would report 1."""

    def trivial(algorithm, problem, *_, **__):
        return replay(algorithm, problem, problem.servers[:1])

    monkeypatch.setattr("adversary.engines.prove.engine.run_search", trivial)


@pytest.fixture
def no_recognition(monkeypatch):
    """A simple function would be recognised, and go to the dynamic program."""
    target = "adversary.engines.prove.engine.recognise_finite_state"
    monkeypatch.setattr(target, lambda algorithm, *_: algorithm)


def supremum_by(method, algorithm, **where):
    proof = adversary.prove(algorithm, **where)
    assert proof.details["proof"]["method"] == method
    return proof.supremum


@pytest.mark.parametrize("k", range(2, 11))
def test_the_papers_ratios(k):
    assert adversary.prove("grdy", k=k).supremum == 4 * k - 5
    assert adversary.prove("idas", k=k, capacity=3).supremum == 2 * k - 1
    assert adversary.prove("ptcp", k=k).supremum == 2 * k - 1


@pytest.mark.parametrize(("name", "servers", "ratio"), UNEVEN_CASES)
def test_uneven_layouts(name, servers, ratio):
    proof = adversary.prove(name, servers=servers)
    assert proof.supremum == ratio
    assert adversary.verify(proof)


@pytest.mark.parametrize(
    ("name", "k", "ratio"),
    [
        ("permutation", 3, "4"),
        ("permutation", 4, "5"),
        ("work-function", 3, "13/3"),
        ("work-function", 4, "41/7"),
        ("work-function:gamma=3", 3, "25/7"),
        ("work-function:gamma=3", 4, "183/41"),
        (f"{EXAMPLES}/work.py:work:gamma=3", 3, "25/7"),
    ],
)
def test_code_is_followed_down_every_branch(no_head_start, name, k, ratio):
    proof = adversary.prove(name, k=k)
    assert (proof.supremum, proof.details["proof"]["method"]) == (Fraction(ratio), Z3)
    assert 0 <= 1 - proof.ratio / proof.supremum < 1e-9
    assert "capacity 1 only" in proof.details["proof"]["covers"]


def test_workers_share_a_proof(no_head_start, no_recognition):
    assert supremum_by(Z3, NEAREST, k=2, capacity="2,3", jobs=2) == 3


@st.composite
def rules(draw):
    """Any table of boundaries, MPFS or not, with some of them on a server."""
    problem = draw(problems(most_servers=4, most_slots=4).filter(lambda problem: problem.k > 1))
    eighths = st.sampled_from([4, 1, 2, 3, 5, 6, 7, 2, 4, 6, 0, 8])
    shares = {pair: Fraction(draw(eighths), 8) for pair in product(range(problem.k), repeat=2)}

    def boundary(servers, i, j):
        return servers[i] + (servers[j] - servers[i]) * shares[i, j]

    boundary.ties = draw(st.sampled_from(["left", "right"]))
    return problem, boundary


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(case=rules())
def test_both_methods_agree_and_the_search_stays_below(no_head_start, no_recognition, case):
    problem, boundary = case
    where = {"servers": problem.servers, "capacity": problem.capacities}
    rule = ThresholdRule(
        problem.servers, lambda *pair: boundary(problem.servers, *pair), boundary.ties
    )
    by_program = supremum_by(FREE_SETS, boundary, **where)
    assert supremum_by(Z3, lambda state, request: rule(state, request), **where) == by_program
    assert adversary.search(boundary, trials=4, **where).ratio <= by_program


@settings(max_examples=8)
@given(problems(most_servers=3, most_slots=4), st.sampled_from(["permutation", "robust-matching"]))
def test_a_longer_search_never_exceeds_a_proof(problem, name):
    where = {"servers": problem.servers, "capacity": problem.capacities}
    found = adversary.search(name, seed=5, trials=24, **where)
    assert found.ratio <= adversary.prove(name, **where).supremum


@pytest.fixture(params=["recognised", "run as code"])
def methods(request):
    """The methods that may prove a function with few states, on a line and in a metric."""
    if request.param == "recognised":
        return AUTOMATON, AUTOMATON
    request.getfixturevalue("no_recognition")
    return Z3, "enumeration"


def test_a_single_bad_point_is_not_missed(no_head_start, methods):
    def nearest_but_once(state, request):
        if request == Fraction(1, 1009):
            return state.free[-1]
        return min(state.free, key=lambda j: abs(request - state.servers[j]))

    assert supremum_by(methods[0], nearest_but_once, k=2) == 2 * 1009 - 1


def test_requests_far_outside_the_servers_are_covered(no_head_start, methods):
    def lost_when_far(state, request):
        return state.free[0 if request > 100 else -1 if request > Fraction(1, 2) else 0]

    assert supremum_by(methods[0], lost_when_far, k=2) == 3
    assert supremum_by(methods[0], lambda state, request: state.free[0], k=2) == math.inf


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("request * request", "product of two requests"),
        ("float(request)", "float()"),
        ("{request: 1}", "hashing"),
        ("int(request)", "no bound"),
        ("len(str(request))", "into text"),
    ],
)
def test_what_it_cannot_follow_is_refused_with_the_line(write, refusal, expression, cause):
    answer = "state.free[0 if 2 * request < 1 else -1]"
    write("own.py", f"def f(state, request):\n    {expression}\n    return {answer}\n")
    message = refusal("prove own.py:f -k 2")
    assert "own.py, line 2" in message
    assert cause in message


def test_enumeration_equals_trying_every_sequence(no_head_start, write):
    path = write("m.csv", "a,b,2\nb,c,3\nc,d,1\nd,a,4\nb,d,2\nservers,a,c,d\n")
    problem = build_problem(metric=path, capacity="1,2,1")
    for name in ("grdy", "work-function"):
        every = product(problem.space.names, repeat=4)
        worst = max(
            sequence_ratio(built_in(name, problem), problem, requests) for requests in every
        )
        assert supremum_by("enumeration", name, metric=path, capacity="1,2,1") == worst


def test_a_users_function_on_a_metric(no_head_start, methods):
    def nearest(state, request):
        return min(state.free, key=lambda j: state.distance(request, j))

    assert supremum_by(methods[1], nearest, metric=STAR) == 7


def test_a_built_in_is_proved_on_a_metric_too_large_to_enumerate(write):
    cells = list(product(range(10), repeat=2))
    edges = [
        [f"{x}_{y}", f"{x + right}_{y + up}", 1]
        for x, y in cells
        for right, up in ((1, 0), (0, 1))
        if (x + right, y + up) in cells
    ]
    servers = ["1_1", "1_5", "2_8", "4_3", "5_6", "7_1", "8_4", "8_8"]
    grid = write("grid.json", json.dumps({"edges": edges, "servers": servers}))
    assert supremum_by(AUTOMATON, "grdy", metric=grid) == 19


@pytest.mark.parametrize(
    ("arguments", "status", "verdict"),
    [
        ("idas -k 4 --claim 2*k-1", 0, "proved"),
        ("grdy -k 4 --claim 2*k-1", 1, "refuted"),
        ("permutation -k 3 --claim 4", 0, "proved"),
        ("permutation -k 3 --claim 4-1e-30", 1, "refuted"),
        ("permutation -k 7 --claim 9 --seconds 1 --jobs 1", 3, "undecided"),
    ],
)
def test_claims(cli, arguments, status, verdict):
    outcome = cli(f"prove {arguments} --json")
    record = outcome.record
    assert (outcome.status, record["claim"]["verdict"]) == (status, verdict)
    assert (Fraction(record["ratio"]) > Fraction(record["claim"]["value"])) == (status == 1)
    assert status != 3 or "supremum" not in record


@pytest.mark.parametrize("arguments", ["grdy -k 40", "permutation -k 12"])
def test_a_problem_too_large_points_to_search(refusal, arguments):
    assert "`search`" in refusal(f"prove {arguments}")
