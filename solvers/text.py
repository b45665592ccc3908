"""Reading a text file however it was saved. Every file that a user gives comes through here."""

import codecs
import gzip
import warnings
import zlib
from pathlib import Path

from solvers import limits
from solvers.errors import InputError, LimitError, Notice

# UTF-32 first: its little-endian mark starts like UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP_START, _ZIP_START = b"\x1f\x8b", b"PK\x03\x04"
_ADVICE = "Save it as UTF-8 text, CSV or JSON."


def read_text(path: Path, most_bytes: int = limits.FILE_BYTES) -> str:
    """The file's text, unpacked if it is gzipped, with every line ending in a line feed."""
    text, encoding = _decode(_read_bytes(path, most_bytes), path)
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"{path} is not a text file: line {line} has a NUL byte. {_ADVICE}")
    if not encoding.startswith("utf"):
        # Digits are the same in every legacy code page, so a wrong guess can only misspell a name.
        message = (
            f"{path} is not UTF-8, and was read as {encoding}. If names look wrong, resave it."
        )
        warnings.warn(message, Notice, stacklevel=2)
    # One step at a time, so that no more than two copies of a large text exist at once.
    text = text.lstrip("\ufeff")
    text = text.replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    return text.rstrip("\x1a")  # DOS ends a file with Ctrl-Z


def _read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP_START else file
            content = stream.read(most_bytes + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"cannot read {str(path)!r}: no file can have that name.") from None
    if len(content) > most_bytes:
        raise LimitError(f"{path} is larger than the limit, {most_bytes // 2**20} MB.")
    return content


def _decode(content: bytes, path: Path) -> tuple[str, str]:
    """The text and the name of its encoding."""
    for encoding in () if content.startswith(_ZIP_START) else _likely_encodings(content):
        try:
            return content.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path} is not a text file. {_ADVICE}")


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return [encoding]
    # Without a mark, UTF-16 shows in the zero byte of each digit, separator and line end.
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if len(content) % 2 == 0 and abs(even - odd) > max(1, len(content[:200]) // 16):
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", "cp1252", "latin-1"]
