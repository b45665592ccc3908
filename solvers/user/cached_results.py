"""Noticing state that is kept in a result of `functools.cache`.

A cache may grow without harm. But a cached list that the code changes is a variable that outlives
the sequence, and the walk in reachable.py cannot see into a cache.
"""

import inspect
import numbers
from types import CodeType
from typing import Any

from solvers.user.reachable import Reachable

_MOST_RESULTS = 200


class CachedResults:
    def __init__(self, caches: list[Any]) -> None:
        """Empties the caches, so that each result is seen as it is first returned."""
        self._codes = {getattr(inspect.unwrap(cache), "__code__", None) for cache in caches}
        # (the function's name, a result, its contents when it was returned)
        self._results: list[tuple[str, object, object]] = []
        self._caches = caches
        self._forget()

    def _forget(self) -> None:
        self._results.clear()
        for cache in self._caches:
            cache.cache_clear()

    def note_return(self, code: CodeType, result: object) -> None:
        if code in self._codes and not _is_constant(result):
            self._results.append((code.co_name, result, Reachable(result).values))

    def changed(self) -> str | None:
        """The name of a cached function of which a result has changed, if there is one."""
        for name, result, contents in self._results:
            if Reachable(result).values != contents:
                return name
        # Each is walked after every call, so start afresh before that gets slow.
        if len(self._results) > _MOST_RESULTS:
            self._forget()
        return None


def _is_constant(value: object) -> bool:
    if type(value) is tuple or type(value) is frozenset:
        return all(map(_is_constant, value))
    is_expression = hasattr(type(value), "_as_key")
    return is_expression or value is None or issubclass(type(value), numbers.Number | str)
