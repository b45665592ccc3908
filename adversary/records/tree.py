"""A strategy as a tree of requests and replies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from adversary.records.fields import field
from solvers.errors import InputError, excerpt
from solvers.model.problem import Point, Problem


@dataclass(frozen=True, eq=False)
class Node:
    """A request, and for each server that the algorithm may answer with, what follows."""

    request: Point
    # None ends the game.
    replies: dict[int, "Node | None"]

    def nodes(self) -> Iterator["Node"]:
        yield self
        for child in filter(None, self.replies.values()):
            yield from child.nodes()

    def with_requests(self, request_of: Callable[["Node"], Point]) -> "Node":
        """The same tree, with each node's request replaced."""
        replies = {
            j: child and child.with_requests(request_of) for j, child in self.replies.items()
        }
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


def tree_fields(node: Node, write_request: Callable[[Point], object]) -> dict[str, Any]:
    replies = {
        str(j): child and tree_fields(child, write_request)
        for j, child in sorted(node.replies.items())
    }
    return {"request": write_request(node.request), "replies": replies}


def read_tree(
    node: object,
    problem: Problem,
    read_request: Callable[[object], Point],
    replies: tuple[int, ...] = (),
) -> Node:
    """Requires a reply for every free server, and for no other."""
    free = [j for j, room in enumerate(problem.capacities) if replies.count(j) < room]
    try:
        if not isinstance(node, dict):
            raise InputError(f"{excerpt(node)} is neither a node nor null.")
        if not free:
            raise InputError("there is a request, but every server is full.")
        request = read_request(field(node, "request"))
        given = field(node, "replies", dict)
        if missing := [j for j in free if str(j) not in given]:
            raise InputError(f"the reply for the free server {missing[0]} is missing.")
        if extra := sorted(set(given) - set(map(str, free))):
            raise InputError(f"there is a reply for {excerpt(extra[0])}, which is no free server.")
    except InputError as error:
        raise error.at(f"after the replies {list(replies)}") from None
    children = {j: given[str(j)] for j in free}
    return Node(
        request,
        {
            j: None if child is None else read_tree(child, problem, read_request, (*replies, j))
            for j, child in children.items()
        },
    )
