import dataclasses
import pickle
from pathlib import Path

import pytest

import adversary

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "format-1"


@pytest.mark.parametrize(
    "name", ["search", "strategy", "automaton", "priced-automaton", "distribution"]
)
def test_every_kind_has_its_problem_and_is_frozen_and_picklable(name):
    record = adversary.load(FIXTURES / f"{name}.json")
    assert list(map(str, record.servers)) == record.record["servers"]
    assert record.k == len(record.servers) == len(record.capacities)
    assert record.refuted is (name == "search")  # the one fixture with a refuted claim
    assert pickle.loads(pickle.dumps(record)).record == record.record
    with pytest.raises(dataclasses.FrozenInstanceError):
        record.ratio = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        record.anything = 1


def test_a_played_strategy_gives_a_result():
    strategy = adversary.load(FIXTURES / "strategy.json")
    assert isinstance(strategy, adversary.Strategy)
    played = strategy.play("grdy")
    assert isinstance(played, adversary.Result)
    assert played.ratio >= strategy.ratio


@pytest.mark.parametrize(("claim", "refuted"), [(2, True), (3, False)])
def test_what_solve_returns_says_whether_the_claim_is_refuted(claim, refuted):
    found = adversary.solve(k=2, claim=claim)
    assert found.refuted is refuted
    assert isinstance(found if refuted else found.other_end, adversary.Strategy)


def test_every_public_name_can_be_imported():
    names = {}
    exec("from adversary import *", names)
    assert set(adversary.__all__) <= set(names) & set(dir(adversary))
    assert all(callable(names[name]) for name in adversary.__all__)
    assert not hasattr(adversary, "serach")
