from itertools import combinations

import z3

from adversary.clock import Clock
from adversary.symbolic.z3_formulas import Formulas


def test_a_call_that_would_take_years_ends_with_the_clock():
    """Thirty pigeons do not fit 29 holes, and every resolution proof of that is enormous."""
    clock = Clock()
    with Formulas(30, clock) as formulas:
        solver = z3.SimpleSolver(formulas.context)
        for pigeon in formulas.variables:
            solver.add(z3.Or([pigeon == hole for hole in range(29)]))
        solver.add([a != b for a, b in combinations(formulas.variables, 2)])
        clock.deadline = Clock().within(0.2).deadline
        assert formulas.check(solver) is None
