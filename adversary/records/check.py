"""The checker's front door. It trusts nothing in a record; each kind has its own check."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from adversary.records import fields
from adversary.records.claims import check_claim
from adversary.records.fields import Fields
from adversary.records.files import read_record
from adversary.records.kinds import parse_record
from adversary.records.record import NOT_RECHECKED, Record
from solvers.algorithms.online import Algorithm
from solvers.errors import AlgorithmError, InputError
from solvers.model.numbers import Ratio


@dataclass(frozen=True)
class Verdict:
    """Whether a record is true. `notes` say what was left unchecked, and what else was seen."""

    valid: bool
    reason: str = ""
    ratio: Ratio | None = None
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid

    @property
    def rechecked(self) -> bool:
        return not any(NOT_RECHECKED in note for note in self.notes)


class InvalidRecord(InputError):
    """The file is a record, but not a true one."""

    def __init__(self, path: object, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"{self.path} is invalid: {self.reason}"


def check(
    keys: Fields, algorithm: Algorithm | None = None, thorough: bool = True
) -> tuple[Record | None, Verdict]:
    """The record if it is true, and the verdict. Only code passed as `algorithm` is run."""
    try:
        record = parse_record(keys)
        notes = record.check(algorithm, thorough)
        if "claim" in keys:
            bounds = record.bounds
            check_claim(
                fields.field(keys, "claim", dict), record.problem, bounds.lower or 1, bounds.upper
            )
    except AlgorithmError:
        raise
    except InputError as error:
        return None, Verdict(False, str(error))
    return record, Verdict(True, ratio=fields.ratio_field(keys), notes=tuple(notes))


def open_record(path: str | PathLike[str], thorough: bool = True) -> tuple[Record, Verdict]:
    record, verdict = check(read_record(Path(path)), thorough=thorough)
    if record is None:
        raise InvalidRecord(path, verdict.reason)
    return record, verdict
