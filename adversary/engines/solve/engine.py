"""`solve` from start to end: work both ends side by side, and have the checker confirm them."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.deterministic.engine import (
    MOST_REQUESTS,
    certify_strategy,
    compile_game,
)
from adversary.engines.game.deterministic.grid_game import MOST_PAIRS
from adversary.engines.solve.any_capacity.debt_table import Rounding
from adversary.engines.solve.any_capacity.priced_search import PricedAttempt
from adversary.engines.solve.any_capacity.rounding_schedule import Roundings
from adversary.engines.solve.bracket import Bracket
from adversary.engines.solve.fixed_capacity.automaton_search import Attempt
from adversary.engines.solve.fixed_capacity.target_schedule import FromBelow, from_above
from adversary.records.check import check
from adversary.records.claims import Claim
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.records.kinds.strategy import Strategy
from adversary.records.states import states_fields
from adversary.workers import in_parallel
from solvers import limits
from solvers.algorithms.automaton import Region, one_state_per_load
from solvers.errors import InputError
from solvers.model.problem import Problem, count_pairs

DEFAULT_SECONDS = 30.0
_MOST_PRICED_SERVERS = 8
# With every capacity in play, the lower end gets this share of one thread, at this capacity.
_SHARE_FOR_GAMES, _CAPACITY_FOR_GAMES = 0.25, 2
_OPENING_SECONDS, _SECONDS_TO_SHRINK = 0.5, 3


def compile_solver(any_capacity: bool) -> None:
    problem, c = Problem((Fraction(0), Fraction(1)), (1, 1)), Fraction(4)
    compile_game()
    plain = Rounding(Fraction(1), 0, 0, 2)
    attempt = PricedAttempt(problem, c, plain) if any_capacity else Attempt(problem, c, 2)
    attempt.advance(1000)
    attempt.record(Clock(), Fraction(1))


def run_solve(
    problem: Problem,
    any_capacity: bool,
    clock: Clock,
    seconds: float | None = None,
    claim: Claim | None = None,
    progress: Progress = no_progress,
) -> AutomatonRecord | Strategy:
    """The automaton, or the strategy if it refutes the claim. The other is its `other_end`."""
    _require_solvable(problem, any_capacity)
    progress("preparing (the first run on a machine compiles for half a minute)")
    compile_solver(any_capacity)
    below = replace(problem, capacities=(_CAPACITY_FOR_GAMES,) * problem.k)
    limit = clock.within(seconds or DEFAULT_SECONDS)
    bracket = Bracket(below if any_capacity else problem, claim, limit, progress)
    if problem.k == 1:
        automaton, stopped = _of_one_server(problem, any_capacity), "the two ends meet"
    else:
        automaton, stopped = _narrowed(problem, any_capacity, bracket)
    strategy = certify_strategy(bracket.problem, bracket.tree)
    if strategy.ratio > automaton.ratio:
        raise RuntimeError(f"the ends cross: {strategy.ratio} is above {automaton.ratio}")
    if claim and claim.is_refuted_by(strategy.ratio):
        return replace(claim.judge(strategy, proving=True), stopped=stopped, other_end=automaton)
    if claim:
        automaton = claim.judge(automaton, proving=True)
    return replace(automaton, stopped=stopped, other_end=strategy)


def _require_solvable(problem: Problem, any_capacity: bool) -> None:
    if any_capacity and not problem.on_line:
        raise InputError("--capacity any is for servers on a line. In a metric, give a capacity.")
    if any_capacity:
        limits.require_at_most(problem.k, _MOST_PRICED_SERVERS, "servers for --capacity any")
    limits.require_at_most(problem.total_capacity, MOST_REQUESTS, "slots for `solve`")
    if count_pairs(problem.capacities, MOST_PAIRS) > MOST_PAIRS:
        raise InputError(
            f"this problem is too large to solve: the limit is {MOST_PAIRS:,} pairs of loads, "
            "which is 11 servers at capacity 1 or 7 at capacity 2. `game` gives a lower bound."
        )


def _of_one_server(problem: Problem, any_capacity: bool) -> AutomatonRecord:
    if any_capacity:
        rows = [[["else", 0, 0, 1]], []]
        return PricedAutomaton(problem, Fraction(1), rows, [["0"]], [["0"], ["0"]])
    states = one_state_per_load(problem.capacities, lambda _: [Region("else", None, 0)])
    return AutomatonRecord(problem, Fraction(1), states_fields(states))


def _narrowed(
    problem: Problem, any_capacity: bool, bracket: Bracket
) -> tuple[AutomatonRecord, str]:
    clock, below = bracket.clock, FromBelow(bracket)
    sides: list[Callable[[], None]] = [partial(from_above, bracket), below.run]
    if any_capacity:
        roundings = Roundings(problem, bracket)
        below.play(_OPENING_SECONDS)
        roundings.open()

        def games_then_roundings() -> None:
            below.play(clock.seconds_left * _SHARE_FOR_GAMES)
            roundings.run()
            below.play(0 if bracket.claim is None else clock.seconds_left)

        sides = [roundings.run, games_then_roundings]

    def work(side: Callable[[], None]) -> AutomatonRecord | None:
        try:
            side()
            return _checked(bracket) if side is sides[0] else None
        except BaseException:
            clock.deadline = 0
            raise

    automaton, _ = in_parallel(work, [(side,) for side in sides], 2, "threading")
    assert automaton
    if bracket.upper < automaton.ratio:  # the other thread won after this one had finished
        automaton = _checked(bracket)
    ran_out = clock.expired or clock.seconds_left < bracket.reserved
    return automaton, bracket.settled or (
        clock.why_it_ended if ran_out else "nothing is left to try"
    )


def _checked(bracket: Bracket) -> AutomatonRecord:
    assert bracket.winner
    bracket.progress("shrinking and checking the automaton")
    allowance = Clock().within(max(_SECONDS_TO_SHRINK, bracket.reserved / 2))
    automaton = bracket.winner.record(allowance, bracket.lower)
    if not (verdict := check(automaton.record)[1]):
        raise RuntimeError(f"an automaton did not pass the checker: {verdict.reason}")
    return automaton
