"""Find, prove and check worst cases of online facility assignment algorithms.

The names in `__all__` are the whole public interface. Everything else may change.
"""

from importlib import import_module as _import_module

# Three functions share a name with a subpackage. Python binds a subpackage here when it is first
# imported, so import them now, before the functions take the names.
for _name in ("game", "prove", "search"):
    _import_module(f"adversary.{_name}")

from adversary.api import design, game, load, prove, score, search, simulate, verify
from adversary.game.strategy import Strategy
from adversary.records.check import Verdict
from adversary.records.result import Result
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
    "verify",
]
