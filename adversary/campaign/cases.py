"""A campaign file, read into the list of its cases."""

import hashlib
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from adversary.budget import Budget, parse_sampler
from adversary.campaign.expansion import expand_algorithm, expand_numbers
from adversary.clock import checked_seconds
from adversary.inputs.algorithms import Setup, locate
from adversary.inputs.problems import build_problem, problem_text
from adversary.records.claims import Claim, parse_claim
from adversary.records.documents import parse_toml
from solvers import limits
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import looks_like_number, parse_number, parse_whole
from solvers.model.problem import Problem
from solvers.text import read_text

FORMAT = 1
_CASE_KEYS = (
    "algorithm",
    "k",
    "servers",
    "metric",
    "capacity",
    "sampler",
    "seed",
    "trials",
    "seconds",
    "claim",
    "prove",
    "prove_up_to",
)
_SPELLINGS = {"algorithms": "algorithm", "capacities": "capacity", "cases": "case"}
# A case's own budget or layout replaces the shared one, whichever of these keys gives it.
_REPLACED_TOGETHER = ({"trials", "seconds"}, {"k", "servers"})


@dataclass(frozen=True)
class Case:
    """One search: an algorithm on a problem. It holds all that a worker needs to run it."""

    algorithm_name: str
    setup: Setup
    problem: Problem
    budget: Budget
    claim: Claim | None
    prove: bool
    prove_up_to: int

    @property
    def label(self) -> str:
        sampler = f", by {self.budget.sampler}" if self.budget.sampler else ""
        return f"{self.algorithm_name}, {problem_text(self.problem)}{sampler}"

    @property
    def key(self) -> str:
        """A hash of all that could change the outcome, the user's source included."""
        described = repr(({**vars(self), "setup": None}, getattr(self.setup, "args", ())))
        return hashlib.sha256(described.encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Campaign:
    name: str
    title: str
    cases: tuple[Case, ...]
    # Within the results: the group for new algorithms or "", and the table without its suffix.
    folder: str
    table: Path


def campaign_file(given: str) -> Path:
    """The path of a campaign. `standard` names the one that comes with the package."""
    if given != "standard" or Path(given).is_file():
        return Path(given)
    here = Path(__file__).resolve().parent
    installed = here / "standard.toml"
    return installed if installed.exists() else here.parents[1] / "experiments" / "standard.toml"


def read_campaign(path: Path) -> Campaign:
    """Every case of the file. Any mistake in it is refused here, before a search begins."""
    document = parse_toml(read_text(path, limits.CAMPAIGN_BYTES), str(path))
    place = str(path)
    try:
        shared = _with_standard_keys(document, also=("format", "title", "folder", "case"))
        if (version := parse_whole(shared.pop("format", FORMAT), "format")) > FORMAT:
            raise InputError(
                f"campaign format {version} is newer than this version reads. "
                "Upgrade ofal-adversary."
            )
        title, tables = str(shared.pop("title", path.stem)), _as_list(shared.pop("case", {}))
        folder = _folder_name(shared.pop("folder", ""))
        # All cases are counted before any is built, which takes far longer.
        groups, count = {}, 0
        for number, table in enumerate(tables, 1):
            place = f"{path}, case {number}"
            groups[place] = _read_group(table, shared, path.parent)
            count += groups[place].size
            limits.require_at_most(count, limits.CASES, "cases")
        if not count:
            raise InputError("there are no cases.")
        cases: dict[str, Case] = {}
        for place in groups:
            cases |= {case.key: case for case in _build_cases(groups[place], path.parent)}
    except InputError as error:
        raise error.at(place) from None
    return Campaign(path.stem, title, tuple(cases.values()), folder, Path(folder, path.stem))


def _folder_name(given: Any) -> str:
    if not (isinstance(given, str) and re.fullmatch(r"[A-Za-z0-9_-]{0,60}", given)):
        raise InputError(
            f'"folder" must be one name of letters, digits and dashes, not {excerpt(given)}.'
        )
    return given


class _Group(NamedTuple):
    """One [[case]] table, which stands for every combination of its alternatives."""

    keys: dict[str, Any]
    algorithms: list[str]
    samplers: list[str | None]
    # The alternatives for each argument of `build_problem`: k, servers, capacity and metric.
    problem_arguments: tuple[list[Any], ...]

    @property
    def size(self) -> int:
        problems = math.prod(map(len, self.problem_arguments))
        return len(self.algorithms) * len(self.samplers) * problems


def _read_group(table: Any, shared: dict[str, Any], folder: Path) -> _Group:
    if not isinstance(table, dict):
        raise InputError("write each case as a [[case]] table.")
    own = _with_standard_keys(table)
    replaced = [key for keys in _REPLACED_TOGETHER if own.keys() & keys for key in keys]
    keys = {key: value for key, value in shared.items() if key not in replaced} | own
    if "algorithm" not in keys:
        raise InputError('"algorithm" is missing.')
    algorithms = _alternatives(keys["algorithm"], expand_algorithm)
    counts = _alternatives(keys.get("k"), expand_numbers)
    for count in filter(None, counts):
        limits.require_at_most(parse_whole(count, "k"), limits.SERVERS, "servers")
    if "metric" in keys and isinstance(keys.get("servers"), list):
        layouts = [keys["servers"]]
    else:
        layouts = _layouts(keys.get("servers"), folder)
    capacities = _alternatives(keys.get("capacity"), expand_numbers)
    metrics = [name and folder / str(name) for name in _as_list(keys.get("metric"))]
    samplers = [parse_sampler(name) for name in _as_list(keys.get("sampler", "plans"))]
    return _Group(
        keys, list(map(str, algorithms)), samplers, (counts, layouts, capacities, metrics)
    )


def _with_standard_keys(table: Mapping[str, Any], also: tuple[str, ...] = ()) -> dict[str, Any]:
    """The table with each key in its one spelling. An unknown key is refused."""
    standard = {}
    for given, value in table.items():
        key = _SPELLINGS.get(given, given.replace("-", "_"))
        if key not in (*_CASE_KEYS, *also):
            raise unknown("key", given, (*_CASE_KEYS, *also))
        if key in standard:
            raise InputError(f'"{key}" is given twice.')
        standard[key] = value
    return standard


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _alternatives(value: Any, expand: Callable[[str], list[str]]) -> list[Any]:
    """The entries of a list, or a lone value, with the ranges in texts expanded."""
    alternatives: list[Any] = []
    for entry in _as_list(value):
        alternatives += expand(entry) if isinstance(entry, str) else [entry]
        limits.require_at_most(len(alternatives), limits.CASES, "cases")
    return alternatives


def _layouts(value: Any, folder: Path) -> list[Any]:
    """A flat list of numbers is one layout. Files are found beside the campaign file."""
    entries = _as_list(value)
    if value is not None and all(looks_like_number(str(entry)) for entry in entries):
        return [entries]
    return [
        folder / entry if isinstance(entry, str) and os.path.isfile(folder / entry) else entry
        for entry in entries
    ]


def _build_cases(group: _Group, folder: Path) -> Iterator[Case]:
    keys = group.keys
    if not isinstance(prove := keys.get("prove", False), bool):
        raise InputError(f'"prove" must be true or false, not {excerpt(prove)}.')
    seconds = checked_seconds(float(parse_number(keys["seconds"]))) if "seconds" in keys else None
    trials = parse_whole(keys["trials"], "trials") if "trials" in keys else None
    seed = parse_whole(keys.get("seed", 0), "the seed", least=0)
    budgets = [Budget(seed, seconds, trials, sampler=sampler) for sampler in group.samplers]
    prove_up_to = parse_whole(keys.get("prove_up_to", 0), "prove_up_to", least=0)
    combinations = product(*group.problem_arguments) if group.size else ()
    problems = [build_problem(*arguments) for arguments in combinations]
    for name in group.algorithms:
        setup = locate(name, folder, seconds)
        for budget, problem in product(budgets, problems):
            claim = parse_claim(keys["claim"], problem) if "claim" in keys else None
            yield Case(name, setup, problem, budget, claim, prove, prove_up_to)
