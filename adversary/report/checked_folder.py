"""A folder of records, each checked before anything shows it."""

import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from adversary.records.check import InvalidRecord, open_record
from adversary.records.contradictions import contradicted_proofs
from adversary.records.fields import digest
from adversary.records.files import record_files
from adversary.records.record import Record
from adversary.report.kinds import view_of
from adversary.report.summaries.rows import RANDOM_RULES, RecordRow
from adversary.report.view import View
from solvers.errors import InputError


class InvalidFile(NamedTuple):
    name: str
    reason: str


@dataclass
class CheckedFolder:
    # Without the path to it, so that no output depends on where the folder is.
    name: str
    # The valid records, by their paths inside the folder.
    views: dict[str, View[Any]] = field(default_factory=dict)
    invalid: list[InvalidFile] = field(default_factory=list)
    # Whether a proof is among the invalid files because a sequence or a lower bound refutes it.
    has_contradiction: bool = False

    def add_record(self, record: Record, name: str) -> None:
        self.views[name] = view_of(record)

    def add_folder(self, path: Path, prefix: str = "") -> None:
        for file in record_files(path):
            self.add_file(file, prefix + file.relative_to(path).as_posix())

    def add_file(self, path: Path, name: str) -> None:
        try:
            self.add_record(open_record(path, thorough=False)[0], name)
        except InvalidRecord as error:
            self.invalid.append(InvalidFile(name, error.reason))
        except InputError as error:
            self.invalid.append(InvalidFile(name, str(error).replace(str(path), "the file")))

    def remove_contradicted_proofs(self) -> None:
        records = {name: view.record for name, view in self.views.items()}
        reasons = {name: why for name, view in self.views.items() if (why := view.contradiction())}
        for name, reason in (reasons | contradicted_proofs(records)).items():
            self.invalid.append(InvalidFile(name, reason))
            self.has_contradiction = True
            del self.views[name]

    @cached_property
    def rows(self) -> list[RecordRow]:
        """One for each valid record, in the order in which they were added."""
        rows = {name: replace(view.row(), record=name) for name, view in self.views.items()}
        versions: dict[str, set[Hashable]] = defaultdict(set)
        for name, row in rows.items():
            versions[row.algorithm].add(self.views[name].record.bounds.subject)
        return [
            replace(row, version=self._version(name)) if len(versions[row.algorithm]) > 1 else row
            for name, row in rows.items()
        ]

    @cached_property
    def sequence_rows(self) -> list[RecordRow]:
        return sorted((row for row in self.rows if row.kind == "sequence"), key=_algorithm_order)

    @cached_property
    def best_sequence_rows(self) -> list[RecordRow]:
        """One for each case, though several samplers, or names, may each have a record of it."""

        def merit(row: RecordRow) -> tuple[object, ...]:
            record = self.views[row.record].record
            return record.merit, not record.proposed_by, -len(row.algorithm)

        ascending = sorted(self.sequence_rows, key=merit)
        best = {self.views[row.record].record.case: row for row in ascending}
        names = {row.record for row in best.values()}
        return [row for row in self.sequence_rows if row.record in names]

    @cached_property
    def bound_rows(self) -> list[RecordRow]:
        """The rows about the best possible ratio, by capacity and then by k."""
        rows = (row for row in self.rows if row.status in ("lower bound", "upper bound"))
        return sorted(rows, key=lambda row: (max(row.problem.capacities), row.problem.k))

    @cached_property
    def family_rows(self) -> list[RecordRow]:
        return sorted((row for row in self.rows if row.kind == "family"), key=_algorithm_order)

    def _version(self, name: str) -> str:
        record = self.views[name].record
        return str(record.details.get("source_digest") or digest(record.bounds.subject))[:8]


def read_folder(path: Path) -> CheckedFolder:
    if not path.is_dir():
        raise InputError(f"{path} is not a folder of records.")
    folder = CheckedFolder(path.resolve().name)
    folder.add_folder(path)
    folder.remove_contradicted_proofs()
    if not (folder.views or folder.invalid):
        raise InputError(f"there are no records in {path}.")
    return folder


def _algorithm_order(row: RecordRow) -> tuple[object, ...]:
    """By name, with seed 2 before seed 10 and the random rules last; then by k and capacity."""
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(12), row.algorithm)
    return row.series == RANDOM_RULES, name, row.problem.k, max(row.problem.capacities)
