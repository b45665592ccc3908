"""The results folder: where a record goes, and that only a better one replaces it."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from adversary.records import fields
from adversary.records.check import check
from adversary.records.fields import Record
from adversary.records.files import NewerFormat, read_record, record_text, write_record
from solvers.errors import InputError

_LARGEST_PLAIN_FILE = 1_000_000
_LONGEST_NAME = 60


class Stored(NamedTuple):
    path: Path
    record: Record
    written: bool


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:8]


def _slug(text: str) -> str:
    slug = re.sub(r"[^A-Za-z0-9._-]+", "-", text).strip(".-")
    return slug if 0 < len(slug) <= _LONGEST_NAME else f"{slug[-40:].lstrip('.-')}-{_digest(text)}"


def _spelled(numbers: str) -> str:
    return numbers.replace("/", "over").replace("-", "minus")


def record_path(folder: Path, record: Record) -> Path:
    """For example grdy/k8-c2.json, idas/s0_1_3_7-c1.json or game/k5-c1.json."""
    servers, capacities = record["servers"], record["capacities"]
    if "metric" in record:
        layout = f"metric{_digest([record['metric'], servers])}-k{len(servers)}"
    elif servers == [str(j) for j in range(len(servers))]:
        layout = f"k{len(servers)}"
    else:
        layout = "s" + _spelled("_".join(servers))
    room = "_".join(map(str, capacities[:1] if len(set(capacities)) == 1 else capacities))
    return folder / _slug(_family(record)) / f"{_slug(f'{layout}-c{room}')}.json"


def _family(record: Record) -> str:
    if record["kind"] == "strategy":
        return "game"
    if "design" in record:
        return "design"
    if "boundaries" in record:
        return f"rule-{_digest([record['boundaries'], record['ties']])}"
    name: str = record["algorithm"]
    return re.sub(r"=([-\d/]+)", lambda m: "-" + _spelled(m[1]), name.replace(".py:", "-"))


def keep_best(folder: Path, record: Record) -> Stored:
    """Save the record unless the folder has one as good for the same case."""
    plain = record_path(folder, record)
    packed = plain.with_name(plain.name + ".gz")
    with _locked(plain.parent):
        for leftover in plain.parent.glob(f".{plain.name}.*.partial"):  # of a killed process
            leftover.unlink(missing_ok=True)
        for path in filter(Path.exists, (plain, packed)):
            saved = _comparable(path, record)
            if saved is None:
                _set_aside(path)
            elif _merit(saved) >= _merit(record):
                return Stored(path, saved, written=False)
        large = len(record_text(record)) > _LARGEST_PLAIN_FILE
        write_record(packed if large else plain, record)
        (plain if large else packed).unlink(missing_ok=True)
        return Stored(packed if large else plain, record, written=True)


def _merit(record: Record) -> tuple[Any, ...]:
    if "design" in record:  # the best rule is the one whose worst case is mildest
        return (-fields.ratio_field(record, "supremum"),)
    proved = "supremum" in record
    return proved, fields.ratio_field(record), -len(record.get("requests", ()))


def _comparable(path: Path, record: Record) -> Record | None:
    """The saved record, if it is true and about the very same algorithm and problem."""
    try:
        saved = read_record(path)
    except NewerFormat:
        raise
    except InputError:
        return None
    same = all(saved.get(key) == record.get(key) for key in ("kind", "algorithm", "source_digest"))
    same = same and ("design" not in record or {"design", "supremum"} <= set(saved))
    valid = same and check(saved).valid
    return saved if valid and fields.read_problem(saved) == fields.read_problem(record) else None


def _set_aside(path: Path) -> None:
    """A damaged record, or one of an earlier version of the user's code, is kept, not lost."""
    digest = hashlib.sha256(path.read_bytes()).hexdigest()[:8]
    path.replace(path.with_name(f"{path.name}.{digest}.old"))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """A lock on the folder itself leaves no file behind, and dies with its process."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if sys.platform == "win32":
            yield
            return
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX)
            yield
        finally:
            os.close(handle)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}.") from None
