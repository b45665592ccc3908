"""Find, prove and check worst cases of online facility assignment algorithms.

The names in `__all__` are the whole public interface. Everything else may change.
"""

from adversary.api.all_algorithms import game, solve
from adversary.api.checking import load, verify
from adversary.api.objects import Family, Result, Strategy
from adversary.api.one_algorithm import prove, score, search, simulate
from adversary.api.record_table import table
from adversary.api.sweeping import sweep
from adversary.api.tuning import design, tune
from adversary.records.check import Verdict
from solvers.errors import InputError

__all__ = [
    "Family",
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
    "sweep",
    "table",
    "tune",
    "verify",
]
