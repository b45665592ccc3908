"""The results folder: where a record goes, and that only a better one replaces it."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from adversary.budget import OPTUNA_SAMPLERS
from adversary.records import fields
from adversary.records.check import open_record
from adversary.records.contradictions import bounds_cross, contradiction
from adversary.records.coverage import FLAGS, GIVEN
from adversary.records.fields import digest, for_file_name
from adversary.records.files import (
    NewerFormat,
    read_record,
    record_text,
    write_atomically,
    write_record,
)
from adversary.records.kinds import kind_of, parse_record
from adversary.records.record import AUTOMATA, Bounds, Record
from solvers.errors import InputError
from solvers.model.problem import Problem

_LARGEST_PLAIN_FILE = 1_000_000
_LONGEST_NAME = 60
_GROUP_MARKER = ".group"


class Stored(NamedTuple):
    """Where the best record of a case now is, and whether it is the new one."""

    path: Path
    written: bool
    # Proofs that were set aside, and why.
    contradictions: list[str]


def _slug(text: str) -> str:
    """A safe file name. A long one is cut, and ends in a digest so that it stays unique."""
    slug = re.sub(r"[^A-Za-z0-9._-]+", "-", text).strip(".-")
    return slug if 0 < len(slug) <= _LONGEST_NAME else f"{slug[-40:].lstrip('.-')}-{digest(text)}"


def _layout_name(problem: Problem) -> str:
    keys = fields.problem_fields(problem)
    if "metric" in keys:
        return f"metric{digest([keys['metric'], keys['servers']])}-k{problem.k}"
    if problem.servers == tuple(range(problem.k)):
        return f"k{problem.k}"
    return "s" + for_file_name("_".join(keys["servers"]))


def record_path(folder: Path, record: Record, group: str = "") -> Path:
    """For example grdy/k8-c2.json, idas/s0_1_3_7-c1.json or game/k5-c1.json.

    The finds of one of Optuna's samplers have a subfolder, as in grdy/cmaes/k8-c1.json.
    """
    layout = record.layout_name or _layout_name(record.problem)
    name = f"{layout}-c{record.capacity_text.replace(',', '_')}"
    subfolder = _subfolder(folder, _slug(record.folder_name), group)
    return subfolder / record.proposed_by / f"{_slug(name)}.json"


def _subfolder(folder: Path, name: str, group: str) -> Path:
    """The subfolder of this name, wherever it already is: at the top, or in a group.

    A new one is made in `group`. Seeds go together, as random-mpfs/seed-3, unless an earlier
    version has already made random-mpfs-seed-3.
    """
    seeded = re.fullmatch(r"(.+)-(seed-\d+)", name)
    own = Path(*seeded.groups()) if seeded else Path(name)
    places = [folder / name, folder / own, *(base / own for base in _groups(folder))]
    return next(filter(os.path.isdir, places), folder / group / own)


def _groups(folder: Path) -> list[Path]:
    return sorted(marker.parent for marker in folder.glob(f"*/{_GROUP_MARKER}"))


def make_group(folder: Path, group: str) -> None:
    """Make a subfolder that holds the folders of several algorithms, where all saves find them."""
    text = "This file tells `adversary` to look in this folder too for an algorithm's records.\n"
    write_atomically(folder / group / _GROUP_MARKER, text)


def keep_best(folder: Path, record: Record, group: str = "") -> Stored:
    """Save the record unless the folder has one as good for the same case, or refutes it.

    If its algorithm has no subfolder yet, that is made inside `group`: see `make_group`.
    """
    plain = record_path(folder, record, group)
    packed = plain.with_name(plain.name + ".gz")
    with _folder_lock(plain.parent):
        for leftover in plain.parent.glob(f".{plain.name}.*.partial"):  # of a killed process
            leftover.unlink(missing_ok=True)
        refuted, contradictions = set_aside_refuted(folder, record)
        if refuted:
            aside = plain.with_name(f"{plain.name}.{digest(record.record)}.old")
            write_record(aside, record.record)
            return Stored(aside, False, contradictions)
        for path in filter(Path.exists, (plain, packed)):
            saved = _read_if_true(path)
            if saved is None or saved.case != record.case:
                _set_aside(path)
            elif saved.is_as_good_as(record) and _passes_check(saved):
                return Stored(path, False, contradictions)
            elif saved.is_as_good_as(record):
                _set_aside(path)
        keys = record.record
        large = len(record_text(keys)) > _LARGEST_PLAIN_FILE
        write_record(packed if large else plain, keys)
        (plain if large else packed).unlink(missing_ok=True)
        return Stored(packed if large else plain, True, contradictions)


def set_aside_refuted(folder: Path, record: Record) -> tuple[bool, list[str]]:
    """Set aside the saved proofs that the record refutes.

    Returns whether a saved record refutes this one's proof, and a message for each conflict.
    """
    refuted, messages, bounds = False, [], record.bounds
    for path in _files_on_same_servers(folder, record):
        with suppress(InputError, OSError):
            stated = _stated_bounds(path, _version_of(path))
            if not (bounds_cross(stated, bounds) or bounds_cross(bounds, stated)):
                continue
            saved = parse_record(read_record(path))
            if reason := contradiction(saved, record):
                messages.append(f"the proof in {path} is false and was set aside: {reason}.")
                _set_aside(path)
            elif (reason := contradiction(record, saved)) and _passes_check(saved):
                messages.append(f"this proof is false and was set aside: {reason} ({path}).")
                refuted = True
    return refuted, messages


@lru_cache(maxsize=4096)
def _stated_bounds(path: Path, _version: tuple[int, ...]) -> Bounds:
    """Remembered while the file is unchanged, since a campaign asks at every save."""
    keys = read_record(path)
    return kind_of(keys).stated_bounds(keys)


def _version_of(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _files_on_same_servers(folder: Path, record: Record) -> list[Path]:
    """The files that may be about the same servers, or a class. A long layout's name is hashed."""
    layout, own = _layout_name(record.problem), record_path(folder, record)
    patterns = [f"{layout}-c*" if len(layout) < _LONGEST_NAME - 4 else "*"]
    patterns += [f"{spaces}-k{record.problem.k}-c*" for spaces in FLAGS]
    paths = set(own.parent.glob(f"{own.name}*"))
    if record.bounds.upper_spaces != GIVEN:  # any find for the algorithm may refute it
        paths.update(own.parent.rglob("*"))
    for base in (folder, *_groups(folder)):
        for subfolders in ("*", "*/seed-*"):
            for sampler, pattern in product((".", *OPTUNA_SAMPLERS), patterns):
                paths.update(base.glob(f"{subfolders}/{sampler}/{pattern}"))
    # Automata are skipped: the checker has proved their ratios, and a large one is slow to read.
    return sorted(
        path
        for path in paths
        if path.name.endswith((".json", ".gz")) and path.parent.name != AUTOMATA
    )


def _read_if_true(path: Path) -> Record | None:
    try:
        return open_record(path, thorough=False)[0]
    except NewerFormat:
        raise
    except InputError:
        return None


def _passes_check(record: Record) -> bool:
    try:
        record.check(None, thorough=record.folder_name == AUTOMATA)
    except InputError:
        return False
    return True


def _set_aside(path: Path) -> None:
    """Rename a file to end in .old. A damaged, refuted or outdated record is never deleted."""
    mark = hashlib.sha256(path.read_bytes()).hexdigest()[:8]
    path.replace(path.with_name(f"{path.name}.{mark}.old"))


@contextmanager
def _folder_lock(folder: Path) -> Iterator[None]:
    """Keep other saves out. Locking the folder itself leaves no file behind, even after a kill."""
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
