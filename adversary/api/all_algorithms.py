"""How good can any algorithm be? `game` bounds the ratio from below, `solve` from both sides."""

from typing import Any

from adversary.api.public_records import Automaton, Strategy, for_user
from adversary.clock import Progress, checked_seconds, interruptible, no_progress
from adversary.inputs.lists import Listing
from adversary.inputs.metrics import Distances
from adversary.inputs.problems import Capacity, build_problem
from adversary.records.claims import parse_claim
from adversary.records.kinds.priced_automaton import ANY_CAPACITY


def game(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    seconds: float | None = None,
    progress: Progress = no_progress,
    randomised: bool = False,
) -> Any:
    """Find a `Strategy` that forces its `ratio` on every deterministic algorithm.

    With `randomised`, find a distribution over sequences that forces it on every algorithm.
    """
    problem, seconds = build_problem(k, servers, capacity, metric), checked_seconds(seconds)
    with interruptible() as clock:
        if randomised:
            from adversary.engines.game.randomised.engine import run_randomised_game

            return for_user(run_randomised_game(problem, clock, seconds, progress))
        from adversary.engines.game.deterministic.engine import run_game

        return for_user(run_game(problem, clock, seconds, progress))


def solve(
    *,
    k: int | None = None,
    servers: Listing | None = None,
    metric: Distances | None = None,
    capacity: Capacity | None = None,
    claim: object = None,
    seconds: float | None = None,
    progress: Progress = no_progress,
) -> Automaton | Strategy:
    """Bracket the best possible ratio: an automaton, with a strategy as its `other_end`.

    With `capacity="any"` one automaton serves every capacity. If a strategy exceeds `claim`, that
    is returned, and the automaton is its `other_end`.
    """
    any_capacity = isinstance(capacity, str) and capacity.strip().lower() == ANY_CAPACITY
    problem = build_problem(k, servers, 1 if any_capacity else capacity, metric)
    problem = problem.at_capacity_one() if any_capacity else problem
    seconds = checked_seconds(seconds)
    claimed = None if claim is None else parse_claim(claim, problem, any_capacity)
    with interruptible() as clock:
        from adversary.engines.solve.engine import run_solve

        found: Automaton | Strategy = for_user(
            run_solve(problem, any_capacity, clock, seconds, claimed, progress)
        )
        return found
