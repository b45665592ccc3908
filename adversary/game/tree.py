"""A strategy as a tree of requests and replies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from adversary.records.fields import point_text
from solvers import limits
from solvers.exact import Ratio, ratio_of
from solvers.problem import Point, Problem


@dataclass(frozen=True, eq=False)
class Node:
    request: Point
    # None ends the game.
    replies: dict[int, "Node | None"]

    def nodes(self) -> Iterator["Node"]:
        yield self
        for child in filter(None, self.replies.values()):
            yield from child.nodes()

    def moved(self, request_of: Callable[["Node"], Point]) -> "Node":
        replies = {j: child and child.moved(request_of) for j, child in self.replies.items()}
        return Node(request_of(self), replies)


def leaves(
    node: Node, nodes: tuple[Node, ...] = (), replies: tuple[int, ...] = ()
) -> Iterator[tuple[tuple[Node, ...], tuple[int, ...]]]:
    """Each way that the game can go: the nodes passed and the replies made."""
    for j, child in node.replies.items():
        if child is None:
            yield (*nodes, node), (*replies, j)
        else:
            yield from leaves(child, (*nodes, node), (*replies, j))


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


def tree_fields(node: Node) -> dict[str, Any]:
    replies = {str(j): child and tree_fields(child) for j, child in sorted(node.replies.items())}
    return {"request": point_text(node.request), "replies": replies}


def read_tree(fields: dict[str, Any], problem: Problem) -> Node:
    """The tree of a record that the checker has passed."""
    replies = {
        int(j): child and read_tree(child, problem) for j, child in fields["replies"].items()
    }
    return Node(problem.space.point(fields["request"], limits.RECORD_DIGITS), replies)
