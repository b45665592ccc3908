import numba
import numpy as np
import pytest

from adversary.engines.solve.any_capacity.dominance_index import (
    find_newest,
    insert_vector,
    new_dominance_index,
    raise_vector,
)

GIVEN_UP = 6
# Three free sets and four price vectors. The last free set has given one of them up.
LEAST_DEBTS = np.array([[0, 0, 0, 0], [0, 0, 0, 0], [0, GIVEN_UP, 0, 0]], dtype=np.int16)

# Only compiled code can call the functions of the index.
insert = numba.njit(lambda index, free, debts: insert_vector(index, free, debts))
raise_to = numba.njit(lambda index, vector, debts: raise_vector(index, vector, debts))
find = numba.njit(lambda index, free, debts, at_least: find_newest(index, free, debts, at_least))


@pytest.mark.parametrize("seed", range(3))
def test_the_index_finds_what_a_scan_finds(seed):
    draw, index = np.random.default_rng(seed), new_dominance_index(LEAST_DEBTS, GIVEN_UP, 10**5)
    active, found = [{}, {}, {}], set()

    def random_debts(free):
        return np.maximum(draw.integers(GIVEN_UP + 1, size=4, dtype=np.int16), LEAST_DEBTS[free])

    for free in draw.integers(3, size=600).tolist():
        debts = random_debts(free)
        active[free][insert(index, free, debts)] = debts
        vector, change = int(draw.choice(list(active[free]))), draw.random()
        if change < 0.1:
            active[free][vector] = np.maximum(active[free][vector], random_debts(free))
            raise_to(index, vector, active[free][vector])
        elif change < 0.3:
            index.blocks["active"][vector // 64] ^= np.int64(1) << (vector % 64)
            del active[free][vector]
        for at_least, compare in ((True, np.greater_equal), (False, np.less_equal)):
            query = random_debts(free)
            matches = [n for n, stored in active[free].items() if compare(stored, query).all()]
            assert find(index, free, query, at_least) == max(matches, default=-1)
            found.add(bool(matches))
    assert found == {True, False} and index.used["blocks"] > 6


def test_a_vector_past_the_last_block_is_refused():
    index = new_dominance_index(LEAST_DEBTS, GIVEN_UP, 2000)
    for _ in range(len(index.debts)):
        insert(index, 0, LEAST_DEBTS[0])
    with pytest.raises(AssertionError):
        insert(index, 0, LEAST_DEBTS[0])
