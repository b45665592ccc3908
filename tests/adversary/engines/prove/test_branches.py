import bisect
from itertools import permutations

from adversary.clock import Clock
from adversary.engines.prove.branches import BranchExplorer
from adversary.symbolic.linear import unknowns
from adversary.symbolic.z3_formulas import Formulas


def insertion_sort(items, key):
    """Python's own sort tells ties apart from 3.13 on, and so has several paths for some orders."""
    ordered = []
    for item in items:
        bisect.insort(ordered, item, key=key)
    return ordered


def test_sorting_takes_one_path_for_each_order():
    with Formulas(4, Clock().within(60)) as formulas:
        explorer = BranchExplorer(formulas)
        values, orders = unknowns(4, explorer), []
        for order in explorer.paths(lambda: insertion_sort(range(4), key=values.__getitem__)):
            assert sorted(range(4), key=explorer.current_point().__getitem__) == order
            orders.append(tuple(order))
    assert sorted(orders) == list(permutations(range(4)))
