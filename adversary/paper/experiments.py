"""One experiment for each statement of the paper. Each takes what it tests as an argument."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations
from typing import NamedTuple

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.any_space.engine import run_space_search
from adversary.engines.prove.engine import run_proof
from adversary.engines.prove.free_sets import prove_rule
from adversary.engines.search.engine import run_search
from adversary.paper import bounds, tours
from adversary.paper.constructions import construct
from adversary.paper.sequences import coprime_partition, opposite_form, pad_sequence
from adversary.records.construction import equidistant_problem
from adversary.records.coverage import ANY_LAYOUT
from adversary.witness.replay import replay
from solvers.algorithms.catalogue import built_in
from solvers.algorithms.online import assignment_of, play
from solvers.model.metric import checked_metric
from solvers.model.numbers import Ratio, decimal_below, format_short, ratio_of
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Problem

# Assigns a whole sequence at once, so that a control can be an algorithm that is not online.
Player = Callable[[Problem, Sequence[Fraction]], tuple[int, ...]]
Bound = Callable[[Problem], Fraction]


class Outcome(NamedTuple):
    cases: int
    # How near the statement came to failing, in words.
    closest: str
    holds: bool


def at_most(values_and_bounds: Iterable[tuple[Ratio, Ratio]], what: str) -> Outcome:
    """It holds if no value exceeds its bound. `what` names the quotient of the two."""
    shares = [value / bound for value, bound in values_and_bounds]
    return Outcome(len(shares), f"largest {what}: {format_short(max(shares))}", max(shares) <= 1)


def all_hold(checks: Iterable[bool]) -> Outcome:
    results = list(checks)
    return Outcome(len(results), f"{results.count(False)} exceptions", all(results))


def layouts(count: int, most_servers: int, capacities: Sequence[int] = (1,)) -> Iterator[Problem]:
    """Seeded layouts on a line. The first are equidistant or doubling, where bounds are tight."""
    generator = random.Random(count)
    for number in range(count):
        k = 2 + number // 2 % (most_servers - 1)
        if number < 2 * (most_servers - 1):
            positions = [2**j if number % 2 and j else j for j in range(k)]
        else:
            positions = sorted(generator.sample(range(4 * k), k))
        yield Problem(tuple(map(Fraction, positions)), (generator.choice(capacities),) * k)


def _sequences(problems: Iterable[Problem]) -> Iterator[tuple[Problem, list[Fraction]]]:
    generator = random.Random(0)
    for problem in problems:
        low, high = int(4 * problem.servers[0]) - 4, int(4 * problem.servers[-1]) + 4
        for _ in range(5):
            yield problem, [Fraction(generator.randint(low, high), 4) for _ in problem.slots]


def player(name: str) -> Player:
    return lambda problem, requests: assignment_of(play(built_in(name, problem), problem, requests))


def _ratio(assign: Player, problem: Problem, requests: Sequence[Fraction]) -> Ratio:
    return ratio_of(problem.cost(requests, assign(problem, requests)), problem.optimum(requests))


def _worst_ratio(name: str, problem: Problem) -> Ratio:
    """The proved ratio where that is quick, and else a lower bound. It avoids Corollary 3.1."""
    algorithm = built_in(name, problem)
    if algorithm.rule:
        return prove_rule(algorithm.rule, problem, problem.capacities, Clock()).witness.limit
    if problem.total_capacity > problem.k:
        return run_search(algorithm, problem, Budget(trials=16), None, Clock()).ratio
    supremum = run_proof(algorithm, problem, Clock()).supremum
    assert supremum is not None
    return supremum


def padding_never_helps(*players: Player) -> Outcome:
    def pairs() -> Iterator[tuple[Ratio, Ratio]]:
        for number, (problem, full) in enumerate(_sequences(layouts(60, 6, (1, 2, 3)))):
            short = full[: 1 + number % (len(full) - 1)]
            longer = pad_sequence(problem, short, optimal_assignment(problem, short))
            for assign in players:
                yield _ratio(assign, problem, short), _ratio(assign, problem, longer)

    return at_most(pairs(), "ratio before padding / after")


def uneven_capacities_cost_nothing(names: Sequence[str], share: Fraction) -> Outcome:
    """The proof's simulation, played on the worst sequence for the uneven capacities."""

    def pairs() -> Iterator[tuple[Ratio, Ratio]]:
        generator = random.Random(0)
        for uniform in layouts(30, 5, (2, 3)):
            rooms = tuple(generator.randint(1, room) for room in uniform.capacities)
            uneven, lead = replace(uniform, capacities=rooms), uniform.servers_to_fill(rooms)
            for name in names:
                rule = built_in(name, uneven).rule
                assert rule
                worst = prove_rule(rule, uneven, rooms, Clock()).witness.requests
                simulated = player(name)(uniform, [*(uniform.servers[j] for j in lead), *worst])
                ratio = ratio_of(uneven.cost(worst, simulated[len(lead) :]), uneven.optimum(worst))
                yield ratio, share * _worst_ratio(name, uniform)

    return at_most(pairs(), "ratio at uneven capacities / bound")


