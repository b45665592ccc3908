"""The exact ratio of a threshold rule, by a dynamic program over both sides' free sets.

For a ratio c it finds the sequence with the largest ALG - c * OPT. That sequence's ratio is the
next c, until nothing gains (Dinkelbach). Every sum is an exact integer.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.prove.big_integers import in_limbs, limb_count, solve_rows
from adversary.engines.prove.conclusion import Conclusion
from adversary.witness.regions import best_request, worst_requests_for_rule
from solvers.algorithms.threshold import ThresholdRule
from solvers.compiled.jit import Ints
from solvers.compiled.loads import all_loads
from solvers.errors import InputError
from solvers.model.numbers import Ratio, common_denominator, ratio_of
from solvers.model.problem import Problem

MOST_PAIRS = 160_000_000
_MOST_BYTES = 3 * 2**30
_PAIRS_BETWEEN_LOOKS = 500_000
# (the algorithm's server, its free neighbour towards the optimum's server or k, that server)
Move = tuple[int, int, int]


class _Level(NamedTuple):
    free: Ints
    after: Ints


@lru_cache(maxsize=2)
def _levels(capacities: tuple[int, ...]) -> list[_Level]:
    loads, k = all_loads(capacities), len(capacities)
    levels = []
    for first, last in pairwise(loads.first[:-1]):
        block = loads.after[first:last]
        width = (block >= 0).sum(axis=1).max()
        order = np.argsort(block < 0, axis=1, kind="stable")[:, :width]
        after = np.take_along_axis(block, order, axis=1)
        levels.append(_Level(np.where(after < 0, k, order), after - last))
    return levels


class FreeSetProgram:
    def __init__(self, rule: ThresholdRule, capacities: tuple[int, ...]) -> None:
        self._levels, k = _levels(capacities), len(capacities)
        points = {
            (j, neighbour, t): best_request(rule, j, neighbour if neighbour < k else None, t)
            for j, t in product(range(k), repeat=2)
            for neighbour in (*(range(j) if t < j else range(j + 1, k)), k)
        }
        scale = common_denominator([*rule.servers, *(point for point, _ in points.values())])
        servers = [int(server * scale) for server in rule.servers]
        self._online, self._offline, self._open = np.zeros((3, k, k + 1, k), dtype=object)
        for move, (point, outside) in points.items():
            at = point.numerator * (scale // point.denominator)
            self._online[move] = abs(at - servers[move[0]])
            self._offline[move] = abs(at - servers[move[2]])
            self._open[move] = int(outside)

    def worst_case(self, clock: Clock) -> tuple[Ratio, list[Move], bool]:
        """The supremum, moves that give it, and whether the clock let it be proved."""
        ratio: Ratio = Fraction(1)
        worst: list[Move] = []
        while isinstance(ratio, Fraction):
            if (moves := self._best_moves(ratio, clock)) is None:
                return ratio, worst, False
            found = ratio_of(*(Fraction(_sum(it, moves)) for it in (self._online, self._offline)))
            if found <= ratio:
                attains = found == ratio and _sum(self._open, worst) > 0
                return ratio, moves if attains else worst, True
            ratio, worst = found, moves
        return ratio, worst, True

    def _best_moves(self, ratio: Fraction, clock: Clock) -> list[Move] | None:
        # Among equal gains: first the fewest requests that stand off a tie, then any real cost,
        # so that a sequence which attains the ratio is found whenever there is one.
        spread = len(self._levels) + 1
        gains = ratio.denominator * self._online - ratio.numerator * self._offline
        gains = (gains * spread - self._open) * spread + (self._offline > 0)
        largest = int(np.abs(gains).max() + 1) * spread
        limbs = limb_count(largest)
        if 16 * limbs * max(len(level.free) for level in self._levels) ** 2 > _MOST_BYTES:
            raise InputError("the proof would need more than 3 GB. Use `search` for a lower bound.")
        table, later = in_limbs(gains, largest), np.zeros((1, 1, limbs), dtype=np.int64)
        choices = []
        for free, after in reversed(self._levels):
            size = len(free)
            values = np.zeros((size, size, limbs), dtype=np.int64)
            choices.append(np.zeros((size, size, 2), dtype=np.uint8))
            rows = max(1, _PAIRS_BETWEEN_LOOKS // size)
            for first in range(0, size, rows):
                if clock.expired:
                    return None
                last, scratch = min(first + rows, size), np.zeros(limbs, dtype=np.int64)
                solve_rows(first, last, free, after, table, later, values, choices[-1], scratch)
            later = values
        moves, a, b, k = [], 0, 0, len(table)
        for (free, after), chosen in zip(self._levels, reversed(choices), strict=True):
            at, option = chosen[a, b].tolist()
            around, t = [k, *free[a].tolist(), k], int(free[b, option])
            moves.append((around[at + 1], around[at if t < around[at + 1] else at + 2], t))
            a, b = after[a, at], after[b, option]
        return moves


def _sum(table: np.ndarray, moves: Sequence[Move]) -> int:
    return sum(table[move] for move in moves)


def compile_program() -> None:
    servers = (Fraction(0),)
    FreeSetProgram(ThresholdRule(servers, lambda i, j: servers[0]), (1,)).worst_case(Clock())


def prove_rule(
    rule: ThresholdRule,
    problem: Problem,
    capacities: tuple[int, ...],
    clock: Clock,
    above: Fraction | None = None,
) -> Conclusion:
    """Solve for `capacities`. The problem's other slots are used up first, at no cost."""
    limit, moves, complete = FreeSetProgram(rule, capacities).worst_case(clock)
    filling = problem.filling(capacities) if moves else [0]
    choices, offline = (filling + [move[side] for move in moves] for side in (0, 2))
    witness = worst_requests_for_rule(rule, problem, choices, offline, above)
    if complete and witness.limit != limit:
        raise RuntimeError(f"the program proved {limit}, but its sequence gives {witness.limit}")
    return Conclusion(witness, complete)
