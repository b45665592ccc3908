"""A results folder, read for the report. Each record is checked before anything shows it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from adversary.api import InvalidRecord, load
from adversary.game.strategy import Strategy
from adversary.paper.bounds import family
from adversary.paper.comparison import Comparison, compared
from adversary.records.files import record_files
from adversary.records.result import Result
from solvers.errors import InputError

# Its many seeds would crowd out every other algorithm, so summaries show them as one.
RANDOM_RULES = "random-mpfs"


class Invalid(NamedTuple):
    name: str
    reason: str


@dataclass
class Entries:
    """Keyed by the file's path inside the folder."""

    # The folder's own name only, so that no output depends on where it is.
    folder: str
    sequences: dict[str, Comparison] = field(default_factory=dict)
    strategies: dict[str, Strategy] = field(default_factory=dict)
    invalid: list[Invalid] = field(default_factory=list)

    @property
    def results(self) -> list[Result]:
        return [comparison.result for comparison in self.sequences.values()]

    def path(self, name: str) -> str:
        return f"{self.folder}/{name}"

    def on_equal_gaps(self) -> dict[str, Result]:
        """For each algorithm and k, the record at the least capacity."""
        chosen: dict[tuple[str, int], str] = {}
        for name, comparison in self.sequences.items():
            if comparison.result.problem.equidistant:
                chosen.setdefault(
                    (series_name(comparison.result), comparison.result.problem.k), name
                )
        return {name: self.sequences[name].result for name in chosen.values()}


def series_name(result: Result) -> str:
    return "designed rule" if "design" in result.details else result.algorithm


def read_entries(folder: Path) -> Entries:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder of records.")
    entries = Entries(folder.resolve().name)
    for path in record_files(folder):
        name = path.relative_to(folder).as_posix()
        try:
            record = load(path)
            if isinstance(record, Strategy):
                entries.strategies[name] = record
            else:
                entries.sequences[name] = compared(record)
        except InvalidRecord as error:
            entries.invalid.append(Invalid(name, error.reason))
        except InputError as error:
            entries.invalid.append(Invalid(name, str(error).replace(str(path), "the file")))
    if not (entries.sequences or entries.strategies or entries.invalid):
        raise InputError(f"there are no records in {folder}.")
    entries.sequences = dict(sorted(entries.sequences.items(), key=lambda it: _rank(it[1].result)))
    by_size = sorted(entries.strategies.items(), key=lambda it: _size(it[1]))
    entries.strategies = dict(by_size)
    return entries


def _size(record: Result | Strategy) -> tuple[int, int]:
    return max(record.problem.capacities), record.problem.k


def _rank(result: Result) -> tuple[object, ...]:
    """By algorithm, with the numbers in a name in their natural order; then by k and capacity."""
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(12), result.algorithm)
    return family(result.algorithm) == RANDOM_RULES, name, *reversed(_size(result))
