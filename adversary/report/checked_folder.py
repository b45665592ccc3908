"""A results folder, read for the report. Each record is checked before anything shows it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from adversary.paper.bounds import catalogue_name
from adversary.paper.comparison import Comparison
from adversary.records.check import InvalidRecord, open_record
from adversary.records.contradictions import contradicted
from adversary.records.fields import digest
from adversary.records.files import record_files
from adversary.records.kinds.sequence import Result
from adversary.records.record import Record
from adversary.report.kinds import view_of
from adversary.report.kinds.sequence import SequenceView
from adversary.report.view import View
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
    views: dict[str, View[Any]] = field(default_factory=dict)
    invalid: list[Invalid] = field(default_factory=list)
    # Whether a proof is among the invalid because another record refutes it.
    contradicted: bool = False

    @cached_property
    def sequences(self) -> dict[str, Comparison]:
        found = [
            (name, it.comparison) for name, it in self.views.items() if isinstance(it, SequenceView)
        ]
        return dict(sorted(found, key=lambda it: _rank(it[1].result)))

    @cached_property
    def certificates(self) -> dict[str, Record]:
        """The records about every algorithm, by size."""
        others = [
            (name, it.record) for name, it in self.views.items() if name not in self.sequences
        ]
        return dict(sorted(others, key=lambda it: _size(it[1])))

    @cached_property
    def _versions(self) -> dict[str, set[object]]:
        versions: dict[str, set[object]] = {}
        for result in self.results:
            versions.setdefault(result.algorithm, set()).add(result.bounds.subject)
        return versions

    def label(self, result: Result) -> str:
        """The algorithm's name, and a mark of its version if the folder holds several."""
        if len(self._versions[result.algorithm]) == 1:
            return result.algorithm
        version = result.details.get("source_digest") or digest(result.bounds.subject)
        return f"{result.algorithm} (version {str(version)[:8]})"

    def series_name(self, result: Result) -> str:
        return "designed rule" if "design" in result.details else self.label(result)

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
                    (self.series_name(comparison.result), comparison.result.problem.k), name
                )
        return {name: self.sequences[name].result for name in chosen.values()}


def read_entries(folder: Path) -> Entries:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder of records.")
    entries = Entries(folder.resolve().name)
    for path in record_files(folder):
        name = path.relative_to(folder).as_posix()
        try:
            record, verdict = open_record(path, thorough=False)
            entries.views[name] = view_of(record, verdict.rechecked)
        except InvalidRecord as error:
            entries.invalid.append(Invalid(name, error.reason))
        except InputError as error:
            entries.invalid.append(Invalid(name, str(error).replace(str(path), "the file")))
    reasons = contradicted({name: view.record for name, view in entries.views.items()})
    for name, view in entries.views.items():
        if isinstance(view, SequenceView) and view.comparison.contradiction:
            reasons.setdefault(name, view.comparison.contradiction)
    for name, reason in reasons.items():
        entries.invalid.append(Invalid(name, reason))
        entries.contradicted = True
        del entries.views[name]
    if not (entries.views or entries.invalid):
        raise InputError(f"there are no records in {folder}.")
    return entries


def _size(record: Record) -> tuple[int, int]:
    return max(record.problem.capacities), record.problem.k


def _rank(result: Result) -> tuple[object, ...]:
    """By algorithm, with the numbers in a name in their natural order; then by k and capacity."""
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(12), result.algorithm)
    return catalogue_name(result.algorithm) == RANDOM_RULES, name, *reversed(_size(result))
