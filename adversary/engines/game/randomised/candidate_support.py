"""Which sequences the linear program is given: a first pool, then variations of the hardest."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from adversary.clock import Clock
from adversary.engines.game.randomised.hardest_distribution import Mixture, hardest
from adversary.engines.game.randomised.request_points import STEPS, Board, Requests

# Sequences in one program. Its time grows faster than that.
_POOL = 500
_SHIFTS = [STEPS // parts for parts in (2, 3, 4, 6, 12, 24, 48, 96, 192, 384)]
_NOTICEABLE = 1e-7


@dataclass
class Lineage:
    """Sequences with one opening. An algorithm hears that first, so mixing two gains nothing."""

    board: Board
    draw: random.Random
    # The opening: requests that leave each server one slot, then one that may cost something.
    length: int
    mixture: Mixture
    idle: int = 0

    @classmethod
    def begun(cls, board: Board, first: int, parts: int, seed: int, clock: Clock) -> "Lineage":
        problem, draw = board.problem, random.Random(seed)
        opening = (*(board.servers[j] for j in problem.filling([1] * problem.k)), first)

        def sequence() -> Requests:
            rest = draw.sample(board.servers, problem.k - 1)
            if rest and draw.random() < 0.6:
                rest[0] = draw.choice(board.grid(parts))
            return (*opening, *rest)

        # Against a cheap optimum every mistake counts most.
        drawn = sorted(dict.fromkeys(sequence() for _ in range(8 * _POOL)), key=board.optimum)
        mixture = hardest(board, drawn[:_POOL], clock)
        return cls(board, draw, len(opening), mixture or Mixture(1.0, {drawn[0]: 1.0}))

    def grow(self, clock: Clock) -> None:
        pool = dict.fromkeys(self.mixture.weights or ())
        if not pool:
            self.idle += 1
            return
        kept = list(pool)
        for _ in range(_POOL):
            if len(pool) < _POOL + len(kept):
                pool.update(dict.fromkeys(self._varied(kept)))
        sequences = list(pool)
        if self.board.problem.on_line and self.draw.random() < 0.4:
            at, first = self.length - 1, self._shifted(kept[0][self.length - 1])
            sequences = [(*it[:at], first, *it[at + 1 :]) for it in pool]
        found = hardest(self.board, sequences, clock)
        self.idle = 0 if found and found.ratio > self.mixture.ratio + _NOTICEABLE else self.idle + 1
        if found and found.ratio >= self.mixture.ratio - _NOTICEABLE / 100:
            self.mixture = found

    def _varied(self, kept: list[Requests]) -> Iterator[Requests]:
        """One change, to a sequence or to all that share a prefix with it."""
        draw, board = self.draw, self.board
        chosen = draw.choice(kept)
        if len(chosen) == self.length:
            return
        at, other = (draw.randrange(self.length, len(chosen)) for _ in range(2))
        move = draw.random()
        at = min(at, other) if move < 0.3 else at
        point = draw.choice(board.servers if move > 0.4 else board.grid(2))
        if move < 0.2 and board.problem.on_line:
            point = self._shifted(chosen[at])
        family = [it for it in kept if it[: at + 1] == chosen[: at + 1]]
        for requests in family if move < 0.3 or draw.random() < 0.3 else [chosen]:
            changed = list(requests)
            if move < 0.6:
                changed[at] = point
            elif move < 0.8:
                changed[at], changed[other] = changed[other], changed[at]
            else:
                changed.insert(other, changed.pop(at))
            yield tuple(changed)

    def _shifted(self, point: int) -> int:
        shift = self.draw.choice(_SHIFTS) * self.draw.choice((1, -1))
        return max(0, min(point + shift, self.board.size - 1))
