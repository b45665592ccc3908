"""Records on disk. A file is always either the old content or the new, never a part."""

import gzip
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from adversary.records import fields
from adversary.records.documents import parse_json
from adversary.records.fields import Fields
from solvers.errors import InputError
from solvers.text import read_text

# Keys whose values are written without spaces, since they can run to megabytes.
_BULKY = ("strategy", "states", "debts", "prices", "automaton", "sequences")


class NewerFormat(InputError):
    """A later version saved the record, so this one can neither read it nor call it false."""


def read_record(path: Path) -> dict[str, Any]:
    record = parse_json(read_text(path), str(path))
    if not isinstance(record, dict):
        raise InputError(f"{path} is not a record: it must hold one JSON object.")
    version = str(record.get("format")).strip()
    if version.isascii() and version.isdigit() and int(version[:9]) > fields.FORMAT:
        raise NewerFormat(
            f"{path} has record format {version[:9]}, and this version reads up to "
            f"{fields.FORMAT}. Upgrade ofal-adversary."
        )
    return record


def record_files(folder: Path) -> Iterator[Path]:
    """The .json and .json.gz files anywhere below a folder, except hidden ones."""
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.name.lower().endswith((".json", ".json.gz")) and not hidden and not path.is_dir():
            yield path


def record_text(record: Fields) -> str:
    """One key to a line, so that a record reads well and its changes show in a diff."""
    lines = []
    for key, value in record.items():
        compact = (",", ":") if key in _BULKY else None
        lines.append(f" {json.dumps(key)}: {json.dumps(value, separators=compact)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_record(path: Path, record: Fields) -> None:
    content = record_text(record).encode()
    write_atomically(path, gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)


def write_atomically(path: Path, content: bytes | str) -> None:
    content = content.encode(errors="replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex}.partial")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def require_writable(path: Path) -> None:
    """Refuse a path that cannot be written, before a long run is spent on it."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder. Give a file name.")
    nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if (nearest != path and not nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write {path}: {nearest} is not a place that can be written.")
