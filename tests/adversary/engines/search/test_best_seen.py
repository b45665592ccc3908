"""The strength benchmark's targets are real: each is the exact ratio of a saved sequence."""

import json
from fractions import Fraction

import pytest

import adversary
from experiments.benchmarks.strength import BEST_SEEN
from experiments.benchmarks.strength_cases import CASES


@pytest.mark.parametrize("case", CASES)
def test_the_best_sequence_seen_has_its_ratio(case):
    best = json.loads(BEST_SEEN.read_text())[case]
    replayed = adversary.score(requests=best["requests"].split(), **CASES[case].search_arguments())
    assert replayed.ratio == Fraction(best["ratio"])
