"""How much work `search`, `tune` and `design` may do, and the one rule for when they stop."""

import math
from dataclasses import dataclass

from adversary.clock import Clock
from solvers.errors import unknown

TRIALS_USED_UP = "the trials were used up"
OPTUNA_SAMPLERS = ("tpe", "cmaes", "random")


def parse_sampler(given: object) -> str | None:
    """A user's choice of sampler, as `Budget.sampler` holds it."""
    name, choices = str(given).lower(), ("plans", *OPTUNA_SAMPLERS)
    if name not in choices:
        raise unknown("sampler", name, choices)
    return None if name == "plans" else name


@dataclass(frozen=True)
class Budget:
    """The limits on a run of random trials, and how those trials are drawn and shared out."""

    seed: int = 0
    seconds: float | None = None
    trials: int | None = None
    jobs: int = 1
    # The name of an Optuna sampler. None leaves the method to the engine.
    sampler: str | None = None

    def time_limit(self, default_seconds: float) -> float:
        """`trials` alone has no time limit, so that it gives the same record on every machine."""
        return self.seconds or (math.inf if self.trials else default_seconds)

    def reason_to_stop(self, trials_done: int, clock: Clock, stalled: str | None) -> str | None:
        """Why the trials must end now, or None to go on.

        They end with the time or the trials, whichever comes first. `stalled` is the engine's
        reason to expect no more gains, if it has one. It counts only if no limit was given.
        """
        if clock.expired:
            return clock.why_it_ended
        if self.trials and trials_done >= self.trials:
            return TRIALS_USED_UP
        return None if self.seconds or self.trials else stalled
