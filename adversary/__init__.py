"""Find, prove and check worst cases of online facility assignment algorithms.

The names in `__all__` are the whole public interface. Everything else may change.
"""

from adversary.api import design, game, load, prove, score, search, simulate, solve, tune, verify
from adversary.records.check import Verdict
from adversary.records.kinds.sequence import Result
from adversary.records.kinds.strategy import Strategy
from solvers.errors import InputError

__all__ = [
    "InputError",
    "Result",
    "Strategy",
    "Verdict",
    "design",
    "game",
    "load",
    "prove",
    "score",
    "search",
    "simulate",
    "solve",
    "tune",
    "verify",
]
