"""The offline optimum by OR-Tools' min-cost flow, exact for numbers of any size."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ortools.graph.python import min_cost_flow

from solvers.model.line import sorted_matching
from solvers.model.numbers import common_denominator
from solvers.model.problem import Point, Problem, slots_of


class _Arc(NamedTuple):
    tail: int
    head: int
    capacity: int
    cost: Fraction


def optimal_assignment(problem: Problem, requests: Sequence[Point]) -> tuple[int, ...]:
    """A cheapest assignment of the requests, as one server index each."""
    problem.require_room_for(len(requests))
    if not requests:
        return ()
    return (_assign_on_line if problem.on_line else _assign_in_metric)(problem, requests)


def _assign_on_line(problem: Problem, requests: Sequence[Point]) -> tuple[int, ...]:
    """Arcs join neighbouring points only, so the network stays linear in size."""
    points = sorted({*requests, *problem.servers})
    node = {point: index for index, point in enumerate(points)}
    sink, count = len(points), len(requests)
    arcs = [
        _Arc(node[server], sink, capacity, Fraction(0))
        for server, capacity in zip(problem.servers, problem.capacities, strict=True)
    ]
    for index, (a, b) in enumerate(pairwise(points)):
        arcs += [_Arc(index, index + 1, count, b - a), _Arc(index + 1, index, count, b - a)]
    flows = _cheapest_flow(arcs, Counter(node[request] for request in requests), sink)
    return tuple(sorted_matching(requests, slots_of(flows[: problem.k])))


def _assign_in_metric(problem: Problem, requests: Sequence[Point]) -> tuple[int, ...]:
    """A transportation problem from the distinct requests to the servers."""
    k, counts = problem.k, Counter(requests)
    node = {point: k + index for index, point in enumerate(counts)}
    sink = k + len(node)
    arcs = [_Arc(j, sink, capacity, Fraction(0)) for j, capacity in enumerate(problem.capacities)]
    arcs += [_Arc(node[p], j, counts[p], problem.distance(p, j)) for p in node for j in range(k)]
    flows = _cheapest_flow(arcs, Counter(node[request] for request in requests), sink)
    servers_of: dict[int, list[int]] = {}
    for arc, flow in zip(arcs, flows, strict=True):
        servers_of.setdefault(arc.tail, []).extend([arc.head] * flow)
    return tuple(servers_of[node[request]].pop() for request in requests)


def _cheapest_flow(arcs: list[_Arc], supplies: Counter[int], sink: int) -> list[int]:
    """The flow on each arc in an exact minimum-cost flow from the supplies to the sink."""
    scale = common_denominator(arc.cost for arc in arcs)
    costs = [int(arc.cost * scale) for arc in arcs]
    # OR-Tools needs cost * nodes, and the total, to fit 64 bits. Larger costs lose their low
    # bits here, and the flow is then corrected in exact arithmetic.
    cost_bits = 60 - (sink + 2).bit_length() - max(sink + 2, supplies.total()).bit_length()
    dropped_bits = max(0, max(costs).bit_length() - cost_bits)
    network = min_cost_flow.SimpleMinCostFlow()
    for arc, cost in zip(arcs, costs, strict=True):
        network.add_arc_with_capacity_and_unit_cost(*arc[:3], cost >> dropped_bits)
    for source, supply in {**supplies, sink: -supplies.total()}.items():
        network.set_node_supply(source, supply)
    if (status := network.solve()) != network.OPTIMAL:  # flow() would crash the process
        raise RuntimeError(f"OR-Tools found no optimal flow: {status}")
    flows = [network.flow(index) for index in range(len(arcs))]
    while dropped_bits and (cycle := _negative_cycle(arcs, costs, flows, sink + 1)):
        for index, direction in cycle:
            flows[index] += direction
    return flows


def _negative_cycle(
    arcs: list[_Arc], costs: list[int], flows: list[int], nodes: int
) -> list[tuple[int, int]]:
    """Bellman-Ford on the residual network: a cycle of negative cost, as (arc, direction)."""
    residual = []
    for index, (arc, cost, flow) in enumerate(zip(arcs, costs, flows, strict=True)):
        if flow < arc.capacity:
            residual.append((arc.tail, arc.head, cost, index, 1))
        if flow > 0:
            residual.append((arc.head, arc.tail, -cost, index, -1))
    distance = [0] * nodes
    predecessor: dict[int, tuple[int, int, int]] = {}
    while True:
        settled = True
        for tail, head, cost, index, direction in residual:
            if distance[tail] + cost < distance[head]:
                distance[head] = distance[tail] + cost
                predecessor[head] = (tail, index, direction)
                settled = False
        if settled:
            return []
        if cycle := _cycle_in(predecessor):
            return cycle
        residual.reverse()  # sweeping both ways settles a line in a few rounds


def _cycle_in(predecessor: dict[int, tuple[int, int, int]]) -> list[tuple[int, int]]:
    """A cycle in the predecessor graph, which maps a node to (tail, arc, direction), or []."""
    seen_from: dict[int, int] = {}
    for start in predecessor:
        trail, node = [], start
        while node in predecessor and node not in seen_from:
            seen_from[node] = start
            trail.append(node)
            node = predecessor[node][0]
        if node in trail:
            return [predecessor[member][1:] for member in trail[trail.index(node) :]]
    return []
