"""Checking the arguments that several public functions share."""

from adversary.clock import checked_seconds
from solvers.model.numbers import parse_whole


def checked_budget(
    seed: int, seconds: float | None, trials: int | None
) -> tuple[int, float | None, int | None]:
    trials = None if trials is None else parse_whole(trials, "trials")
    return parse_whole(seed, "the seed", least=0), checked_seconds(seconds), trials
