from fractions import Fraction

from hypothesis import given

from adversary.clock import Clock
from adversary.witness.shrink import shrink
from adversary.witness.witness import sequence_ratio, witness_of
from solvers.algorithms.catalogue import built_in
from solvers.model.problem import Problem
from tests.references import sequences

THREE_SERVERS = Problem(tuple(map(Fraction, range(3))), (1, 1, 1))


@given(sequences())
def test_shrinking_never_lowers_the_ratio_or_adds_a_request(case):
    problem, requests = case
    greedy = built_in("grdy", problem)
    witness = witness_of(greedy, problem, requests)
    shrunk = shrink(greedy, problem, witness, Clock())
    assert shrunk.ratio == sequence_ratio(greedy, problem, shrunk.requests) >= witness.ratio
    assert len(shrunk.requests) <= len(requests)


def test_a_refutation_need_only_exceed_the_claim():
    greedy = built_in("grdy", THREE_SERVERS)
    witness = witness_of(greedy, THREE_SERVERS, [Fraction(1, 2), Fraction(1), Fraction(2)])
    claim = Fraction(2)
    shrunk = shrink(greedy, THREE_SERVERS, witness, Clock(), claim)
    assert (len(shrunk.requests), shrunk.ratio) == (2, 3)
    assert shrink(greedy, THREE_SERVERS, witness, Clock(), claim, keep_ratio=True).ratio == 7
