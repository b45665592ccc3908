"""What the paper does to a sequence: padding, partition, and the opposite form."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from solvers.model.problem import Point, Problem


def pad_sequence(
    problem: Problem, requests: Sequence[Point], offline: Sequence[int]
) -> list[Point]:
    """Lemma 2.1: add a request on each slot that the optimum leaves empty."""
    empty = Counter(problem.slots) - Counter(offline)
    return [*requests, *(problem.servers[j] for j in sorted(empty.elements()))]


def coprime_partition(online: Sequence[int], offline: Sequence[int]) -> list[list[int]]:
    """Lemma 3.1: split the steps so that neither side uses a server twice in one part.

    Both sides must load each server equally. Then each part's two sets of servers are the same.
    """
    loads = Counter(online)
    rounds = max(loads.values(), default=0)
    idle = [j for j, load in loads.items() for _ in range(rounds - load)]
    edges = list(zip([*online, *idle], [*offline, *idle], strict=True))
    # Konig's edge colouring. holder[side][server][part] is the edge that uses the server there.
    holder: list[dict[int, dict[int, int]]] = [{j: {} for j in loads} for _ in range(2)]
    part_of: dict[int, int] = {}

    def place(edge: int, part: int) -> None:
        part_of[edge] = part
        for side in (0, 1):
            holder[side][edges[edge][side]][part] = edge

    for edge, ends in enumerate(edges):
        a, b = (
            next(p for p in range(rounds) if p not in holder[side][ends[side]]) for side in (0, 1)
        )
        # Swap the parts a and b along a path, which frees a at the offline end.
        path, side, server, wanted = [], 1, ends[1], a
        while (blocker := holder[side][server].get(wanted)) is not None:
            path.append(blocker)
            side, server, wanted = 1 - side, edges[blocker][1 - side], a + b - wanted
        for blocker in path:
            for side in (0, 1):
                del holder[side][edges[blocker][side]][part_of[blocker]]
        for blocker in path:
            place(blocker, a + b - part_of[blocker])
        place(edge, a)
    parts: list[list[int]] = [[] for _ in range(rounds)]
    for step in range(len(online)):
        parts[part_of[step]].append(step)
    return parts


def opposite_form(
    problem: Problem, requests: Sequence[Fraction], online: Sequence[int], offline: Sequence[int]
) -> list[Fraction]:
    """Lemma 4.5: move each request in between the algorithm's server and the optimum's."""
    ends = (sorted(problem.servers[j] for j in pair) for pair in zip(online, offline, strict=True))
    return [
        max(low, min(request, high)) for request, (low, high) in zip(requests, ends, strict=True)
    ]
