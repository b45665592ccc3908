"""One cell of a table: where it came from, and the number that it holds."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from string import ascii_lowercase
from typing import Literal, NamedTuple

from solvers.errors import InputError, excerpt
from solvers.model.numbers import looks_like_number, normalise_digits, parse_number

# The decimal mark that a file's numbers agree on. "either": both fit. "mixed": neither does.
Mark = Literal[".", ",", "either", "mixed"]
# Each unit of length that is known, and its symbol. A chainage may be in any.
_SYMBOL = {unit: unit for unit in ("km", "m", "cm", "mm", "mi", "ft", "yd")}
_SYMBOL |= {"meter": "m", "metre": "m", "kilometer": "km", "kilometre": "km"}
_SYMBOL |= {"mile": "mi", "milepost": "mi", "yard": "yd", "chainage": ""}
LENGTH_UNITS = set(_SYMBOL)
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

    @property
    def words(self) -> set[str]:
        """The words of a heading such as ServerPositions or position_km, in the singular too."""
        parts = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.text).casefold())
        return {*parts, *(part.removesuffix("s") for part in parts if len(part) > 3)}

    def with_text(self, text: str) -> "Cell":
        return Cell(text, self.line, self.mark)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.line.place}: {message}")

    def length(self) -> Fraction:
        """Its number, less any unit. `common_unit` checks that the others have the same."""
        return self.with_text(_split_unit(self.text)[0]).number()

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
    bare = _split_unit(text)[0]
    return (len(bare) < 1000 and looks_like_number(bare)) or bool(_plain_spellings(bare))


def _split_unit(text: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], _SYMBOL[found[2]]) if found else (text, "")


def _plain_spellings(text: str) -> dict[str, str]:
    """For each decimal mark that fits, the number with a point and no thousands separators."""
    text, spellings = normalise_digits(text), {}
    for mark, pattern in _NUMBER_WITH_MARK.items():
        if found := pattern.fullmatch(text):
            spellings[mark] = text.replace(found["group"] or "_", "").replace(",", ".")
    return spellings


def decimal_mark(texts: Iterable[str], separator: str) -> Mark:
    """The mark that fits every number. Between semicolons, 1.250 may well mean 1250."""
    marked = {text.rstrip(ascii_lowercase + " ") for text in texts if re.search("[.,]", text)}
    numbers = {text: marks for text in marked if (marks := _plain_spellings(text))}
    fitting = [mark for mark in ".," if all(mark in marks for marks in numbers.values())]
    if len(fitting) == 2:
        return "either" if separator == ";" or any("," in text for text in numbers) else "."
    return "." if fitting == ["."] else "," if fitting else "mixed"


def common_unit(cells: Row, heading: Sequence[Cell] = ()) -> str:
    """The unit that all the numbers have, or else the one that their heading names, or ""."""
    numbers = [cell for cell in cells if cell.is_number]
    units = [_split_unit(cell.text)[1] for cell in numbers]
    for cell, unit in zip(numbers, units, strict=True):
        if unit != units[0]:
            first = excerpt(numbers[0].text)
            raise cell.error(f"the units of {first} and {excerpt(cell.text)} differ.")
    named = {_SYMBOL[word] for cell in heading for word in cell.words & LENGTH_UNITS}
    return units[0] if any(units) else named.pop() if len(named) == 1 else ""


def lengths_in(cells: Row) -> list[Fraction]:
    common_unit(cells)
    return [cell.length() for cell in cells]


def clean(text: str) -> str:
    """Trim the text. An accented letter can be saved in two ways, which must name one point."""
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff"))


def counts_up(cells: Row) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell.text == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def pad(row: Row, width: int) -> Row:
    return row + [row[0].with_text("")] * (width - len(row))
