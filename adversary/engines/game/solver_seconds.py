"""The time limit for one call of the linear solver."""

from adversary.clock import Clock

# A small program still gets solved after the deadline, and a stuck one ends without a deadline.
_LEAST_SECONDS, _MOST_SECONDS = 0.2, 60.0


def solver_seconds(clock: Clock) -> float:
    return max(_LEAST_SECONDS, min(clock.seconds_left, _MOST_SECONDS))
