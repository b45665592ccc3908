"""One cell of a table: where it came from, and the number that it holds."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from solvers.errors import InputError, excerpt
from solvers.model.numbers import looks_like_number, normalise_digits, parse_number

# The decimal mark that a file's numbers agree on. "either": both fit. "mixed": neither does.
Mark = Literal[".", ",", "either", "mixed"]
LENGTH_UNITS = {"km", "m", "cm", "mm", "mi", "ft", "yd", "mile", "yard", "milepost", "chainage"}
LENGTH_UNITS |= {"meter", "metre", "kilometer", "kilometre"}
# How numpy prints a scalar inside a list or a dict.
NUMPY_SCALAR = re.compile(r"np\.(?:float|u?int)\d+\(([^()]*)\)")

_NUMBER_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019\u00a0\u202f])\d{{3}}"
        rf"((?P=group)\d{{3}})*)([{mark}]\d+)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(rf"(.*\d) ?({'|'.join(LENGTH_UNITS)})s?")
_MISSING = re.compile(r"(?i)|n/?a|n\.a\.|<na>|nan|null|none|nil|missing|tbd|[-\u2013\u2014?.]+|#.+")


class Limit(NamedTuple):
    most: int
    what: str


class Source(NamedTuple):
    """A file or an argument, and how many rows and columns of data it may have."""

    name: str
    rows: Limit
    columns: Limit
    # Names in a Python object are taken as they are. In a file, letter case does not count.
    verbatim: bool = False


class SourceLine(NamedTuple):
    source: Source
    # Such as "line 4".
    label: str
    text: str = ""

    @property
    def place(self) -> str:
        return f"{self.source.name}, {self.label}"


@dataclass(eq=False, slots=True)
class Cell:
    """Cells compare by identity, so that a reading can say exactly which ones it used."""

    text: str
    line: SourceLine
    mark: Mark = "."

    @property
    def is_number(self) -> bool:
        return is_number(self.text)

    @property
    def is_missing(self) -> bool:
        return bool(_MISSING.fullmatch(self.text))

    @property
    def lower(self) -> str:
        return self.text.casefold()

    @property
    def key(self) -> str:
        """Two cells name the same point if their keys are equal."""
        return self.text if self.line.source.verbatim else self.lower

    def with_text(self, text: str) -> "Cell":
        return Cell(text, self.line, self.mark)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.line.place}: {message}")

    def number(self) -> Fraction:
        spellings = _plain_spellings(self.text)
        if not self.text:
            raise self.error("a cell is empty where a number belongs.")
        if self.mark == "either" and len(set(spellings.values())) > 1:
            decimal, whole = sorted(spellings.values(), key=lambda text: "." not in text)
            raise self.error(
                f'"{self.text}" could be {decimal} or {whole}. Write the one that you mean, '
                "with no thousands separator, or with another number of decimals."
            )
        if self.mark == "mixed" and "," in self.text:
            raise self.error(
                f"{excerpt(self.text)} has a comma, and another number a decimal point. "
                "Use one decimal mark."
            )
        text = spellings.get(self.mark) or next(iter(spellings.values()), self.text)
        # numpy.savetxt writes the float 0.1 as 1.000000000000000056e-01.
        if re.fullmatch(r"-?\d\.\d{18}e[+-]\d\d", text) and f"{float(text):.18e}" == text:
            text = repr(float(text))
        try:
            return parse_number(text)
        except InputError as error:
            raise error.at(self.line.place) from None


Row = list[Cell]


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """Whether it is written as one, with any decimal mark, and perhaps a unit of length."""
    bare = found[1] if (found := _WITH_UNIT.fullmatch(text)) else text
    return (len(bare) < 1000 and looks_like_number(bare)) or bool(_plain_spellings(bare))


def _plain_spellings(text: str) -> dict[str, str]:
    """For each decimal mark that fits, the number with a point and no thousands separators."""
    text, spellings = normalise_digits(text), {}
    for mark, pattern in _NUMBER_WITH_MARK.items():
        if found := pattern.fullmatch(text):
            spellings[mark] = text.replace(found["group"] or "_", "").replace(",", ".")
    return spellings


def decimal_mark(texts: Iterable[str], separator: str) -> Mark:
    """The mark that fits every number. Between semicolons, 1.250 may well mean 1250."""
    marked = {
        text.rstrip("abcdefghijklmnopqrstuvwxyz ") for text in texts if re.search("[.,]", text)
    }
    numbers = {text: marks for text in marked if (marks := _plain_spellings(text))}
    fitting = [mark for mark in ".," if all(mark in marks for marks in numbers.values())]
    if len(fitting) == 2:
        return "either" if separator == ";" or any("," in text for text in numbers) else "."
    return "." if fitting == ["."] else "," if fitting else "mixed"


def without_unit(cells: Row) -> Row:
    """The cells less their unit of length, which must be the same in all that hold a number."""
    parts = {cell: _WITH_UNIT.fullmatch(cell.text) for cell in cells if cell.is_number}
    units = {found and found[2]: cell for cell, found in reversed(parts.items())}
    if len(units) > 1:
        one, other = sorted(units.values(), key=cells.index)[:2]
        raise other.error(f"the units of {excerpt(one.text)} and {excerpt(other.text)} differ.")
    return [cell.with_text(found[1]) if (found := parts.get(cell)) else cell for cell in cells]


def clean(text: str) -> str:
    """Trim the text. An accented letter can be saved in two ways, which must name one point."""
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff"))


def counts_up(cells: Row) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell.text == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def pad(row: Row, width: int) -> Row:
    return row + [row[0].with_text("")] * (width - len(row))
