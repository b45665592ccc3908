"""JSON and TOML, with numbers kept as typed and keys in any letter case."""

import json
import tomllib
from itertools import pairwise
from pathlib import Path
from typing import Any

from solvers import limits
from solvers.errors import InputError, excerpt

_LOOKALIKES = str.maketrans("\u2212\u00a0", "- ")


def is_json(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".json" or text.lstrip().startswith(("[", "{"))


def parse_json(text: str, source: str) -> Any:
    try:
        document = json.loads(
            text, parse_float=str, parse_constant=str, object_pairs_hook=_lower_keys
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not JSON ({error.msg}).") from None
    except (RecursionError, ValueError) as error:
        raise _refusal(error, source) from None
    _require_shallow(document, source)
    return document


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text.translate(_LOOKALIKES), parse_float=str)
        _require_shallow(document, source)
        lowered: dict[str, Any] = _with_lower_keys(document)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not TOML: {error}.") from None
    except (RecursionError, ValueError) as error:
        raise _refusal(error, source) from None
    return lowered


def _refusal(error: Exception, source: str) -> InputError:
    if isinstance(error, InputError):
        return error if str(error).startswith(source) else InputError(f"{source}: {error}")
    if isinstance(error, RecursionError):
        return InputError(f"{source} is nested deeper than the limit, {limits.NESTING} levels.")
    return InputError(f"{source}: a number has more digits than the limit.")


def _lower_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    lowered = {key.strip().lower(): value for key, value in pairs}
    if len(lowered) < len(pairs):
        keys = sorted(key.strip().lower() for key, _ in pairs)
        twice = next(a for a, b in pairwise(keys) if a == b)
        raise InputError(f"the key {excerpt(twice)} appears twice.")
    return lowered


def _with_lower_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return _lower_keys([(key, _with_lower_keys(inner)) for key, inner in value.items()])
    return [_with_lower_keys(inner) for inner in value] if isinstance(value, list) else value


def _require_shallow(document: Any, source: str) -> None:
    level = [document]
    for _ in range(limits.NESTING + 1):
        inner = (
            it.values() if isinstance(it, dict) else it
            for it in level
            if isinstance(it, dict | list)
        )
        level = [child for children in inner for child in children]
    if level:
        raise _refusal(RecursionError(), source)
