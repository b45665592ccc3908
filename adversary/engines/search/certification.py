"""After the trials: choosing the best exact sequence, and what shrinking it needs to know."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.exact_sequences import witness_of_plan
from adversary.engines.search.exploration import Exploration
from adversary.records.claims import Claim
from adversary.witness.witness import Witness, witness_of
from solvers.algorithms.online import Algorithm
from solvers.compiled.simulator import Simulator
from solvers.model.problem import Point


def best_witness(
    annealer: Annealer, exploration: Exploration, claim: Claim | None, clock: Clock
) -> Witness:
    """The best exact sequence from the finalists. The first is tried even if the time is up."""
    algorithm, problem = annealer.algorithm, annealer.problem
    best = exploration.early_witness or witness_of(algorithm, problem, problem.servers[:1])
    for rank, finalist in enumerate(exploration.finalists):
        refuted = claim and exploration.early_witness and claim.is_refuted_by(best.ratio)
        if refuted or (rank and clock.expired):
            break
        candidate = witness_of_plan(annealer, finalist.plan, clock)
        best = max(best, candidate, key=lambda witness: witness.merit)
    return best


def ratio_to_stay_above(
    algorithm: Algorithm, witness: Witness, claim: Claim | None
) -> Fraction | None:
    """The floor for shrinking. A counterexample by more than rounding error must stay one."""
    if claim and witness.ratio > (clear := claim.clearly_above(algorithm.uses_floats)):
        return clear
    return claim.stop_above if claim else None


def ratio_estimator(annealer: Annealer) -> Callable[[Sequence[Point]], float] | None:
    """A fast estimate of a sequence's ratio, for shrinking. None if the simulator gives none."""
    if not (annealer.is_compiled and annealer.problem.on_line) or annealer.algorithm.randomised:
        return None
    simulator = Simulator(annealer.frame, annealer.compiled)
    # Keyed by identity, since hashing a fraction costs more than simulating it. Each entry holds
    # its request, so that the identity cannot be reused.
    coordinates: dict[int, tuple[Point, float]] = {}

    def coordinate(request: Point) -> float:
        if id(request) not in coordinates:
            coordinates[id(request)] = request, annealer.frame.to_float(request)
        return coordinates[id(request)][1]

    def estimate(requests: Sequence[Point]) -> float:
        return float(simulator.score_in_frame([list(map(coordinate, requests))]).ratio[0])

    return estimate
