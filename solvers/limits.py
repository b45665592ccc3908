"""How large an input may be. docs/inputs.md lists these for users."""

from solvers.errors import LimitError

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
# For a list or a metric that is not JSON. The largest matrix, with the longest numbers, has 18 MB.
TABLE_BYTES = 32 * 2**20
# One row of 20,000 of the longest numbers fits.
LINE_LENGTH = 5_000_000
# The cells of a table, used or not, or the values in JSON that is not a record.
CELLS = 1_000_000
CAMPAIGN_BYTES = 4 * 2**20
CASES = 10_000
NESTING = 300
# The states that a randomised algorithm may be in after one request.
OUTCOMES = 20_000
# What the checker takes on for one automaton: loads, states, additions, and their length.
LOADS = 100_000
STATES = 1_000_000
CHECKING_STEPS = 3 * 10**9
SCALE_BITS = 20_000
# A polynomial in a strategy's exact form: its degree, and that times the digits of a coefficient.
DEGREE = 24
POLYNOMIAL_DIGITS = 2400


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse a count past its limit. `what` is the plural of the thing counted."""
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "far more"
        raise LimitError(f"too many {what}: {shown}, and the limit is {limit:,}.")


def too_many(limit: int, what: str) -> LimitError:
    """The error for input that was not counted to its end."""
    return LimitError(f"too many {what}: the limit is {limit:,}.")