def separable(*players: Player) -> Outcome:
    def checks() -> Iterator[bool]:
        for problem, requests in _sequences(layouts(60, 6, (2, 3, 4))):
            single, offline = problem.at_capacity_one(), optimal_assignment(problem, requests)
            for assign in players:
                online = assign(problem, requests)
                for part in coprime_partition(online, offline):
                    alone = [requests[step] for step in part]
                    same = list(assign(single, alone)) == [online[step] for step in part]
                    yield same and single.optimum(alone) == single.cost(
                        alone, [offline[step] for step in part]
                    )

    return all_hold(checks())


def capacity_changes_nothing(names: Sequence[str], problems: Iterable[Problem]) -> Outcome:
    cases = [(name, problem) for problem in problems for name in names]
    return all_hold(
        _worst_ratio(name, problem) == _worst_ratio(name, problem.at_capacity_one())
        for name, problem in cases
    )


def faithful(assign: Player) -> Outcome:
    def checks() -> Iterator[bool]:
        generator = random.Random(0)
        for problem, requests in _sequences(layouts(200, 8, (1, 2))):
            online = assign(problem, requests)
            closer = [
                request + (problem.servers[j] - request) * Fraction(generator.randint(0, 4), 4)
                for request, j in zip(requests, online, strict=True)
            ]
            yield assign(problem, closer) == online

    return all_hold(checks())


def costs_add_up_to_the_tours(*players: Player) -> Outcome:
    def checks() -> Iterator[bool]:
        for problem, drawn in _sequences(layouts(100, 8)):
            for assign in players:
                offline = optimal_assignment(problem, drawn)
                requests = opposite_form(problem, drawn, assign(problem, drawn), offline)
                online = assign(problem, requests)
                found = tours.cycles(dict(zip(offline, online, strict=True)))
                total = sum(tours.length([problem.servers[j] for j in cycle]) for cycle in found)
                yield problem.cost(requests, online) + problem.optimum(requests) == total

    return all_hold(checks())


def conflicts_cover_turns(share: Fraction) -> Outcome:
    every_tour = ((0, *rest) for size in range(2, 9) for rest in permutations(range(1, size)))
    counts = (
        (share * len(tours.turning_points(tour)), Fraction(len(tours.conflicting_pairs(tour))))
        for tour in every_tour
    )
    return at_most(counts, "bound / conflicting pairs")


def finite_metrics(count: int) -> Iterator[Problem]:
    """Lengths from 2 to 4 always meet the triangle inequality."""
    generator = random.Random(count)
    for number in range(count):
        size = 4 + number % 3
        drawn = {pair: Fraction(generator.randint(2, 4)) for pair in combinations(range(size), 2)}
        rows = [
            [drawn.get((min(a, b), max(a, b)), Fraction(0)) for b in range(size)]
            for a in range(size)
        ]
        metric = checked_metric([f"p{n}" for n in range(size)], rows)
        yield Problem(metric.names[: size - 2], (1,) * (size - 2), metric)


def ratio_at_most(name: str, bound: Bound, problems: Iterable[Problem]) -> Outcome:
    return at_most(
        ((_worst_ratio(name, problem), bound(problem)) for problem in problems),
        "proved ratio / bound",
    )


def worst_layouts_reach(name: str, bound: Callable[[int], int], sizes: Iterable[int]) -> Outcome:
    """The bound is looked at only once the engine has chosen the layouts."""
    finds = [
        run_space_search(
            partial(built_in, name),
            equidistant_problem(k, 1),
            ANY_LAYOUT,
            Budget(trials=15 * k),
            None,
            Clock(),
        )
        for k in sizes
    ]
    last = finds[-1]
    where = f"found {decimal_below(last.ratio, 3)} on {','.join(map(str, last.problem.servers))}"
    reached = (found.ratio >= bound(found.problem.k) * Fraction(999, 1000) for found in finds)
    return Outcome(len(finds), where, all(reached))


def reaches_4k_minus_5(
    sequence: Callable[[Problem], list[Fraction]], name: str = "grdy"
) -> Outcome:
    problems = [equidistant_problem(k, room) for k in range(2, 17) for room in (1, 2, 3)]
    found = (
        (
            Fraction(4 * problem.k - 5),
            replay(built_in(name, problem), problem, sequence(problem)).ratio,
        )
        for problem in problems
    )
    return at_most(found, "bound / ratio reached")


def forced_to_2l_plus_1(names: Sequence[str]) -> Outcome:
    cases = [(name, problem) for problem in layouts(60, 8, (1, 2, 3)) for name in names]
    found = (
        (bounds.mpfs_lower(problem), construct("mpfs", built_in(name, problem), problem).ratio)
        for name, problem in cases
    )
    return at_most(found, "bound / ratio reached")
