"""Column generation for a hard distribution, with random mutations as the new columns."""

import random
from collections.abc import Iterator

from adversary.clock import Clock
from adversary.engines.game.randomised.hardest_distribution import (
    FloatDistribution,
    hardest_distribution,
)
from adversary.engines.game.randomised.request_points import POINTS_PER_GAP, RequestPoints, Requests

# New sequences in one linear program. Its time grows faster than their number.
_NEW_SEQUENCES = 500
# The distances by which a mutation may move a request along a line.
_SHIFTS = [POINTS_PER_GAP // parts for parts in (2, 3, 4, 6, 12, 24, 48, 96, 192, 384)]
_LEAST_IMPROVEMENT = 1e-7


class CandidateSupport:
    """The sequences that a hard distribution may use, all with the same opening.

    The opening is the requests that leave each server one slot, which cost nothing, and then
    `first_request`. The algorithm sees those before it has to choose, so a distribution over two
    openings is no harder than the harder of them. Each is therefore searched by itself.
    """

    def __init__(
        self, points: RequestPoints, first_request: int, divisions: int, seed: int, clock: Clock
    ) -> None:
        """Start from random sequences, on the servers and on a grid of `divisions` to a gap."""
        self._points, self._random = points, random.Random(seed)
        filling = points.problem.servers_to_fill([1] * points.problem.k)
        opening = (*(points.servers[server] for server in filling), first_request)
        self._opening_length = len(opening)
        drawn = ((*opening, *self._draw_ending(divisions)) for _ in range(8 * _NEW_SEQUENCES))
        # A mistake raises the ratio most where the optimum is cheap.
        cheapest = sorted(dict.fromkeys(drawn), key=points.optimum)[:_NEW_SEQUENCES]
        hardest = hardest_distribution(points, cheapest, clock)
        self.distribution = hardest or FloatDistribution(1.0, {cheapest[0]: 1.0})
        self.steps_without_gain = 0

    def improve(self, clock: Clock) -> None:
        """Solve the linear program again, on the sequences that have weight and their mutations."""
        if not self.distribution.weights:
            self.steps_without_gain += 1
            return
        found = hardest_distribution(self._points, self._next_sequences(), clock)
        ratio = self.distribution.ratio
        gained = found is not None and found.ratio > ratio + _LEAST_IMPROVEMENT
        self.steps_without_gain = 0 if gained else self.steps_without_gain + 1
        if found and found.ratio >= ratio - _LEAST_IMPROVEMENT / 100:
            self.distribution = found

    def _draw_ending(self, divisions: int) -> list[int]:
        """Requests on all servers but one, in random order. The first may be a grid point."""
        points = self._points
        ending = self._random.sample(points.servers, points.problem.k - 1)
        if ending and self._random.random() < 0.6:
            ending[0] = self._random.choice(points.grid(divisions))
        return ending

    def _next_sequences(self) -> list[Requests]:
        """The support and its mutations. At times the opening's last request moves in them all."""
        support = list(self.distribution.weights)
        sequences = dict.fromkeys(support)
        for _ in range(_NEW_SEQUENCES):
            if len(sequences) < _NEW_SEQUENCES + len(support):
                sequences.update(dict.fromkeys(self._mutations(support)))
        if self._points.problem.on_line and self._random.random() < 0.4:
            index = self._opening_length - 1
            moved = self._nearby_point(support[0][index])
            return [(*requests[:index], moved, *requests[index + 1 :]) for requests in sequences]
        return list(sequences)

    def _mutations(self, support: list[Requests]) -> Iterator[Requests]:
        """One random change after the opening, to one sequence or to all that share its prefix.

        The draw `kind` picks the change. Below 0.6 a request is replaced: by a nearby point (below
        0.2, on a line), by a server or a midpoint (up to 0.4), or by a server. Below 0.8 two
        requests swap. Otherwise one request moves to another place in the order.
        """
        draw, points = self._random, self._points
        chosen = draw.choice(support)
        if len(chosen) == self._opening_length:
            return
        index, other = (draw.randrange(self._opening_length, len(chosen)) for _ in range(2))
        kind = draw.random()
        index = min(index, other) if kind < 0.3 else index
        point = draw.choice(points.servers if kind > 0.4 else points.grid(2))
        if kind < 0.2 and points.problem.on_line:
            point = self._nearby_point(chosen[index])
        prefix = chosen[: index + 1]
        same_prefix = [requests for requests in support if requests[: index + 1] == prefix]
        for requests in same_prefix if kind < 0.3 or draw.random() < 0.3 else [chosen]:
            changed = list(requests)
            if kind < 0.6:
                changed[index] = point
            elif kind < 0.8:
                changed[index], changed[other] = changed[other], changed[index]
            else:
                changed.insert(other, changed.pop(index))
            yield tuple(changed)

    def _nearby_point(self, point: int) -> int:
        shift = self._random.choice(_SHIFTS) * self._random.choice((1, -1))
        return max(0, min(point + shift, self._points.count - 1))
