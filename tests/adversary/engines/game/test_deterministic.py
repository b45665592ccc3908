import copy
from fractions import Fraction

import pytest

import adversary
from solvers.algorithms.catalogue import CATALOGUE
from tests.references import NEAREST, RESULTS, saved, star


@pytest.mark.parametrize(("k", "ratio"), [(1, 1), (2, 3), (3, 1 + 6**0.5), (4, (4 + 73**0.5) / 3)])
def test_the_published_bounds_are_reached(k, ratio):
    strategy = adversary.game(k=k, seconds=60)
    assert ratio - 1e-6 < strategy.ratio <= ratio
    assert adversary.verify(strategy)


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_stars(write, k):
    assert adversary.game(metric=write("star.json", star(k)), seconds=60).ratio == 2 * k - 1


def test_an_uneven_game_stays_below_a_proved_algorithm():
    strategy = adversary.game(servers="0,1,3", capacity="2,1,2", seconds=2)
    assert 3 <= strategy.ratio <= adversary.prove("ptcp", servers="0,1,3").supremum


def test_no_time_at_all_still_gives_a_bound():
    assert adversary.game(k=12, seconds=0.001).ratio >= 3


@pytest.mark.parametrize(
    ("k", "least"), [(2, 3), (3, 3.4494), (4, 4.1813), (5, 4.4846), (6, 4.85), (7, 5.1677)]
)
def test_the_saved_bounds(k, least):
    assert adversary.verify(RESULTS / f"game/k{k}-c1.json").ratio >= least


@pytest.mark.parametrize("path", sorted((RESULTS / "game").iterdir()), ids=lambda path: path.name)
def test_each_saved_strategy_beats_every_algorithm(path):
    strategy = adversary.load(path)
    assert path.stat().st_size < 10**6
    for name in (*(name for name in CATALOGUE if name != "harmonic"), NEAREST):
        played = strategy.play(name)
        assert played.ratio >= strategy.ratio
        assert adversary.verify(played)


def nodes(node):
    yield node
    for child in filter(None, node["replies"].values()):
        yield from nodes(child)


def test_any_reply_removed_is_rejected():
    record = saved("game/k4-c1.json")
    for node in list(nodes(record["strategy"])):
        for j in list(node["replies"]):
            child = node["replies"].pop(j)
            assert f"server {j} is missing" in adversary.verify(record).reason
            node["replies"][j] = child
    assert adversary.verify(record)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda record: record.update(ratio=str(Fraction(record["ratio"]) + Fraction(1, 10**30))),
        lambda record: record["strategy"].update(request="7/5"),
        lambda record: record["strategy"]["replies"].update({"1": None}),
        lambda record: record["strategy"]["replies"].update({"9": None}),
        lambda record: record["strategy"]["replies"].update({"1": []}),
        lambda record: record["strategy"]["replies"].update(
            {"1": copy.deepcopy(record["strategy"])}
        ),
        lambda record: record.update(capacities=[2] * 5),
    ],
)
def test_a_spoilt_strategy_is_rejected(spoil):
    spoil(record := saved("game/k5-c1.json"))
    assert not adversary.verify(record)
