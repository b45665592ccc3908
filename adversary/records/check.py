"""Checking a record of any kind. Nothing in it is trusted; each kind has its own `check`."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from adversary.checker.real_root import RealRoot
from adversary.records import fields
from adversary.records.claims import check_claim
from adversary.records.fields import Fields
from adversary.records.files import read_record
from adversary.records.kinds import parse_record
from adversary.records.record import Record, UncheckedProof
from solvers.algorithms.online import Algorithm
from solvers.errors import AlgorithmError, InputError, LimitError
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
        """False if the record's upper bound was taken as saved."""
        return not any(isinstance(note, UncheckedProof) for note in self.notes)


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
    """The record if it is true, and the verdict. Only code passed as `algorithm` is run.

    A record past a limit is neither true nor false, and raises LimitError.
    """
    try:
        record = parse_record(keys)
        notes = record.check(algorithm, thorough)
        if "claim" in keys and record.HAS_ONE_PROBLEM:
            record, corrections = check_claim(record, fields.field(keys, "claim", dict))
            notes += corrections
    except (AlgorithmError, LimitError):
        raise
    except InputError as error:
        return None, Verdict(False, str(error))
    ratio = fields.ratio_field(keys) if record.HAS_ONE_PROBLEM else record.bounds.lower
    assert not isinstance(ratio, RealRoot)
    verdict = Verdict(True, ratio=ratio, notes=tuple(notes))
    return (record if verdict.rechecked else replace(record, rechecked=False)), verdict


def open_record(path: str | PathLike[str], thorough: bool = True) -> tuple[Record, Verdict]:
    """Read and check a file. Raises InvalidRecord if the record is false."""
    keys = read_record(Path(path))
    try:
        record, verdict = check(keys, thorough=thorough)
    except LimitError as error:
        raise error.at(path) from None
    if record is None:
        raise InvalidRecord(path, verdict.reason)
    return record, verdict
