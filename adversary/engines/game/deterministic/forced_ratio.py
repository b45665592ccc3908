"""The ratio that a tree forces, by the engines' own optimum."""

from fractions import Fraction
from functools import cache

from adversary.records.tree import Node
from solvers.model.numbers import Ratio, ratio_of
from solvers.model.problem import Point, Problem


def least_ratio(problem: Problem, tree: Node) -> Ratio:
    optimum = cache(problem.optimum)

    def least(node: Node, earlier: tuple[Point, ...], paid: Fraction) -> Ratio:
        requests = tuple(sorted((*earlier, node.request)))
        costs = {j: paid + problem.distance(node.request, j) for j in node.replies}
        return min(
            least(child, requests, costs[j]) if child else ratio_of(costs[j], optimum(requests))
            for j, child in node.replies.items()
        )

    return least(tree, (), Fraction(0))
