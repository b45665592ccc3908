"""Small changes that make a space and its requests easier to print in a paper."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.symbolic.unknown_spaces import Instance, metric_instance
from solvers.algorithms.epsilon_run import map_numbers, numbers_of
from solvers.errors import InputError
from solvers.model.epsilon import EPSILON, EpsilonNumber, Number, parts_of
from solvers.model.metric import FiniteMetric, needed_edges, shortest_paths
from solvers.model.numbers import common_denominator


def complexity(instance: Instance) -> tuple[Any, ...]:
    """Smaller is simpler: no ε, short numbers, few requests, points, edges and ε, small sums."""
    problem, requests = instance
    numbers, points = numbers_of(problem, requests), 0
    if isinstance(space := problem.space, FiniteMetric):
        numbers = [space.distances[a][b] for a, b in needed_edges(space.distances)]
        points = len(space.names)
    terms = [term for number in numbers for part in parts_of(number) for term in part]
    epsilons = sum(type(number) is EpsilonNumber for number in numbers)
    is_long = any(abs(term.numerator) * term.denominator > 10**7 for term in terms)
    lengths = list(map(_constant_term, problem.servers if problem.on_line else numbers))
    sizes = (
        common_denominator(lengths),
        any(length < 0 for length in lengths),
        sum(map(abs, lengths)),
    )
    counts = len(requests), points, len(numbers), epsilons
    return is_long, epsilons > 0, *counts, *sizes, sum(map(abs, terms))


def simpler_instances(instance: Instance, assignment: Sequence[int]) -> Iterator[Instance]:
    """Each has a lower `complexity`. Metric and ratio are not checked."""
    changes = _changes_on_line if instance.problem.on_line else _changes_in_metric
    own = complexity(instance)
    for changed in changes(instance, assignment):
        if changed and complexity(changed) < own:
            yield changed


def as_metric(instance: Instance) -> Instance:
    """The points of a line, as a finite metric."""
    problem, requests = instance
    points = [*problem.servers, *requests]
    rows = [[abs(a - b) for b in points] for a in points]
    return metric_instance(rows, problem.capacities, range(problem.k, len(points)))


def _changes_on_line(instance: Instance, _: Sequence[int]) -> Iterator[Instance | None]:
    problem, requests = instance
    first, last = problem.servers[0], problem.servers[-1]
    yield _mapped(instance, lambda position: position - first)
    yield _in_small_integers(instance, problem.servers)
    yield _mapped(instance, _constant_term)
    if problem.capacities == problem.capacities[::-1]:  # a tie may fall the other way in the mirror
        mirrored = replace(
            problem, servers=tuple(last - server for server in problem.servers[::-1])
        )
        yield _mapped(
            Instance(mirrored, tuple(last - request for request in requests)), _constant_term
        )
    for step in range(len(requests) if len(requests) > 1 else 0):
        yield Instance(problem, (*requests[:step], *requests[step + 1 :]))
    for point in dict.fromkeys((*problem.servers, *requests)):
        for simpler in _with_less_epsilon(point):
            yield _mapped(instance, lambda own, old=point, new=simpler: new if own == old else own)


def _changes_in_metric(instance: Instance, assignment: Sequence[int]) -> Iterator[Instance | None]:
    problem, space = instance.problem, instance.problem.space
    assert isinstance(space, FiniteMetric)
    rows, capacities = space.distances, problem.capacities
    requests = [space.index[request] for request in instance.requests]
    yield _in_small_integers(instance, numbers_of(problem))
    yield _mapped(instance, _constant_term)
    by_first_use = list(dict.fromkeys([*assignment, *range(problem.k)]))
    for servers in (by_first_use, by_first_use[::-1]):  # ties may then fall the right way
        if tuple(capacities[j] for j in servers) == capacities:
            order = [*servers, *range(problem.k, len(rows))]
            plain = [[_constant_term(rows[a][b]) for b in order] for a in order]
            yield metric_instance(plain, capacities, list(map(order.index, requests)))
    for step in range(len(requests) if len(requests) > 1 else 0):
        yield metric_instance(rows, capacities, [*requests[:step], *requests[step + 1 :]])
    for point in range(problem.k, len(rows)):
        nearest = min(range(point), key=rows[point].__getitem__)
        yield metric_instance(
            rows, capacities, [nearest if own == point else own for own in requests]
        )
    edges = {(a, b): rows[a][b] for a, b in needed_edges(rows)}
    for edge in sorted(edges, key=edges.__getitem__, reverse=True):
        for length in (None, *_with_less_epsilon(edges[edge])):
            if graph := _distances_in_graph(len(rows), edges | {edge: length}):
                yield metric_instance(graph, capacities, requests)


def _distances_in_graph(size: int, edges: dict[tuple[int, int], Any]) -> list[list[Any]] | None:
    """None if the graph is not connected."""
    lengths = [
        [edges.get((min(a, b), max(a, b))) if a != b else Fraction(0) for b in range(size)]
        for a in range(size)
    ]
    distances = shortest_paths(lengths)
    return None if any(distance is None for distance in distances[0]) else distances


def _with_less_epsilon(number: Number) -> list[Number]:
    plain = _constant_term(number)
    if type(number) is not EpsilonNumber:
        return []
    return [simpler for simpler in (plain, plain + EPSILON, plain - EPSILON) if simpler >= 0]


def _in_small_integers(instance: Instance, lengths: Sequence[Number]) -> Instance | None:
    """Scaled so that the lengths are coprime integers, apart from ε, whose coefficients stay."""
    constants = list(map(_constant_term, lengths))
    scale = common_denominator(constants)
    factor = Fraction(scale, math.gcd(*(int(constant * scale) for constant in constants)) or 1)
    return _mapped(instance, lambda number: number + _constant_term(number) * (factor - 1))


def _constant_term(number: Number) -> Fraction:
    top, bottom = parts_of(number)
    return top[0] / bottom[0] if top and bottom[0] else Fraction(0)


def _mapped(instance: Instance, function: Any) -> Instance | None:
    """None if that puts two servers of a line together, or out of order."""
    with suppress(InputError):
        return Instance(*map_numbers(function, *instance))
    return None
