"""One cell of a table, and the number that it holds in the file's way of writing numbers."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Literal, NamedTuple

from solvers.errors import InputError, excerpt
from solvers.model.numbers import looks_like_number, normalise_digits, parse_number

# The decimal mark, if the file's numbers agree on one.
Mark = Literal[".", ",", "either", "mixed"]

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019\u00a0\u202f])\d{{3}}"
        rf"((?P=group)\d{{3}})*)([{mark}]\d+)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_MISSING = re.compile(r"(?i)|n/?a|n\.a\.|<na>|nan|null|none|nil|missing|tbd|[-\u2013\u2014?.]+|#.+")


class Cell(NamedTuple):
    text: str
    # Where it stands, for messages: 'servers.csv, line 4'.
    place: str
    mark: Mark = "."

    @property
    def numeric(self) -> bool:
        return looks_like_number(self.text) or bool(_readings(self.text))

    @property
    def missing(self) -> bool:
        return bool(_MISSING.fullmatch(self.text))

    @property
    def word(self) -> str:
        return self.text.casefold()

    def number(self) -> Fraction:
        readings = _readings(self.text)
        with at(self):
            if not self.text:
                raise InputError("a cell is empty where a number belongs.")
            if self.mark == "either" and len(set(readings.values())) > 1:
                either, other = sorted(readings.values(), key=lambda it: "." not in it)
                raise InputError(
                    f'"{self.text}" could be {either} or {other}. Write the one that you mean, '
                    "with no thousands separator, or with another number of decimals."
                )
            if self.mark == "mixed" and "," in self.text:
                raise InputError(
                    f"{excerpt(self.text)} has a comma, and another number a decimal point. "
                    "Use one decimal mark."
                )
            plain = readings.get(self.mark) or next(iter(readings.values()), self.text)
            return parse_number(_as_python_prints(plain))


Row = list[Cell]


def _readings(text: str) -> dict[str, str]:
    """The number spelled plainly, for each decimal mark that allows it."""
    text, readings = normalise_digits(text), {}
    for mark, spelling in _SPELLINGS.items() if len(text) < 1000 else ():
        if found := spelling.fullmatch(text):
            readings[mark] = text.replace(found["group"] or "_", "").replace(",", ".")
    return readings


def _as_python_prints(text: str) -> str:
    """numpy.savetxt writes the float 0.1 as 1.000000000000000056e-01."""
    if re.fullmatch(r"-?\d\.\d{18}e[+-]\d\d", text) and f"{float(text):.18e}" == text:
        return repr(float(text))
    return text


def decimal_mark(texts: Iterable[str], separator: str) -> Mark:
    """Where semicolons separate, 1.250 may well be a thousand and more."""
    marked = [it for it in texts if ("." in it or "," in it) and _readings(it)]
    fitting = [mark for mark in _SPELLINGS if all(mark in _readings(it) for it in marked)]
    if len(fitting) == 2:
        return "either" if separator == ";" or any("," in it for it in marked) else "."
    return "." if fitting == ["."] else "," if fitting else "mixed"


def cleaned(text: str) -> str:
    """An accented letter can be saved in two ways, which must name the same point."""
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff"))


def counts_up(cells: Row) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    texts = [cell.text for cell in cells]
    return any(texts == [str(n + start) for n in range(len(texts))] for start in (0, 1))


@contextmanager
def at(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from None
