"""A campaign file, read into the list of its cases."""

import hashlib
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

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
_MOST_CASES = 10_000
_SETTINGS = (
    "algorithm",
    "k",
    "servers",
    "metric",
    "capacity",
    "seed",
    "trials",
    "seconds",
    "claim",
    "prove",
    "prove_up_to",
)
_SPELLINGS = {"algorithms": "algorithm", "capacities": "capacity", "cases": "case"}
_RIVALS = ({"trials", "seconds"}, {"k", "servers"})
_RANGE = re.compile(r"(\d+)\.\.(\d+)")


@dataclass(frozen=True)
class Case:
    name: str
    setup: Setup
    problem: Problem
    seed: int
    trials: int | None
    seconds: float | None
    claim: Claim | None
    prove: bool
    prove_up_to: int

    @property
    def label(self) -> str:
        return f"{self.name}, {problem_text(self.problem)}"

    @property
    def key(self) -> str:
        """Changes with anything that could change the outcome, the user's source included."""
        described = repr(({**vars(self), "setup": None}, getattr(self.setup, "args", ())))
        return hashlib.sha256(described.encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Campaign:
    name: str
    title: str
    cases: tuple[Case, ...]


def campaign_file(given: str) -> Path:
    """`standard` names the campaign that comes with the package."""
    if given != "standard" or Path(given).is_file():
        return Path(given)
    here = Path(__file__).resolve().parent
    installed = here / "standard.toml"
    return installed if installed.exists() else here.parents[1] / "experiments" / "standard.toml"


def read_campaign(path: Path) -> Campaign:
    document = parse_toml(read_text(path), str(path))
    where = str(path)
    try:
        document = _checked_keys(document, ("format", "title", "case"))
        if (version := parse_whole(document.pop("format", FORMAT), "format")) > FORMAT:
            raise InputError(
                f"campaign format {version} is newer than this version reads. "
                "Upgrade ofal-adversary."
            )
        title, groups = str(document.pop("title", path.stem)), _listed(document.pop("case", {}))
        cases: dict[str, Case] = {}
        for number, group in enumerate(groups, 1):
            where = f"{path}, case {number}"
            if not isinstance(group, dict):
                raise InputError("write each case as a [[case]] table.")
            for case in _expanded(_merged(document, _checked_keys(group)), path.parent, len(cases)):
                cases[case.key] = case
        if not cases:
            raise InputError("there are no cases.")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return Campaign(path.stem, title, tuple(cases.values()))


def _checked_keys(table: Mapping[str, Any], also: tuple[str, ...] = ()) -> dict[str, Any]:
    checked = {}
    for given, value in table.items():
        key = _SPELLINGS.get(given, given.replace("-", "_"))
        if key not in (*_SETTINGS, *also):
            raise unknown("key", given, (*_SETTINGS, *also))
        if key in checked:
            raise InputError(f'"{key}" is given twice.')
        checked[key] = value
    return checked


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A case's own budget or layout replaces the shared one, whichever key gives it."""
    replaced = [key for keys in _RIVALS if own.keys() & keys for key in keys]
    return {**{key: value for key, value in shared.items() if key not in replaced}, **own}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _alternatives(value: Any) -> list[Any]:
    """Each entry of a list, with `2..12` in a text standing for each number in turn."""
    spread = []
    for entry in _listed(value):
        if isinstance(entry, str) and len(entry) < 200 and (found := _RANGE.search(entry)):
            first, last = int(found[1]), int(found[2])
            limits.require_at_most(last - first + 1, _MOST_CASES, "cases")
            if last < first:
                raise InputError(f"the range {excerpt(found[0])} is empty.")
            spread += [_RANGE.sub(str(number), entry, count=1) for number in range(first, last + 1)]
        else:
            spread.append(entry)
    return spread


def _layouts(value: Any, folder: Path) -> list[Any]:
    """A flat list of numbers is one layout. Files are found beside the campaign file."""
    entries = _listed(value)
    if value is not None and all(looks_like_number(str(entry)) for entry in entries):
        return [entries]
    return [
        folder / it if isinstance(it, str) and os.path.isfile(folder / it) else it for it in entries
    ]


def _expanded(settings: dict[str, Any], folder: Path, so_far: int) -> Iterator[Case]:
    if "algorithm" not in settings:
        raise InputError('"algorithm" is missing.')
    if not isinstance(prove := settings.get("prove", False), bool):
        raise InputError(f'"prove" must be true or false, not {excerpt(prove)}.')
    seconds = (
        checked_seconds(float(parse_number(settings["seconds"]))) if "seconds" in settings else None
    )
    trials = parse_whole(settings["trials"], "trials") if "trials" in settings else None
    seed = parse_whole(settings.get("seed", 0), "the seed", least=0)
    up_to = parse_whole(settings.get("prove_up_to", 0), "prove_up_to", least=0)
    names = [str(name) for name in _alternatives(settings["algorithm"])]
    metrics = [it and folder / str(it) for it in _listed(settings.get("metric"))]
    if "metric" in settings and isinstance(settings.get("servers"), list):
        layouts = [settings["servers"]]
    else:
        layouts = _layouts(settings.get("servers"), folder)
    choices = (
        _alternatives(settings.get("k")),
        layouts,
        _alternatives(settings.get("capacity")),
        metrics,
    )
    limits.require_at_most(so_far + len(names) * math.prod(map(len, choices)), _MOST_CASES, "cases")
    problems = [build_problem(*choice) for choice in product(*choices)]
    for name in names:
        setup = locate(name, folder, seconds)
        for problem in problems:
            claim = parse_claim(settings["claim"], problem) if "claim" in settings else None
            yield Case(name, setup, problem, seed, trials, seconds, claim, prove, up_to)
