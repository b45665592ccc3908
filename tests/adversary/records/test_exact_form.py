import json
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

import adversary
from adversary.records.check import check
from adversary.records.claims import claim_in_words, parse_claim
from adversary.records.contradictions import contradiction
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.store import keep_best
from solvers.errors import LimitError
from tests.references import RESULTS, ROOT, saved

SURD = ROOT / "tests/fixtures/exact-forms/surd.json"


def surd_record(**changes):
    record = json.loads(SURD.read_text())
    record["exact"] |= changes
    return record


def nodes_of(node):
    yield node
    for child in filter(None, node["replies"].values()):
        yield from nodes_of(child)


def least_ratio_in_floats(node, c, requests=(), paid=0.0):
    """By brute force, for the servers 0, 1 and 2."""
    request = sum(Fraction(term) * c**power for power, term in enumerate(node["request"]))
    requests = (*requests, request)
    optimum = min(
        sum(abs(point - server) for point, server in zip(requests, order, strict=False))
        for order in permutations(range(3))
    )
    costs = {int(server): paid + abs(request - int(server)) for server in node["replies"]}
    return min(
        least_ratio_in_floats(child, c, requests, cost)
        if (child := node["replies"][str(server)])
        else cost / max(optimum, 1e-30)
        for server, cost in costs.items()
    )


def test_the_fixture_opens_whole():
    strategy = adversary.load(SURD)
    assert strategy.record == surd_record()
    assert float(strategy.lower_bound) == pytest.approx(1 + 6**0.5, rel=1e-15)


def test_an_edited_tree_is_valid_just_when_brute_force_says_so():
    rng, c, verdicts = random.Random(0), 1 + 6**0.5, set()
    for _ in range(150):
        record = surd_record()
        node = rng.choice(list(nodes_of(record["exact"]["strategy"])))
        if rng.random() < 0.3:
            node["replies"][rng.choice(list(node["replies"]))] = None
        else:
            constant, slope = map(Fraction, [*node["request"], 0][:2])
            step = Fraction(rng.choice([-1, 1]), rng.choice([3, 1000, 10**7]))
            node["request"] = [str(constant), str(slope + step)]
        is_true = least_ratio_in_floats(record["exact"]["strategy"], c) > c - 1e-12
        assert check(record)[1].valid == is_true
        verdicts.add(is_true)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"polynomial": [-6, -2, 1]}, "less than c * OPT"),
        ({"polynomial": [-5 * 10**60 - 1, -2 * 10**60, 10**60]}, "less than c * OPT"),
        ({"polynomial": ["-5/2", -1, "1/2"]}, "whole coefficients"),
        ({"polynomial": []}, "list of coefficients"),
        ({"between": ["4", "5"]}, "0 roots"),
        ({"between": ["-2", "4"]}, "2 roots"),
        ({"between": ["3"]}, "two numbers"),
        ({"strategy": {"request": ["1"], "replies": dict.fromkeys("012")}}, "ALG is 0"),
        ({"strategy": {"request": ["1"], "replies": dict.fromkeys("02")}}, "server 1 is missing"),
        ({"strategy": {"request": "1/2", "replies": dict.fromkeys("012")}}, "list of coeff"),
    ],
)
def test_a_false_exact_form_is_invalid(changes, reason):
    verdict = check(surd_record(**changes))[1]
    assert not verdict and '"exact"' in verdict.reason and reason in verdict.reason


@pytest.mark.parametrize("polynomial", [[1] * 100_000, [-5 * 10**2000 - 1, 0, 10**2000]])
def test_a_huge_polynomial_is_past_the_limit(polynomial):
    with pytest.raises(LimitError):
        check(surd_record(polynomial=polynomial))


@pytest.mark.parametrize("polynomial", [[35, 9, -9, 1], [25, 20, -6, -4, 1], [10, 4, -2, 0]])
def test_any_polynomial_with_that_root_will_do(polynomial):
    strategy, _ = check(surd_record(polynomial=polynomial, between=["0", "6.5"]))
    assert strategy.lower_bound == adversary.load(SURD).lower_bound


def test_a_root_of_degree_one_is_a_fraction():
    record = saved("game/k2-c1.json")
    tree = json.loads(json.dumps(record["strategy"]))
    for node in nodes_of(tree):
        node["request"] = [node["request"]]
    record["strategy"]["request"], record["ratio"] = "1/3", "2"
    exact = {"polynomial": [-3, 1], "between": ["2", "4"], "strategy": tree}
    strategy, _ = check(record | {"exact": exact})
    assert strategy.lower_bound == 3 and strategy.algebraic_ratio is None


def test_a_finite_metric_has_no_exact_form():
    metric = {"points": list("012"), "distances": [[0, 1, 2], [1, 0, 1], [2, 1, 0]]}
    tree = {"request": "0", "replies": dict.fromkeys("012")}
    record = surd_record() | {"metric": metric, "strategy": tree, "ratio": "1"}
    assert "on a line" in check(record)[1].reason


def test_the_folder_keeps_the_exact_form(tmp_path):
    exact = adversary.load(SURD)
    rational = replace(exact, exact=None)
    written = [keep_best(tmp_path, record).written for record in (rational, exact, rational, exact)]
    assert written == [True, True, False, False]


def test_the_exact_bound_refutes_what_the_fraction_does_not():
    strategy, between = adversary.load(SURD), Fraction("3.44948974")
    rational = replace(strategy, exact=None)
    proof = AutomatonRecord(strategy.problem, between, [])
    assert contradiction(proof, strategy) and not contradiction(proof, rational)
    judged = parse_claim(between, strategy.problem).judge(strategy, proving=True).record
    assert judged["claim"]["verdict"] == "refuted" and check(judged)[1]
    assert not check(judged | {"exact": None})[1]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("1+sqrt(6)", "no algorithm does better"),
        ("sqrt(2k)+1", "no algorithm does better"),
        ("1+sqrt(2)*3^(1/2)", "no algorithm does better"),
        ("5/(sqrt(6)-1)", "no algorithm does better"),
        ("sqrt(7+2*sqrt(6))", "no algorithm does better"),
        ("1+6*36^(-1/4)", "no algorithm does better"),
        ("1+sqrt(6)+1e-50", "no automaton found so far"),
        ("1+sqrt(6)+1e-60*1e-60", "too close"),
        ("1+sqrt(6+1e-60*1e-60)", "too close"),
        ("1+sqrt(6)*ln(2)/ln(2)", "too close"),
    ],
)
def test_a_claim_is_called_equal_only_where_that_is_shown(formula, words):
    automaton = replace(
        adversary.load(RESULTS / "solve/k3-c1.json"), other_end=adversary.load(SURD)
    )
    judged = parse_claim(formula, automaton.problem).judge(automaton, proving=True)
    assert judged.ending == "undecided" and check(judged.record)[1]
    assert words in claim_in_words(judged, "")


def test_verify_prints_the_surd_without_sympy():
    code = (
        "import sys; from adversary.cli.main import run; "
        f"run(['verify', {str(SURD)!r}]); assert 'sympy' not in sys.modules"
    )
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", code], capture_output=True, check=True
    )
    assert "1+√6 = 3.449489..." in run.stdout.decode()
