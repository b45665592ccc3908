import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from adversary.engines.prove.big_integers import LIMB_BITS, raise_to_sum, to_limbs
from adversary.engines.prove.free_set_kernel import Level, empty_choices
from solvers.compiled.jit import kernel

# Near the ends of limbs, where carries run far.
integers = st.builds(
    lambda sign, bits, offset: sign * 2**bits + offset,
    st.sampled_from([-1, 0, 1]),
    st.sampled_from([0, 30, 60, 61, 62, 63, 123, 124, 125, 186, 300]),
    st.integers(-2, 2) | st.integers(-(2**130), 2**130),
)


@kernel
def compiled_raise_to_sum(best, first, second, total):
    return raise_to_sum(best, first, second, total)


def value_of(row):
    return sum(int(limb) << (LIMB_BITS * place) for place, limb in enumerate(reversed(row)))


@settings(max_examples=300)
@given(integers, integers, integers | st.sampled_from([-1, 0, 1]))
@example(2**124 - 1, 1, 0)
def test_sums_and_comparisons_are_pythons(first, second, lead):
    best = first + second + lead
    largest = abs(first) + abs(second) + abs(best) + 1
    one, *rows = to_limbs(np.array([1, best, first, second], dtype=object), largest)
    unit = value_of(one)
    assert [value_of(row) for row in rows] == [best * unit, first * unit, second * unit]
    assert compiled_raise_to_sum(*rows, np.zeros_like(one)) == (first + second > best)
    assert value_of(rows[0]) == max(best, first + second) * unit


def test_what_does_not_fit_its_array_is_an_error():
    with pytest.raises(OverflowError):
        to_limbs(np.array([2**70], dtype=object), 2**60)
    with pytest.raises(OverflowError):
        empty_choices(Level(*np.zeros((2, 1, 256), dtype=np.int64)))
