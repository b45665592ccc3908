import pytest

import adversary
from adversary.clock import Clock, no_progress
from adversary.engines.sweep.construction_fit import ConstructionFitter
from adversary.records.construction import Run, equidistant_problem
from solvers.algorithms.catalogue import built_in


@pytest.mark.parametrize(
    ("count", "falls_short_at"),
    [
        ("k-1", None),
        ("k-1-floor(k/20)", 20),  # one request too few
        ("k-1+floor(k/20)", 20),  # more requests than there is room for
    ],
)
def test_a_construction_that_fails_beyond_the_searches_casts_doubt(count, falls_short_at):
    fitter = ConstructionFitter(
        "4*k-5",
        2,
        [adversary.score("grdy", "1/2,1", k=2)],
        lambda k: built_in("grdy", equidistant_problem(k, 1)),
        Clock(),
        no_progress,
    )
    runs = Run("1", ("1/2",)), Run(count, ("i",))
    assert fitter._replay_further(runs, runs, [2, 3, 4]).falls_short_at == falls_short_at
