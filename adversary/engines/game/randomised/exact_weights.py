"""From the solver's weights to simple fractions, and the exact ratio that those force.

The ratio is worked out here by the engine's own method, which shares no code with the checker's.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from adversary.engines.game.randomised.hardest_distribution import FloatDistribution
from adversary.engines.game.randomised.request_points import RequestPoints, Requests
from solvers.model.numbers import Ratio, common_denominator, ratio_of, simplest_near
from solvers.model.problem import Rooms

# Simpler weights may lose this share of the ratio.
PRICE_OF_SIMPLICITY = 1e-6
_FLOAT_ERROR = 1e-11
_DENOMINATORS = (12, 100, 1000, 10**4, 10**5, 10**6)

Weights = dict[Requests, Fraction]


def round_weights(points: RequestPoints, found: FloatDistribution) -> tuple[Ratio, Weights]:
    """The simplest weights that keep the solver's ratio, or else nearly do, and their ratio."""
    tried = []
    for weights in _roundings(found):
        ratio = distribution_ratio(points, weights)
        if ratio >= found.ratio * (1 - _FLOAT_ERROR):
            return ratio, weights
        tried.append((ratio, weights))
    enough = max(ratio for ratio, _ in tried) * (1 - PRICE_OF_SIMPLICITY)
    return next((ratio, weights) for ratio, weights in tried if ratio >= enough)


def _roundings(found: FloatDistribution) -> Iterator[Weights]:
    """Exact weights that sum to 1, ever closer to the solver's."""
    sequences, largest = sorted(found.weights), max(found.weights.values())
    shares = [Fraction(found.weights[requests] / largest) for requests in sequences]

    def normalise(weights: list[Fraction]) -> Weights:
        total, pairs = sum(weights), zip(sequences, weights, strict=True)
        return {requests: weight / total for requests, weight in pairs if weight}

    for denominator in _DENOMINATORS:
        # This slack recovers every share that is a fraction with at most that denominator.
        simplest = [simplest_near(share, Fraction(1, 2 * denominator**2)) for share in shares]
        if common_denominator(simplest) <= denominator**2:
            yield normalise(simplest)
        yield normalise([Fraction(round(share * denominator)) for share in shares])


def distribution_ratio(points: RequestPoints, weights: Weights) -> Ratio:
    """E[ALG] / E[OPT] for the deterministic algorithm that is best against these weights."""
    optimal_cost = sum(
        weight * points.problem.optimum(list(map(points.exact, requests)))
        for requests, weight in weights.items()
    )
    return ratio_of(_least_online_cost(points, weights), Fraction(optimal_cost))


def _least_online_cost(points: RequestPoints, weights: Weights) -> Fraction:
    """Backward induction over the pairs of a prefix and a room that an algorithm can reach."""
    problem = points.problem
    # Each prefix is listed before those that extend it.
    probability: Weights = defaultdict(Fraction)
    for requests, weight in weights.items():
        for length in range(1, len(requests) + 1):
            probability[requests[:length]] += weight
    # cost_to_go[prefix][room]: the least expected cost of the rest, times the prefix's probability.
    cost_to_go: dict[Requests, dict[Rooms, Fraction]] = {(): {problem.capacities: Fraction(0)}}
    for prefix in probability:
        cost_to_go[prefix] = {
            room_left: Fraction(0)
            for room in cost_to_go[prefix[:-1]]
            for _, room_left in points.replies(prefix[-1], room)
        }
    for prefix, chance in reversed(probability.items()):
        request = points.exact(prefix[-1])
        costs = [chance * problem.distance(request, server) for server in range(problem.k)]
        before, after = cost_to_go[prefix[:-1]], cost_to_go[prefix]
        for room in before:
            replies = points.replies(prefix[-1], room)
            before[room] += min(costs[server] + after[room_left] for server, room_left in replies)
    return cost_to_go[()][problem.capacities]
