"""Settings that are ranges, as in work-function:gamma=1..10, for `tune` and for campaigns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from adversary.inputs.algorithms import AlgorithmSpec, Setup, callable_name, locate, read_user_file
from solvers import limits
from solvers.algorithms.catalogue import name_with_settings
from solvers.errors import InputError, excerpt
from solvers.model.numbers import looks_like_number, parse_number
from solvers.user.algorithm import user_algorithm
from solvers.user.settings import parse_setting, with_settings
from solvers.user.source import UserFile

_SETTING = re.compile(r"(?<=[:,])\s*(\w+)\s*=([^,]*)")
_MOST_RANGES = 12


@dataclass(frozen=True)
class Tunable:
    """A family of algorithms, with one member for each choice of values within the ranges."""

    spec: str | Callable[..., Any]
    ranges: Mapping[str, tuple[Fraction, Fraction]]
    # Read once, so that an edit during a run cannot mix two algorithms in one result.
    file: UserFile | None = None

    def member(self, values: tuple[Fraction, ...]) -> Setup:
        chosen = dict(zip(self.ranges, values, strict=True))
        if isinstance(self.spec, str):
            return locate(with_values(self.spec, chosen), Path(), file=self.file)
        settings = {key: parse_setting(str(value)) for key, value in chosen.items()}
        name = name_with_settings(callable_name(self.spec), settings)
        return partial(user_algorithm, with_settings(self.spec, settings), name, None)


def read_tunable(spec: AlgorithmSpec, ranges: Mapping[str, Any] | None) -> Tunable:
    """The algorithm with the ranges in its name, and those of `ranges`, each as two ends."""
    listed = {}
    for key, ends in (ranges or {}).items():
        if len(ends := ends.split("..") if isinstance(ends, str) else tuple(ends)) != 2:
            raise InputError(f"the range of {key} must have two ends, not {excerpt(ends)}.")
        listed[key] = "..".join(str(parse_number(end)) for end in ends)
    own = spec if callable(spec) else str(spec)
    text = name_with_settings("", listed)
    if isinstance(own, str):
        own = text = own + ("," + text[1:] if text and "=" in own.rpartition(":")[2] else text)
    found = {}
    for key, value in _SETTING.findall(text):
        if ends := parse_range(value):
            if ends[0] >= ends[1] or key in found:
                raise InputError(f"give {key} one range, from a smaller number to a larger.")
            found[key] = ends
    if not found:
        raise InputError("give a setting as a range, as in work-function:gamma=1..10.")
    limits.require_at_most(len(found), _MOST_RANGES, "ranges")
    return Tunable(own, found, read_user_file(own) if isinstance(own, str) else None)


def parse_range(value: str) -> tuple[Fraction, Fraction] | None:
    """The two ends of `1/2..4`, or None if the value is no range."""
    low, dots, high = value.partition("..")
    is_range = dots and (looks_like_number(low) or looks_like_number(high))
    return (parse_number(low), parse_number(high)) if is_range else None


def setting_texts(name: str) -> dict[str, str]:
    """The value of each setting in an algorithm's name, as typed and in the order typed."""
    return dict(_SETTING.findall(name))


def with_values(name: str, values: Mapping[str, object]) -> str:
    """The name with these settings' values replaced."""
    return _SETTING.sub(lambda match: f"{match[1]}={values.get(match[1], match[2])}", name)
