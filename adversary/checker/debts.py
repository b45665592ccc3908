"""Checking that an automaton has ratio at most c at every capacity, by a potential function.

Give each server a price, and add to ALG - c * OPT the price of the algorithm's server, less that
of the optimum's. A state's debt, for one list of prices, is an upper bound on that sum so far. In a
full sequence both sides use each server equally often, so the prices cancel, and a debt that ends
at 0 or less gives ALG <= c * OPT. docs/methods.md has the argument.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from operator import sub

from adversary.checker.automaton_ratio import Costs, PieceCosts
from solvers import limits
from solvers.algorithms.automaton import States, count_pieces
from solvers.errors import InputError
from solvers.model.problem import Problem

# For each state and list of prices. None means that the state keeps no bound for those prices.
Debts = Sequence[Sequence[Fraction | None]]
Prices = Sequence[Sequence[Fraction]]


def free_sets_of(problem: Problem, states: States) -> dict[int, frozenset[int]]:
    """The free servers in each state that can be reached. Raises unless every run is feasible."""
    reached, free_in = [0], {0: frozenset(range(problem.k))}
    for state in reached:
        free = free_in[state]
        if free and not states[state]:
            raise InputError(f"state {state} has no pieces, though server {min(free)} is free.")
        for _, _, server, *links in states[state]:
            if server not in free:
                raise InputError(f"state {state} uses server {server}, which is full.")
            for following, left in zip(links, (free, free - {server}), strict=True):
                assert following is not None
                if following not in free_in:
                    reached.append(following)
                if free_in.setdefault(following, left) != left:
                    raise InputError(
                        f"state {state} leads to state {following}, which is reached with "
                        "other free servers too."
                    )
    return free_in


def check_debts(
    problem: Problem, states: States, c: Fraction, prices: Prices, debts: Debts
) -> None:
    """Raise unless debts start at 0 or more, grow enough on each move, and end at 0 or less."""
    steps = count_pieces(states) * len(prices)
    limits.require_at_most(steps, limits.CHECKING_STEPS, "steps to check this automaton")
    free_in = free_sets_of(problem, states)
    # Keyed by identity: equal entries share one object, and hashing a fraction is slow.
    numbers = {id(x): x for row in (*prices, *debts) for x in row if x is not None}
    costs = PieceCosts(problem, states, list(numbers.values()))
    whole = {key: int(x * costs.scale * c.denominator) for key, x in numbers.items()}
    price_rows = [[whole[id(price)] for price in row] for row in prices]
    # For each state, its debts by the number z of the list of prices.
    owed = [{z: whole[id(debt)] for z, debt in enumerate(row) if debt is not None} for row in debts]

    @cache
    def increases(server: int, row: tuple[Costs, ...]) -> list[int]:
        """The most that one request adds to the debt, for each list of prices."""
        gains = [c.denominator * online - c.numerator * optimal for online, optimal in row]
        return [max(map(sub, gains, price)) + price[server] for price in price_rows]

    if min(owed[0].values(), default=0) < 0:
        raise InputError("state 0 starts with a debt below 0.")
    for state, free in free_in.items():
        here = owed[state]
        if not free and min(here.values(), default=1) > 0:
            raise InputError(f"state {state} has every server full, and no debt at 0 or below.")
        for piece, row in costs.by_piece(states[state]) if free else ():
            increase = increases(piece.server, tuple(row))
            for following in (piece.with_room or 0, piece.when_full or 0):
                for z, debt in owed[following].items():
                    if z not in here or debt < here[z] + increase[z]:
                        raise InputError(
                            f"state {state} leads to state {following}, whose debt at the "
                            f"prices numbered {z} is too low."
                        )
