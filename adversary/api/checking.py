"""Is this record true? `verify` and `load`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.records.check import Verdict, check, open_record
from adversary.records.files import read_record
from adversary.records.kinds.family import Family
from adversary.records.kinds.sequence import Result
from adversary.records.record import Record, UncheckedProof, UncheckedSource
from solvers.errors import InputError, LimitError, Notice, excerpt

if TYPE_CHECKING:
    from adversary.inputs.algorithms import AlgorithmSpec
    from adversary.inputs.problems import File


def verify(
    record: File | Mapping[str, Any] | Record,
    algorithm: AlgorithmSpec | None = None,
    *,
    prove: bool = False,
) -> Verdict:
    """Check every figure of a record. Code that the record names is never run; `algorithm` is.

    With `prove`, a supremum that the checker cannot reach by itself is proved again.
    """
    return examine(record, algorithm, prove)[1]


def examine(
    record: File | Mapping[str, Any] | Record, algorithm: AlgorithmSpec | None, prove: bool
) -> tuple[Record | None, Verdict]:
    """As `verify`, and also the record if it is valid."""
    if isinstance(record, str | os.PathLike):
        keys = read_record(Path(record))
        try:
            return examine(keys, algorithm, prove)
        except LimitError as error:
            raise error.at(record) from None
    if isinstance(record, Record):
        record = record.record
    elif not isinstance(record, Mapping):
        raise InputError(f"a record is a path, a result or a dict, not {excerpt(record)}.")
    parsed, verdict = check(record)
    if not isinstance(result := parsed, Result | Family):
        return parsed, verdict
    if algorithm is not None:
        from adversary.inputs.algorithms import as_recorded

        player = as_recorded(algorithm, record)
        with player.guard(None):
            parsed, verdict = check(record, player)
    if isinstance(result, Family):
        verdict = _prove_finds(result, algorithm, verdict) if prove and verdict else verdict
        return (parsed if verdict else None), verdict
    source_unchecked = any(isinstance(note, UncheckedSource) for note in verdict.notes)
    if (
        prove
        and verdict
        and (not verdict.rechecked or (source_unchecked and algorithm is not None))
    ):
        from adversary.api.rechecking import recheck_supremum
        from adversary.inputs.algorithms import locate

        setup = None if algorithm is None else locate(algorithm, Path())
        verdict = recheck_supremum(result, setup, verdict)
    return (parsed if verdict else None), verdict


def _prove_finds(family: Family, algorithm: AlgorithmSpec | None, verdict: Verdict) -> Verdict:
    """The family's verdict, once each of its proofs has been made again."""
    unproved = UncheckedProof | UncheckedSource
    notes = [note for note in verdict.notes if not isinstance(note, unproved)]
    for find in family.finds:
        if not (own := examine(find, algorithm, prove=True)[1]):
            return Verdict(False, f"the find at k={find.problem.k}: {own.reason}")
        notes += own.notes
    return replace(verdict, notes=tuple(dict.fromkeys(notes)))


def load(path: File) -> Any:
    """Read a saved record, which must pass `verify`. Its class is that of its kind.

    If its proof is too hard for `verify` to repeat, this warns, and its `rechecked` is False.
    """
    from adversary.api.public_records import for_user

    record, verdict = open_record(path)
    if not verdict.rechecked:
        warnings.warn(
            f"{path}: its supremum is as saved, and was not re-checked. "
            "adversary.verify(path, prove=True) proves it again.",
            Notice,
            stacklevel=2,
        )
    return for_user(record)
