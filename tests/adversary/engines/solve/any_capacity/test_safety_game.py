import math
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

import adversary
from adversary.clock import Clock
from adversary.engines.solve.any_capacity import priced_search
from adversary.engines.solve.any_capacity.debt_table import (
    DebtRounding,
    build_debt_table,
    price_vectors,
)
from adversary.engines.solve.any_capacity.priced_search import PricedSearch
from adversary.inputs.problems import build_problem
from solvers.compiled.outcomes import OUT_OF_MEMORY, UNFINISHED, WON


def units_added(problem, c, rounding, gap, cell, server):
    """By the definition: the most over the cell and the optimum's servers, rounded up."""
    start, width = problem.servers[gap], problem.gaps[gap] / rounding.cells_per_gap
    gains = [
        (problem.distance(x, server) - c * problem.distance(x, opt_server), opt_server)
        for x in (start + width * cell, start + width * (cell + 1))
        for opt_server in range(problem.k)
    ]
    return [
        math.ceil(max(gain - z[t] + z[server] for gain, t in gains) / rounding.unit)
        for z in price_vectors(problem)
    ]


def start_is_safe(problem, c, rounding):
    """List every state that can be reached, and remove unsafe ones until none is left."""
    last_servers = [z.index(0) for z in price_vectors(problem)]
    cells = list(product(range(problem.k - 1), range(rounding.cells_per_gap)))
    added = cache(lambda *move: units_added(problem, c, rounding, *move))

    def next_state(debts, growth, free):
        def rounded(debt, units, last_server):
            if debt + units > rounding.most_debt or (free and last_server not in free):
                return math.inf
            return max(debt + units, -rounding.most_credit)

        return free, tuple(map(rounded, debts, growth, last_servers))

    def replies(free, gap):
        left, right = [j for j in free if j <= gap], [j for j in free if j > gap]
        return sorted(left)[-1:] + sorted(right)[:1]

    start = frozenset(range(problem.k)), (0,) * len(last_servers)
    moves, waiting = {}, [start]
    while waiting:
        free, debts = state = waiting.pop()
        if state not in moves and min(debts) <= 0:
            moves[state] = [
                [
                    {next_state(debts, added(gap, cell, j), left) for left in (free, free - {j})}
                    for j in replies(free, gap)
                ]
                for gap, cell in (cells if free else ())
            ]
            waiting += [after for answers in moves[state] for pair in answers for after in pair]
    safe = set(moves)
    while unsafe := {
        state
        for state in safe
        if not all(any(pair <= safe for pair in answers) for answers in moves[state])
    }:
        safe -= unsafe
    return start in safe


def finished_search(problem, c, rounding, steps=1000):
    search = PricedSearch(problem, Fraction(c), rounding)
    while search.outcome == UNFINISHED:
        search.advance(steps)
    return search


@pytest.mark.parametrize("servers", ["0,1,3,7", "0,1.00000000000000000001,3"])
def test_the_table_holds_what_each_cell_adds(servers):
    problem, c = build_problem(servers=servers), Fraction(9, 2)
    rounding = DebtRounding(Fraction(1, 2), most_credit=5, most_debt=2, cells_per_gap=7)
    table = build_debt_table(problem, c, rounding)
    for gap, server, cell in product(range(problem.k - 1), range(problem.k), range(7)):
        stretch = table.first_stretch[gap * problem.k + server]
        while table.last_cells[stretch] < cell:
            stretch += 1
        exact = units_added(problem, c, rounding, gap, cell, server)
        assert table.added[stretch].tolist() == [max(-8, min(units, 8)) for units in exact]


@pytest.mark.parametrize(
    ("servers", "rounding"),
    [
        ("0,1", DebtRounding(Fraction(1, 4), 3, 2, 9)),
        ("0,1,2", DebtRounding(Fraction(1), 0, 0, 12)),
        ("0,1,2", DebtRounding(Fraction(1), 1, 1, 10)),
        ("0,1,2", DebtRounding(Fraction(1), 2, 0, 12)),
        ("0,1,3", DebtRounding(Fraction(3, 2), 1, 1, 6)),
        ("0,1,2,3", DebtRounding(Fraction(1), 0, 0, 6)),
    ],
)
def test_the_game_equals_a_plain_fixed_point(servers, rounding):
    """Bisect with the game. The fixed point must agree on both sides of where that ends."""
    problem, lost, won = build_problem(servers=servers), Fraction(1), Fraction(17)
    while won - lost > Fraction(1, 256):
        c = (lost + won) / 2
        lost, won = (lost, c) if finished_search(problem, c, rounding).outcome == WON else (c, won)
    assert start_is_safe(problem, won, rounding)
    assert not start_is_safe(problem, lost, rounding)
    automaton = finished_search(problem, won, rounding, steps=1).build_record(Clock(), Fraction(1))
    assert adversary.verify(automaton.record).ratio == won


def test_a_full_index_ends_the_search_with_no_verdict(monkeypatch):
    monkeypatch.setattr(priced_search, "_GAME_BYTES", 250_000)
    rounding = DebtRounding(Fraction(1, 8), 24, 8, 480)
    assert finished_search(build_problem(4), "11/2", rounding).outcome == OUT_OF_MEMORY
