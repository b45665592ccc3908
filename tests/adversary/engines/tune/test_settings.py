from fractions import Fraction

import pytest

import adversary
from adversary.inputs.ranges import read_tunable
from solvers.model.problem import Problem

RULE = "def f(servers, i, j, a, b): return servers[i] + (servers[j] - servers[i]) * (a, b)[i > 0]"


def test_the_best_setting_is_proved_and_plotted(cli, tmp_path):
    record = cli(
        "tune work-function:gamma=1..10 -k 3 --trials 48 --jobs 1 --out w.json --json"
    ).record
    assert 1 + 6**0.5 <= Fraction(record["supremum"]) <= Fraction(25, 7)
    assert adversary.prove(record["algorithm"], k=3).supremum == Fraction(record["supremum"])
    assert "<svg" in (tmp_path / "w-tuning.svg").read_text()


def test_two_settings_of_a_users_rule(write):
    """The ends of its ranges give an unbounded ratio."""
    write("own.py", RULE)
    best = adversary.tune("own.py:f:a=0..1,b=0..1", k=2, trials=64)
    assert (best.supremum, "a=1/2" in best.algorithm) == (3, True)


def test_a_function_from_python_with_a_whole_setting():
    def nth_nearest(state, request, skip):
        ranked = sorted(state.free, key=lambda j: state.distance(request, j))
        return ranked[skip % len(ranked)]

    best = adversary.tune(nth_nearest, k=2, ranges={"skip": (1, 3)}, trials=16)
    assert (best.algorithm.endswith(":skip=2"), best.supremum) == (True, 3)


def test_an_unlucky_search_does_not_pick_the_winner(monkeypatch):
    """The first, short searches see nothing at all below gamma=2, where the ratio is high."""
    from adversary.engines.tune import setting_scores

    honest = setting_scores.quick_score

    def unlucky(setup, problem, search, clock):
        blind = search.trials < 8 and Fraction(setup(problem).name.partition("=")[2]) < 2
        return setting_scores.Score(1.0) if blind else honest(setup, problem, search, clock)

    monkeypatch.setattr(setting_scores, "quick_score", unlucky)
    assert adversary.tune("work-function:gamma=1..10", k=3, trials=24).supremum < 3.8


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("work-function", "as a range"),
        ("work-function:gamma=3..1", "smaller number to a larger"),
        ("work-function:gama=1..3", 'Did you mean "gamma"'),
        ("work-function:gamma=a..3", "not a number"),
    ],
)
def test_bad_ranges(refusal, name, cause):
    assert cause in refusal(f"tune {name} -k 3")


def test_a_users_file_is_read_once_for_all_settings(write):
    write("own.py", RULE)
    tunable = read_tunable("own.py:f:a=0..1,b=0..1", None)
    write("own.py", "def f(servers, i, j, a, b): return servers[i]")
    problem = Problem((Fraction(0), Fraction(1)), (1, 1))
    algorithm = tunable.member((Fraction(1, 3), Fraction(0)))(problem)
    assert algorithm.rule.boundary(0, 1) == Fraction(1, 3)
