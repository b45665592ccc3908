"""`solve`: the best ratio of any deterministic algorithm, between a strategy and an automaton.

The upper bound is an automaton, found by solving a game for one target ratio after another. At
given capacities that is an AND-OR search over beliefs with nogood learning (fixed_capacity/:
automaton_search.py runs one search, and target_schedule.py picks the targets). For every capacity
at once it is a safety game over debts at dual prices, pruned by dominance (any_capacity/:
priced_search.py and rounding_schedule.py). The lower bound is a strategy, from `game`
(game_turns.py) or from a target that was lost. Two threads share the bounds so far (bracket.py),
and the checker confirms both at the end.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.game.deterministic.algebraic_ratio import with_exact_form
from adversary.engines.game.deterministic.engine import (
    MOST_REQUESTS,
    certify_strategy,
    compile_game,
)
from adversary.engines.game.deterministic.grid_game import MOST_PAIRS
from adversary.engines.solve.any_capacity.debt_table import DebtRounding
from adversary.engines.solve.any_capacity.priced_search import PricedSearch
from adversary.engines.solve.any_capacity.rounding_schedule import RoundingSchedule
from adversary.engines.solve.bracket import Bracket
from adversary.engines.solve.fixed_capacity.automaton_search import AutomatonSearch
from adversary.engines.solve.fixed_capacity.target_schedule import (
    LowerBoundSchedule,
    UpperBoundSchedule,
)
from adversary.engines.solve.game_turns import GameTurns
from adversary.records.check import check
from adversary.records.claims import Claim
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.records.kinds.strategy import Strategy
from adversary.records.states import states_fields
from adversary.workers import map_in_parallel
from solvers import limits
from solvers.algorithms.automaton import Region, one_state_per_load
from solvers.errors import InputError
from solvers.model.problem import Problem, count_load_pairs

DEFAULT_SECONDS = 30.0
_MOST_PRICED_SERVERS = 8
# For every capacity at once, the lower bound gets this share of one thread, at this capacity.
_SHARE_FOR_GAMES, _CAPACITY_FOR_GAMES = 0.25, 2
_SECONDS_FOR_FIRST_GAMES = 0.5
_LEAST_SECONDS_TO_SHRINK = 3

_Job = Callable[[], None]


def compile_solver(any_capacity: bool) -> None:
    """Solve a tiny problem, so that compiling the kernels does not count against a time limit."""
    problem, c = Problem((Fraction(0), Fraction(1)), (1, 1)), Fraction(4)
    compile_game()
    rounding = DebtRounding(Fraction(1), most_credit=0, most_debt=0, cells_per_gap=2)
    search = PricedSearch(problem, c, rounding) if any_capacity else AutomatonSearch(problem, c, 2)
    search.advance(1000)
    search.build_record(Clock(), Fraction(1))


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
    for_games = replace(problem, capacities=(_CAPACITY_FOR_GAMES,) * problem.k)
    limit = clock.within(seconds or DEFAULT_SECONDS)
    bracket = Bracket(for_games if any_capacity else problem, claim, limit, progress)
    if problem.k == 1:
        automaton, stopped = _one_server_automaton(problem, any_capacity), "the two bounds meet"
    else:
        automaton = _narrow_bracket(problem, any_capacity, bracket)
        stopped = _why_it_stopped(bracket)
    strategy = with_exact_form(certify_strategy(bracket.problem, bracket.tree), clock)
    if strategy.lower_bound > automaton.ratio:
        raise RuntimeError(f"the bounds cross: {strategy.lower_bound} is above {automaton.ratio}")
    if claim and claim.is_refuted_by(strategy.lower_bound):
        return replace(claim.judge(strategy, proving=True), stopped=stopped, other_end=automaton)
    automaton = replace(automaton, stopped=stopped, other_end=strategy)
    return claim.judge(automaton, proving=True) if claim else automaton


def _require_solvable(problem: Problem, any_capacity: bool) -> None:
    if any_capacity and not problem.on_line:
        raise InputError("--capacity any is for servers on a line. In a metric, give a capacity.")
    if any_capacity:
        limits.require_at_most(problem.k, _MOST_PRICED_SERVERS, "servers for --capacity any")
    limits.require_at_most(problem.total_capacity, MOST_REQUESTS, "slots for `solve`")
    if count_load_pairs(problem.capacities, MOST_PAIRS) > MOST_PAIRS:
        raise InputError(
            f"this problem is too large to solve: the limit is {MOST_PAIRS:,} pairs of loads, "
            "which is 11 servers at capacity 1 or 7 at capacity 2. `game` gives a lower bound."
        )


def _one_server_automaton(problem: Problem, any_capacity: bool) -> AutomatonRecord:
    if any_capacity:
        rows = [[["else", 0, 0, 1]], []]
        return PricedAutomaton(problem, Fraction(1), rows, [["0"]], [["0"], ["0"]])
    states = one_state_per_load(problem.capacities, lambda _: [Region("else", None, 0)])
    return AutomatonRecord(problem, Fraction(1), states_fields(states))


def _narrow_bracket(problem: Problem, any_capacity: bool, bracket: Bracket) -> AutomatonRecord:
    """Run both threads until the search stops, and return the best automaton, checked."""
    games = GameTurns(bracket)
    first_job, second_job = (
        _any_capacity_jobs(problem, bracket, games)
        if any_capacity
        else (UpperBoundSchedule(bracket).run, LowerBoundSchedule(bracket, games).run)
    )

    def run_job(job: _Job) -> AutomatonRecord | None:
        try:
            job()
            return _certify_winner(bracket) if job is first_job else None
        except BaseException:
            bracket.clock.deadline = 0  # stop the other thread too
            raise

    automaton, _ = map_in_parallel(run_job, [(first_job,), (second_job,)], 2, "threading")
    assert automaton
    if bracket.upper < automaton.ratio:  # the second thread won after the first had finished
        automaton = _certify_winner(bracket)
    return automaton


def _any_capacity_jobs(problem: Problem, bracket: Bracket, games: GameTurns) -> tuple[_Job, _Job]:
    """Find a first pair of bounds, and give the work that is left for each thread."""
    roundings = RoundingSchedule(problem, bracket)
    games.play(_SECONDS_FOR_FIRST_GAMES)
    roundings.find_first_automaton()

    def games_then_roundings() -> None:
        games.play(bracket.clock.seconds_left * _SHARE_FOR_GAMES)
        roundings.run()
        if bracket.claim is not None:  # a strategy may yet refute it
            games.play(bracket.clock.seconds_left)

    return roundings.run, games_then_roundings


def _certify_winner(bracket: Bracket) -> AutomatonRecord:
    assert bracket.winner
    bracket.progress("shrinking and checking the automaton")
    clock = Clock().within(max(_LEAST_SECONDS_TO_SHRINK, bracket.seconds_reserved / 2))
    automaton = bracket.winner.build_record(clock, bracket.lower)
    if not (verdict := check(automaton.record)[1]):
        raise RuntimeError(f"an automaton did not pass the checker: {verdict.reason}")
    return automaton


def _why_it_stopped(bracket: Bracket) -> str:
    otherwise = bracket.clock.why_it_ended if bracket.is_out_of_time else "nothing is left to try"
    return bracket.reason_to_stop or otherwise
