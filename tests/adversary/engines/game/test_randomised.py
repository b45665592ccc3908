import json
import random
from fractions import Fraction
from itertools import combinations, product

import pytest

import adversary
from adversary.checker.best_reply import BestReply
from adversary.clock import Clock
from adversary.engines.game.randomised import exact_weights
from adversary.engines.game.randomised.hardest_distribution import hardest_distribution
from adversary.engines.game.randomised.request_points import RequestPoints
from adversary.inputs.problems import build_problem
from tests.references import RESULTS, brute_force_optimum, saved, star


def against_every_reply(problem, sequences):
    """A deterministic algorithm is a server for each prefix."""
    prefixes = sorted(
        {requests[:n] for requests, _ in sequences for n in range(1, len(requests) + 1)}
    )
    for servers in product(range(problem.k), repeat=len(prefixes)):
        reply = dict(zip(prefixes, servers, strict=True))
        runs = [
            [reply[requests[: n + 1]] for n in range(len(requests))] for requests, _ in sequences
        ]
        if all(run.count(j) <= problem.capacities[j] for run in runs for j in run):
            yield sum(
                w * problem.cost(requests, run)
                for (requests, w), run in zip(sequences, runs, strict=True)
            )


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_against_every_deterministic_reply(seed):
    draw = random.Random(seed)
    problem = build_problem(servers="0,1,3", capacity=draw.choice(["1", "1,2,1"]))
    points = [Fraction(draw.randrange(-1, 8), 2) for _ in range(2)]
    sequences = [
        (tuple(draw.choices(points, k=draw.randint(1, 3))), Fraction(n, 6)) for n in (1, 2, 3)
    ]
    reply = BestReply(problem, sequences)
    assert reply.online_cost == min(against_every_reply(problem, sequences))
    assert reply.optimal_cost == sum(
        w * brute_force_optimum(problem, requests) for requests, w in sequences
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_ratio_against_every_deterministic_reply(write, seed):
    draw = random.Random(seed)
    space = {"metric": write("star.json", star(3))} if seed % 3 == 0 else {"servers": "0,1,3"}
    points = RequestPoints(build_problem(**space))
    grid = points.grid(3)
    first = draw.choice(grid)
    weights = {(first, *draw.choices(grid, k=2)): Fraction(n, 6) for n in (1, 2, 3)}
    sequences = [(tuple(map(points.exact, requests)), w) for requests, w in weights.items()]
    online = min(against_every_reply(points.problem, sequences))
    optimal = sum(w * brute_force_optimum(points.problem, requests) for requests, w in sequences)
    assert exact_weights.distribution_ratio(points, weights) == online / optimal


def test_the_dual_prices_force_the_value_of_the_linear_program():
    points = RequestPoints(build_problem(servers="0,1,3"))
    found = hardest_distribution(points, product(points.grid(2), repeat=3), Clock())
    ratio, weights = exact_weights.round_weights(points, found)
    assert sum(weights.values()) == 1
    assert 2 <= ratio == pytest.approx(found.ratio)


def test_a_wrong_ratio_from_the_engine_is_stopped_by_the_checker(monkeypatch):
    monkeypatch.setattr(exact_weights, "distribution_ratio", lambda *_: Fraction(3))
    with pytest.raises(RuntimeError, match="did not pass the checker"):
        adversary.game(k=2, randomised=True, seconds=0.1)


@pytest.mark.parametrize(("k", "least"), [(2, 2), (3, 2.1962), (4, 2.5), (5, 2.6109), (6, 2.7784)])
def test_the_saved_bounds(k, least):
    bound = adversary.load(RESULTS / f"game-randomised/k{k}-c1.json")
    runs = [
        (adversary.score("harmonic", requests, k=k), weight) for requests, weight in bound.sequences
    ]
    online, optimal = (
        sum(weight * getattr(run, cost) for run, weight in runs)
        for cost in ("online_cost", "optimal_cost")
    )
    assert least <= bound.ratio <= online / optimal


def uniform(k):
    edges = [[a, b, 1] for a, b in combinations(range(k + 1), 2)]
    return json.dumps({"edges": edges, "servers": list(range(k))})


@pytest.mark.parametrize(
    ("metric", "ratio"),
    [(uniform(3), "11/6"), (uniform(4), "25/12"), (star(3), "8/3"), (star(4), "19/6")],
)
def test_known_values_in_a_finite_metric(cli, write, metric, ratio):
    write("m.json", metric)
    assert cli("game --metric m.json --randomised --json").record["ratio"] == ratio


def test_on_a_line_from_nothing_and_explained(cli):
    assert Fraction(cli("game -k 3 --randomised --json").record["ratio"]) > 2.196
    assert "mixture" in cli("explain results/game-randomised/k3-c1.json --figure f.svg").out
    assert adversary.game(k=1, randomised=True).ratio == 1
    assert adversary.game(k=2, capacity=2, randomised=True).ratio >= 2


def test_a_changed_weight_or_a_raised_ratio_is_refused():
    record = saved("game-randomised/k4-c1.json")
    assert "but it is 5/2" in adversary.verify({**record, "ratio": "2.500001"}).reason
    for entry, change in zip(record["sequences"], (1, -1), strict=False):
        entry["weight"] = str(Fraction(entry["weight"]) + Fraction(change, 100))
        assert not adversary.verify(record)
