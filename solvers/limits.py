"""How large an input may be. docs/inputs.md lists these for users."""

from solvers.errors import InputError

SERVERS = 4096
REQUESTS = 20_000
CAPACITY = 1_000_000
METRIC_POINTS = 300
EDGES = METRIC_POINTS**2
DIGITS = 200
EXPONENT = 100
# Costs sum many fractions, so a record needs longer numbers than a person types.
RECORD_DIGITS = 4000
FILE_BYTES = 128 * 2**20
NESTING = 300
# The states that a randomised algorithm may be in after one request.
OUTCOMES = 20_000
# What the checker takes on for one automaton: loads, states, additions, and their length.
LOADS = 100_000
STATES = 1_000_000
CHECKING_STEPS = 3 * 10**9
SCALE_BITS = 20_000


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "far more"
        raise InputError(f"too many {what}: {shown}, and the limit is {limit:,}.")
