"""Is this record true? `verify` and `load`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from adversary.api.objects import for_user
from adversary.inputs.algorithms import AlgorithmSpec, as_recorded, resolve
from adversary.inputs.problems import File
from adversary.records.check import Verdict, check, open_record
from adversary.records.files import read_record
from adversary.records.kinds.sequence import OF_WHAT_IT_CARRIES, Result
from adversary.records.record import Record
from solvers.errors import InputError, excerpt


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
    if isinstance(record, Record):
        record = record.record
    elif isinstance(record, str | os.PathLike):
        record = read_record(Path(record))
    elif not isinstance(record, Mapping):
        raise InputError(f"a record is a path, a result or a dict, not {excerpt(record)}.")
    parsed, verdict = check(record)
    if not isinstance(result := parsed, Result):
        return parsed, verdict
    if algorithm is not None:
        player = as_recorded(algorithm, record)
        with player.guard(None):
            parsed, verdict = check(record, player)
    tied = OF_WHAT_IT_CARRIES in verdict.notes and algorithm is not None
    if prove and verdict and (tied or not verdict.rechecked):
        from adversary.engines.prove.recheck import recheck_supremum

        known = (
            result.named_algorithm() if algorithm is None else resolve(algorithm, result.problem)
        )
        verdict = recheck_supremum(result, known, verdict)
    return (parsed if verdict else None), verdict


def load(path: File) -> Any:
    """Read a saved record, which must pass `verify`. Its class is that of its kind."""
    return for_user(open_record(path)[0])
