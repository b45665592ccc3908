"""Reading a text file however it was saved. Every file that a user gives comes through here."""

import codecs
import gzip
import io
import warnings
import zlib
from pathlib import Path

from solvers import limits
from solvers.errors import InputError, Notice

# UTF-32 first: its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
        if content.startswith(b"\x1f\x8b") and len(content) <= limits.FILE_BYTES:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path} is larger than the limit, {limits.FILE_BYTES // 2**20} MB.")
    text, encoding = _decoded(content)
    if text is None or "\0" in text or content.startswith(b"PK\x03\x04"):
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text, CSV or JSON.")
    if not encoding.startswith("utf"):
        # Digits are the same in every legacy code page, so a wrong guess can only misspell a name.
        message = (
            f"{path} is not UTF-8, and was read as {encoding}. If names look wrong, resave it."
        )
        warnings.warn(message, Notice, stacklevel=2)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decoded(content: bytes) -> tuple[str | None, str]:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:200]:
        little_endian = content[1:200:2].count(0) >= content[:200:2].count(0)
        encodings = ["utf-16-le" if little_endian else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            return content.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return None, ""
