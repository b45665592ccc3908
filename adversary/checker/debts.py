"""The certificate of an automaton for every capacity: three local checks.

In a full sequence both sides use each server equally often, so prices cancel, and a debt that
ends at 0 or less bounds ALG - c * OPT. docs/methods.md has the argument.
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

# None is a debt that was given up.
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
    steps = count_pieces(states) * len(prices)
    limits.require_at_most(steps, limits.CHECKING_STEPS, "steps to check this automaton")
    free_in = free_sets_of(problem, states)
    numbers = {id(it): it for row in (*prices, *debts) for it in row if it is not None}
    costs = PieceCosts(problem, states, list(numbers.values()))
    whole = {key: int(it * costs.scale * c.denominator) for key, it in numbers.items()}
    price_rows = [[whole[id(it)] for it in row] for row in prices]
    # For each state, the prices that it has not given up, and what it owes at each.
    owed = [{z: whole[id(it)] for z, it in enumerate(row) if it is not None} for row in debts]

    @cache
    def added(server: int, row: tuple[Costs, ...]) -> list[int]:
        gains = [c.denominator * online - c.numerator * optimal for online, optimal in row]
        return [max(map(sub, gains, price)) + price[server] for price in price_rows]

    if min(owed[0].values(), default=0) < 0:
        raise InputError("state 0 starts with a debt below 0.")
    for state, free in free_in.items():
        here = owed[state]
        if not free and min(here.values(), default=1) > 0:
            raise InputError(f"state {state} has every server full, and no debt at 0 or below.")
        for piece, row in costs.of(states[state]) if free else ():
            more = added(piece.server, tuple(row))
            for following in (piece.with_room or 0, piece.when_full or 0):
                for z, debt in owed[following].items():
                    if z not in here or debt < here[z] + more[z]:
                        raise InputError(
                            f"state {state} leads to state {following}, whose debt at the "
                            f"prices numbered {z} is too low."
                        )
