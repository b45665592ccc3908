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
from adversary.engines.prove.big_integers import limb_count, to_limbs
from adversary.engines.prove.conclusion import Conclusion
from adversary.engines.prove.free_set_kernel import (
    Choices,
    Level,
    Tables,
    empty_choices,
    solve_rows,
)
from adversary.witness.regions import best_request, worst_requests_for_rule
from solvers.algorithms.threshold import ThresholdRule
from solvers.compiled.loads import all_loads
from solvers.errors import InputError
from solvers.model.numbers import Ratio, common_denominator, ratio_of
from solvers.model.problem import Problem

MOST_PAIRS = 160_000_000
_MOST_BYTES = 3 * 2**30
_PAIRS_BETWEEN_CLOCK_CHECKS = 500_000


class Move(NamedTuple):
    """What happens to one request. It is also the index of that request's costs."""

    online: int
    # The algorithm's next free server from `online` towards `offline`, or k if it has none.
    neighbour: int
    offline: int


@lru_cache(maxsize=2)
def _levels(capacities: tuple[int, ...]) -> list[Level]:
    loads, k = all_loads(capacities), len(capacities)
    levels = []
    for first, last in pairwise(loads.first[:-1]):
        block = loads.after[first:last]
        width = (block >= 0).sum(axis=1).max()
        order = np.argsort(block < 0, axis=1, kind="stable")[:, :width]
        after = np.take_along_axis(block, order, axis=1)
        levels.append(Level(np.where(after < 0, k, order), after - last))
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
        # By move: both costs of its worst request, and 1 if that point can only be approached.
        self._online, self._offline, self._off_tie = np.zeros((3, k, k + 1, k), dtype=object)
        for move, (point, outside) in points.items():
            at = point.numerator * (scale // point.denominator)
            self._online[move] = abs(at - servers[move[0]])
            self._offline[move] = abs(at - servers[move[2]])
            self._off_tie[move] = int(outside)

    def worst_case(self, clock: Clock) -> tuple[Ratio, list[Move], bool]:
        """The supremum, moves that give it, and whether the clock let it be proved."""
        ratio: Ratio = Fraction(1)
        worst: list[Move] = []
        while isinstance(ratio, Fraction):
            if (moves := self._best_moves(ratio, clock)) is None:
                return ratio, worst, False
            found = ratio_of(
                *(Fraction(_sum(costs, moves)) for costs in (self._online, self._offline))
            )
            if found <= ratio:
                attains = found == ratio and _sum(self._off_tie, worst) > 0
                return ratio, moves if attains else worst, True
            ratio, worst = found, moves
        return ratio, worst, True

    def _best_moves(self, ratio: Fraction, clock: Clock) -> list[Move] | None:
        """The moves with the largest ALG - ratio * OPT, or None if the clock expires."""
        # Among equal gains: first the fewest points that are only approached, then any real cost,
        # so that a sequence which attains the ratio is found whenever there is one.
        spread = len(self._levels) + 1
        gains = ratio.denominator * self._online - ratio.numerator * self._offline
        gains = (gains * spread - self._off_tie) * spread + (self._offline > 0)
        largest = int(np.abs(gains).max() + 1) * spread
        limbs = limb_count(largest)
        if 16 * limbs * max(len(level.free) for level in self._levels) ** 2 > _MOST_BYTES:
            raise InputError("the proof would need more than 3 GB. Use `search` for a lower bound.")
        gains, later = to_limbs(gains, largest), np.zeros((1, 1, limbs), dtype=np.int64)
        choices = []
        for level in reversed(self._levels):
            size = len(level.free)
            values = np.zeros((size, size, limbs), dtype=np.int64)
            tables = Tables(gains, values, later, np.zeros(limbs, dtype=np.int64))
            choices.append(empty_choices(level))
            rows = max(1, _PAIRS_BETWEEN_CLOCK_CHECKS // size)
            for first in range(0, size, rows):
                if clock.expired:
                    return None
                solve_rows(first, min(first + rows, size), level, tables, choices[-1])
            later = values
        return self._trace_moves(choices[::-1])

    def _trace_moves(self, choices: list[Choices]) -> list[Move]:
        """Follow the best choices from the empty loads, level by level."""
        moves, a, b, k = [], 0, 0, len(self._online)
        for (free, after), chosen in zip(self._levels, choices, strict=True):
            online, offline = int(chosen.online[a, b]), int(chosen.offline[a, b])
            left, j, right = [k, *free[a].tolist(), k][online : online + 3]
            t = int(free[b, offline])
            moves.append(Move(j, left if t < j else right, t))
            a, b = after[a, online], after[b, offline]
        return moves


def _sum(table: np.ndarray, moves: Sequence[Move]) -> int:
    return sum(table[move] for move in moves)


def compile_program() -> None:
    """Solve a tiny case, so that compiling the kernel does not count against a time limit."""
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
    filling = problem.servers_to_fill(capacities) if moves else [0]
    choices = filling + [move.online for move in moves]
    offline = filling + [move.offline for move in moves]
    witness = worst_requests_for_rule(rule, problem, choices, offline, above)
    if complete and witness.limit != limit:
        raise RuntimeError(f"the program proved {limit}, but its sequence gives {witness.limit}")
    return Conclusion(witness, complete)
