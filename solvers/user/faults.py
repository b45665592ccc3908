"""Messages that point at the line of a user's code and the sequence that led there."""

import os
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType
from typing import Any

from solvers.user.watchdog import Hung

_ROOT = Path(__file__).resolve().parents[2]
_NOT_THE_USERS = (
    "<frozen",
    *(f"{_ROOT / package}{os.sep}" for package in ("solvers", "adversary")),
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")),
)


def is_library(file: str) -> bool:
    return file.startswith(_NOT_THE_USERS)


def is_generated(code: CodeType) -> bool:
    """Whether `dataclasses` wrote this method."""
    return code.co_qualname.startswith("__create_fn__.")


def is_about_types(error: BaseException) -> bool:
    """Whether another type of number might avoid it. numba has an error of its own for that."""
    return isinstance(error, TypeError | AttributeError) or type(error).__name__ == "TypingError"


def place_of_exception(error: BaseException, fallback: str) -> str:
    """The innermost line of the traceback that the user wrote."""
    frames = ((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))
    own = [
        (code.co_filename, line)
        for code, line in frames
        if not (is_library(code.co_filename) or is_generated(code))
    ]
    return f"{own[-1][0]}, line {own[-1][1]}" if own else fallback


def place_of_function(function: Callable[..., Any]) -> str:
    inner = getattr(function, "func", function)
    methods = (inner.__call__, inner.__init__) if isinstance(inner, type) else ()  # type: ignore[misc]
    codes = (getattr(part, "__code__", None) for part in (inner, type(inner).__call__, *methods))
    code = next((code for code in codes if code and not is_generated(code)), None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else "the algorithm"


def describe_exception(error: BaseException, fallback: str, doing: str) -> str:
    place = place_of_exception(error, fallback)
    if isinstance(error, Hung):
        return f"{place}: {doing} did not return within the time limit."
    return f"{place}: {doing} raised {type(error).__name__}: {str(error)[:300]}".rstrip(":. ") + "."


def with_sequence(message: str, requests: Sequence[Any]) -> str:
    return f"{message} Requests: {','.join(map(repr_of_request, requests))}"


def repr_of_request(request: Any) -> str:
    """A linear expression has no digits, so it goes by its name."""
    return str(request._label() if hasattr(type(request), "_label") else request)
