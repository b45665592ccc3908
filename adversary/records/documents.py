"""JSON and TOML, with numbers kept as typed and keys in any letter case.

Parsed JSON takes ten times the memory of its text or more, so sizes are checked on the text first.
"""

import json
import re
import sys
import tomllib
from itertools import pairwise
from typing import Any

from solvers import limits
from solvers.errors import InputError, LimitError, excerpt

# A typographic minus and a no-break space, as in text copied from a page.
_LOOKALIKES = str.maketrans("\u2212\u00a0", "- ")
# The lists of a record that have a limit, and what they count.
_RECORD_LISTS = {
    "states": (limits.STATES, "states"),
    "automaton": (limits.STATES, "states"),
    "debts": (limits.STATES, "states"),
    "sequences": (limits.OUTCOMES, "sequences"),
    "requests": (limits.REQUESTS, "requests"),
    "assignment": (limits.REQUESTS, "requests"),
    "servers": (limits.SERVERS, "servers"),
    "capacities": (limits.SERVERS, "servers"),
    "distances": (limits.METRIC_POINTS, "points in the metric"),
}
_RECORD_LIST = re.compile(rf'"({"|".join(_RECORD_LISTS)})"\s*:\s*\[\s*', re.I | re.ASCII)
_RECORD_KIND = re.compile(r'"\s*kind\s*"\s*:', re.IGNORECASE)
_RECORD_FORMAT = re.compile(r'"\s*format\s*"\s*:', re.IGNORECASE)
_COMMA = re.compile(r"\s*,\s*")


class NotJson(InputError):
    """The text breaks the syntax of JSON."""


def parse_json(text: str, source: str) -> Any:
    """The document, with keys in lower case, and decimals as the text that was typed."""
    try:
        _require_within_limits(text)
        document = json.loads(
            text, parse_float=str, parse_constant=str, object_pairs_hook=_lower_keys
        )
        _require_shallow(document)
    except json.JSONDecodeError as error:
        raise NotJson(f"{source}, line {error.lineno}: not JSON ({error.msg}).") from None
    except (RecursionError, ValueError) as error:
        raise _as_input_error(error).at(source) from None
    return document


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The same for TOML."""
    try:
        document = tomllib.loads(text.translate(_LOOKALIKES), parse_float=str)
        _require_shallow(document)
        lowered: dict[str, Any] = _lower_all_keys(document)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not TOML: {error}.") from None
    except (RecursionError, ValueError) as error:
        raise _as_input_error(error).at(source) from None
    return lowered


def _as_input_error(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    if isinstance(error, RecursionError):
        return LimitError(f"it is nested deeper than the limit, {limits.NESTING} levels.")
    return LimitError("a number has more digits than the limit.")  # Python's own, for an int


def _require_within_limits(text: str) -> None:
    """Only a record may hold more values than a table, and then each of its lists has a limit."""
    if text.count(",") < limits.CELLS:
        return
    if not (_RECORD_KIND.search(text) and _RECORD_FORMAT.search(text)):
        raise limits.too_many(limits.CELLS, "values")
    end = 0
    while found := _RECORD_LIST.search(text, end):
        end = _skip_list(text, found.end(), *_RECORD_LISTS[found[1].casefold()])


def _skip_list(text: str, position: int, limit: int, what: str) -> int:
    """Count a list's entries from its first, keeping none in memory. Returns where they end."""
    if text.startswith("]", position):
        return position
    decoder = json.JSONDecoder()
    for _ in range(limit):
        _, position = decoder.raw_decode(text, position)
        if not (comma := _COMMA.match(text, position)):
            return position
        position = comma.end()
    raise limits.too_many(limit, what)


def _lower_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    lowered = {sys.intern(key.strip().lower()): value for key, value in pairs}
    if len(lowered) < len(pairs):
        keys = sorted(key.strip().lower() for key, _ in pairs)
        twice = next(a for a, b in pairwise(keys) if a == b)
        raise InputError(f"the key {excerpt(twice)} appears twice.")
    return lowered


def _lower_all_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return _lower_keys([(key, _lower_all_keys(inner)) for key, inner in value.items()])
    return [_lower_all_keys(inner) for inner in value] if isinstance(value, list) else value


def _require_shallow(document: Any) -> None:
    level = [document]
    for _ in range(limits.NESTING + 1):
        containers = [value for value in level if type(value) in (dict, list)]
        level = [
            child
            for container in containers
            for child in (container.values() if isinstance(container, dict) else container)
        ]
    if level:
        raise RecursionError
