"""The built-in algorithms by name, with their settings."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from solvers import limits
from solvers.algorithms import lookback, mpfs
from solvers.algorithms.online import Algorithm, Lookback
from solvers.algorithms.randomised import RandomisedChoice, harmonic
from solvers.algorithms.threshold import BoundaryTable, ThresholdRule, Ties, pairs
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import format_number, parse_number, parse_whole
from solvers.model.problem import Problem

# The name in a record whose rule is given by its own `boundaries`.
TABLE_RULE = "threshold-rule"
# How the name of an automaton from a record begins. Its digest follows.
SAVED_AUTOMATON = "automaton-"
# How the name of a function begins that a program passed, and that has no file of its own.
PYTHON_CALLABLE = "python:"


def parse_ties(value: object) -> Ties:
    side = str(value).strip().lower()
    if side not in ("left", "right"):
        raise InputError(f"ties must be left or right, not {excerpt(value)}.")
    return "left" if side == "left" else "right"


def _grdy(problem: Problem, ties: Ties = "right") -> Algorithm:
    rule = ThresholdRule(problem.servers, partial(mpfs.midpoint, problem.servers), ties)
    return Algorithm(
        "", partial(mpfs.grdy, ties=ties), rule if problem.on_line else None, memoryless=True
    )


def _idas(problem: Problem, a: Fraction | None = None, b: Fraction | None = None) -> Algorithm:
    first, last = problem.servers[0], problem.servers[-1]
    a, b = first if a is None else a, last if b is None else b
    if a > first or b < last:
        raise InputError(f"idas needs a <= {first} and b >= {last}, the outermost servers.")
    rule = ThresholdRule(problem.servers, partial(mpfs.idas_boundary, problem.servers, a, b))
    return Algorithm("", rule, rule)


def _ptcp(problem: Problem) -> Algorithm:
    ptcp = mpfs.Ptcp(problem.servers)
    return Algorithm("", ptcp, ThresholdRule(problem.servers, ptcp.boundary))


def _random_mpfs(problem: Problem, seed: int = 0) -> Algorithm:
    rule = ThresholdRule(problem.servers, mpfs.random_boundaries(problem.servers, seed))
    return Algorithm("", rule, rule)


def _permutation(problem: Problem) -> Algorithm:
    compiled = Lookback("work-function", Fraction(0))
    return Algorithm("", lookback.permutation, lookback=compiled, uses_work_function=True)


def _work_function(problem: Problem, gamma: Fraction = Fraction(1)) -> Algorithm:
    if gamma <= 0:
        raise InputError(f"work-function needs gamma > 0, not {gamma}.")
    choose = partial(lookback.work_function, gamma=gamma)
    return Algorithm(
        "", choose, lookback=Lookback("work-function", 1 / gamma), uses_work_function=True
    )


def _robust_matching(problem: Problem, t: Fraction = Fraction(3)) -> Algorithm:
    if t < 1:
        raise InputError(f"robust-matching needs t >= 1, not {t}.")
    choose = partial(lookback.robust_matching, t=t)
    return Algorithm("", choose, lookback=Lookback("robust-matching", t))


def _harmonic(problem: Problem) -> Algorithm:
    compiled = Lookback("harmonic", Fraction(0))
    return Algorithm("", RandomisedChoice("harmonic", harmonic), lookback=compiled, randomised=True)


class CatalogueEntry(NamedTuple):
    build: Callable[..., Algorithm]
    # For each setting, the function that reads its value.
    settings: Mapping[str, Callable[[Any], Any]]
    line_only: bool
    summary: str


CATALOGUE = {
    "grdy": CatalogueEntry(
        _grdy, {"ties": parse_ties}, False, "the nearest free server; ties=right|left"
    ),
    "idas": CatalogueEntry(
        _idas,
        {"a": parse_number, "b": parse_number},
        True,
        "interior division for adjacent servers; a and b default to the end servers",
    ),
    "ptcp": CatalogueEntry(_ptcp, {}, True, "splits the servers at the widest gap, recursively"),
    "random-mpfs": CatalogueEntry(
        _random_mpfs,
        {"seed": partial(parse_whole, what="seed", least=0)},
        True,
        "an MPFS rule with random boundaries; seed=0",
    ),
    "permutation": CatalogueEntry(
        _permutation, {}, False, "uses the servers that the optimum would; also optimal-fill"
    ),
    "work-function": CatalogueEntry(
        _work_function, {"gamma": parse_number}, False, "least gamma * work + distance; gamma=1"
    ),
    "robust-matching": CatalogueEntry(
        _robust_matching, {"t": parse_number}, False, "augments by least t-net cost; t=3"
    ),
    "harmonic": CatalogueEntry(
        _harmonic, {}, True, "randomised: a free neighbour, in inverse proportion to its distance"
    ),
}
_ALIASES = {"optimal-fill": "permutation", "greedy": "grdy"}


def parse_name(text: str) -> tuple[str, dict[str, Any]]:
    """Split `idas:a=-1,b=9` into a catalogue name and its settings."""
    given, _, listed = text.partition(":")
    name = given.strip().lower().replace("_", "-")
    name = _ALIASES.get(name, name)
    if name not in CATALOGUE:
        error = unknown("algorithm", given, [*CATALOGUE, "optimal-fill"])
        raise InputError(f"{error} Name your own as path/to/file.py:function.")
    readers, settings = CATALOGUE[name].settings, {}
    for key, value in split_settings(name, listed.lower()).items():
        if key not in readers:
            raise unknown(f"{name} setting", key, readers)
        settings[key] = readers[key](value)
    return name, settings


def split_settings(name: str, listed: str) -> dict[str, str]:
    """Split `b=9,a=-1` into {"a": "-1", "b": "9"}, sorted by key."""
    settings = {}
    for item in filter(str.strip, listed.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key in settings:
            raise InputError(f"give the setting {key} once, as in {name}:{key}=VALUE.")
        settings[key] = value
    return dict(sorted(settings.items()))


def name_with_settings(name: str, settings: Mapping[str, object]) -> str:
    """The name with its settings, as in `idas:a=-1,b=9`."""
    listed = ",".join(f"{key}={value}" for key, value in settings.items())
    return f"{name}:{listed}" if listed else name


def canonical_name(text: str) -> str:
    """The name without aliases and default settings: `greedy:ties=right` is `grdy`."""
    name, settings = parse_name(text)
    parameters = inspect.signature(CATALOGUE[name].build).parameters
    changed = {key: value for key, value in settings.items() if value != parameters[key].default}
    return name_with_settings(name, changed)


def built_in(text: str, problem: Problem) -> Algorithm:
    """Set up the algorithm that `text` names, with its settings, for this problem."""
    name, settings = parse_name(text)
    entry = CATALOGUE[name]
    if entry.line_only and not problem.on_line:
        anywhere = ", ".join(other for other in CATALOGUE if not CATALOGUE[other].line_only)
        raise InputError(f"{name} is defined on a line only. On a metric use {anywhere}.")
    return replace(
        entry.build(problem, **settings),
        name=name_with_settings(name, settings),
        set_up_for=partial(built_in, text),
    )


def table_rule(boundaries: object, ties: object, problem: Problem) -> Algorithm:
    """The rule whose `boundaries` a record lists as {"i,j": position}."""
    keys = {f"{i},{j}": (i, j) for i, j in pairs(problem.k)}
    if not problem.on_line or not isinstance(boundaries, dict) or set(boundaries) != set(keys):
        raise InputError('"boundaries" must hold one position for each pair "i,j" with i < j.')
    table = {
        keys[key]: parse_number(position, limits.RECORD_DIGITS)
        for key, position in boundaries.items()
    }
    rule = ThresholdRule(problem.servers, BoundaryTable(table), parse_ties(ties))
    return Algorithm(
        TABLE_RULE,
        rule,
        rule,
        set_up_for=partial(table_rule, boundaries, ties),
        identity=rule_fields(rule),
    )


def rule_fields(rule: ThresholdRule) -> dict[str, Any]:
    """The keys of a record from which `table_rule` rebuilds the rule."""
    table = {f"{i},{j}": format_number(rule.boundary(i, j)) for i, j in pairs(len(rule.servers))}
    return {"boundaries": table, "ties": rule.ties}


def is_user_supplied(name: str) -> bool:
    """Whether a name is a user's: `file.py:function`, `python:function` or a saved automaton."""
    return ".py:" in name.lower() or name.startswith((PYTHON_CALLABLE, SAVED_AUTOMATON))
