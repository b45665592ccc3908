"""Find, prove and check worst cases of online facility assignment algorithms.

The names in `__all__` are the whole public interface. Everything else may change.
Each is imported when it is first used, so that `--help` and `verify` start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from adversary.api.all_algorithms import game, solve
    from adversary.api.checking import load, verify
    from adversary.api.one_algorithm import prove, score, search, simulate
    from adversary.api.public_records import Family, Result, Strategy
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
_MODULES = {
    "adversary.api.all_algorithms": ("game", "solve"),
    "adversary.api.checking": ("load", "verify"),
    "adversary.api.public_records": ("Family", "Result", "Strategy"),
    "adversary.api.one_algorithm": ("prove", "score", "search", "simulate"),
    "adversary.api.record_table": ("table",),
    "adversary.api.sweeping": ("sweep",),
    "adversary.api.tuning": ("design", "tune"),
    "adversary.records.check": ("Verdict",),
    "solvers.errors": ("InputError",),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # a type checker should go on reporting names that do not exist

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
