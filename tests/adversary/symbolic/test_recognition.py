"""Functions with few states are proved as rules or automata. Others must not pass for one."""

from fractions import Fraction

import adversary
from tests.references import EXAMPLES, NEAREST


def test_a_rule_is_proved_at_every_capacity_and_checked_without_its_source():
    proof = adversary.prove(NEAREST, k=7)
    assert (proof.supremum, proof.details["mpfs"]) == (23, True)
    assert "every capacity" in proof.details["proof"]["covers"]
    assert adversary.verify(proof.record).rechecked


def test_a_forged_rule_in_the_record_is_refused():
    record = adversary.prove(NEAREST, k=3).record
    record["rule"]["boundaries"]["0,2"] = "1/10"
    assert not adversary.verify(record)


def test_one_that_reads_the_load_is_proved_at_its_own_capacity_only():
    def fullest_last(state, request):
        return min(state.free, key=lambda j: 4 * state.distance(request, j) - state.remaining[j])

    proof = adversary.prove(fullest_last, k=2, capacity=2)
    assert "capacity 2 only" in proof.details["proof"]["covers"]
    assert (
        0
        <= proof.supremum - adversary.search(fullest_last, k=2, capacity=2, trials=16).ratio
        < 1e-6
    )


def test_finite_memory_gives_what_following_every_branch_gives(monkeypatch):
    name = f"{EXAMPLES}/leaning.py:leaning:lean=1/8"
    proof = adversary.prove(name, k=3)
    assert "automaton" in proof.details and adversary.verify(proof.record).rechecked
    monkeypatch.setattr(
        "adversary.engines.prove.engine.recognise_finite_state", lambda algorithm, *_: algorithm
    )
    by_branches = adversary.prove(name, k=3)
    assert "z3" in by_branches.details["proof"]["method"]
    assert by_branches.supremum == proof.supremum


def test_state_outside_history_and_memory_is_not_missed():
    last = [0]

    def biased(state, request):
        if len(state.free) == len(state.servers):
            last[0] = 0
        last[0] = j = min(
            state.free, key=lambda j: state.distance(request, j) - Fraction(j * last[0], 3)
        )
        return j

    proof = adversary.prove(biased, k=3)
    assert "rule" not in proof.details
    assert 0 <= proof.supremum - adversary.search(biased, k=3, trials=24).ratio < 1e-6
