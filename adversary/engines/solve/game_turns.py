"""Raising the lower bound of a bracket by playing `game`, a turn at a time."""

from adversary.clock import no_progress
from adversary.engines.game.deterministic.game_schedule import GameSchedule
from adversary.engines.solve.bracket import Bracket

_SECONDS_BETWEEN_EXCHANGES = 0.05


class GameTurns:
    def __init__(self, bracket: Bracket) -> None:
        self._bracket = bracket
        self.schedule = GameSchedule(bracket.problem, bracket.clock, no_progress)
        bracket.raise_lower(self.schedule.ratio, self.schedule.tree)

    def play(self, seconds: float) -> None:
        """Begin games for this long. The schedule and the bracket exchange their best strategy."""
        bracket, schedule = self._bracket, self.schedule
        turn = bracket.clock.within(seconds)
        while not (turn.expired or schedule.is_done):
            if bracket.tree:
                schedule.keep_if_better(bracket.lower, bracket.tree)
            schedule.run(turn.within(_SECONDS_BETWEEN_EXCHANGES))
            bracket.raise_lower(schedule.ratio, schedule.tree)
