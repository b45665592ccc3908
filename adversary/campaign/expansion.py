"""Ranges in a campaign file, such as `k = "2..8"`, expanded to each whole number in turn."""

import re
from collections.abc import Iterable
from itertools import chain, product

from adversary.inputs.ranges import parse_range, setting_texts, with_values
from solvers import limits
from solvers.errors import InputError, excerpt

# The range in a name such as rule1..3.py, which numbers files or functions.
_RANGE_IN_NAME = re.compile(r"(?<![\d.])\d+\.\.\d+(?!\.?\d)")


def expand_numbers(text: str) -> list[str]:
    """`2..4` gives 2, 3 and 4. With commas, as in capacities `1..2,5`, each entry may be one."""
    entries = map(_expand_value, text.split(",") if ".." in text else [text])
    return [",".join(chosen) for chosen in _combinations(entries)]


def expand_algorithm(text: str) -> list[str]:
    """The algorithms that `work-function:gamma=1..3` stands for. Several ranges multiply."""
    settings = setting_texts(text)
    choices = (
        _expand_name(value) if value[:1].isalpha() else _expand_value(value)
        for value in settings.values()
    )
    name = text.partition("=")[0]
    return [
        with_values(numbered + text[len(name) :], dict(zip(settings, values, strict=True)))
        for numbered, *values in _combinations(chain([_expand_name(name)], choices))
    ]


def _expand_value(text: str) -> list[str]:
    if (ends := parse_range(text)) is None:
        return [text]
    low, high = ends
    if low.denominator != 1 or high.denominator != 1:
        raise InputError(
            f"the range {excerpt(text)} has no step, since its ends are not both whole numbers. "
            "List the values one by one, or search the range with `tune`."
        )
    if high < low:
        raise InputError(f"the range {excerpt(text)} is empty.")
    limits.require_at_most(int(high - low) + 1, limits.CASES, "cases")
    return list(map(str, range(int(low), int(high) + 1)))


def _expand_name(name: str) -> list[str]:
    if not (found := _RANGE_IN_NAME.search(name)):
        return [name]
    before, after = name[: found.start()], name[found.end() :]
    return [before + number + after for number in _expand_value(found[0])]


def _combinations(choices: Iterable[list[str]]) -> list[tuple[str, ...]]:
    """Every way to take one of each. The limit is checked as the choices are expanded."""
    expanded, count = [], 1
    for alternatives in choices:
        count *= len(alternatives)
        limits.require_at_most(count, limits.CASES, "cases")
        expanded.append(alternatives)
    return list(product(*expanded))
