"""From a quick score to an exact sequence."""

from adversary.clock import Clock
from adversary.engines.prove.engine import run_proof
from adversary.engines.search.annealer import Refiner
from adversary.engines.search.engine import Settings, run_search
from adversary.engines.search.exact_sequences import snapped
from adversary.engines.tune.scoring import Score
from adversary.records.claims import Claim
from adversary.witness.shrink import shrink
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.model.problem import Point, Problem
from solvers.user.watchdog import output_suppressed

_TRIALS, _SECONDS = 16, 4


def certified(
    algorithm: Algorithm, problem: Problem, score: Score, seed: int, claim: Claim | None = None
) -> tuple[Point, ...]:
    if score.exact:
        return run_proof(algorithm, problem, Clock(), claim=claim).requests
    settings = Settings(seed, _SECONDS, _TRIALS, claim=claim)
    found = run_search(algorithm, problem, settings, Clock())
    if found.refuted or not (known := score.counterexample):
        return found.requests

    def the_worse(algorithm: Algorithm) -> tuple[Point, ...]:
        refiner, clock = Refiner(algorithm, problem, None), Clock().within(_SECONDS)
        witness = snapped(refiner, known.plan, clock)
        if witness.ratio <= found.ratio:
            return found.requests
        above = claim.stop_above if claim else None
        return shrink(algorithm, problem, witness, clock, above).requests

    with algorithm.guard(None), output_suppressed():
        return retry_if_randomised(algorithm, the_worse)
