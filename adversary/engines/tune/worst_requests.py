"""An exact sequence for the winner of `tune` or `--any-layout`, when its score is from a search."""

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.engine import run_search
from adversary.engines.search.exact_sequences import witness_of_plan
from adversary.engines.tune.quick_score import WorstPlan
from adversary.records.claims import Claim
from adversary.witness.shrink import shrink
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import retry_if_randomised
from solvers.model.problem import Point, Problem
from solvers.user.watchdog import output_suppressed

_TRIALS, _SECONDS = 16, 4


def search_worst_requests(
    algorithm: Algorithm,
    problem: Problem,
    known: WorstPlan | None,
    seed: int,
    claim: Claim | None = None,
) -> tuple[Point, ...]:
    """The requests of a fresh search, or those of the known plan if their ratio is higher."""
    found = run_search(algorithm, problem, Budget(seed, _SECONDS, _TRIALS), claim, Clock())
    if found.refuted or not known:
        return found.requests

    def worse_requests(algorithm: Algorithm) -> tuple[Point, ...]:
        annealer, clock = Annealer(algorithm, problem, None), Clock().within(_SECONDS)
        witness = witness_of_plan(annealer, known.plan, clock)
        if witness.ratio <= found.ratio:
            return found.requests
        above = claim.stop_above if claim else None
        return shrink(algorithm, problem, witness, clock, above).requests

    with algorithm.guard(None), output_suppressed():
        return retry_if_randomised(algorithm, worse_requests)
