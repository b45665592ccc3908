"""Text or CSV as rows of cells, whichever separator and decimal mark it was saved with."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from solvers.errors import InputError, excerpt
from solvers.exact import looks_like_number, parse_number, tidy

_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Cell(NamedTuple):
    text: str
    # Where it stands, for messages: 'servers.csv, line 4'.
    place: str

    @property
    def numeric(self) -> bool:
        return looks_like_number(self.text) or bool(_COMMA_NUMBER.fullmatch(tidy(self.text)))

    @property
    def word(self) -> str:
        return self.text.casefold()

    def number(self) -> Fraction:
        text = tidy(self.text)
        with at(self):
            return parse_number(text.replace(",", ".") if _COMMA_NUMBER.fullmatch(text) else text)


Row = list[Cell]


def cleaned(text: str) -> str:
    """An accented letter can be saved in two ways, which must name the same point."""
    return unicodedata.normalize("NFC", text.strip())


@contextmanager
def at(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from None


def read_rows(text: str, source: str) -> list[Row]:
    """Blank lines, comments and empty columns at the edges are dropped."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"\u00a0') and not re.match(r"\s*#(?![A-Z/]+[!?A0])|sep=.$", line)
    ]
    separator = _separator([line for _, line in lines])
    rows = [
        [Cell(cleaned(cell), f"{source}, line {number}") for cell in _split(line, separator)]
        for number, line in lines
    ]
    while rows and not any(row[0].text for row in rows):
        rows = [row[1:] for row in rows]
    for row in rows:
        while row and not row[-1].text:
            row.pop()
    _require_one_decimal_mark([cell for row in rows for cell in row if cell.numeric])
    return [row for row in rows if row]


def _separator(lines: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    # A title may hold any punctuation, so the last line has the first say.
    for sample in (unquoted[-1:], [line for line in unquoted if not re.search(r"[^\W\deE]", line)]):
        for separator in ";\t|,":
            if any(separator in line.strip("\t") for line in sample):
                return separator
    return "," if len(lines) > 1 and "," in unquoted[-2] else " "


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # an enormous cell, which is refused where it is read
        return line.split(separator)


def _require_one_decimal_mark(cells: list[Cell]) -> None:
    """Refuse 1,000 and 1.000 where the rest of the file does not settle what they mean."""
    commas = [cell for cell in cells if "," in cell.text]
    points = [cell for cell in cells if "." in cell.text]
    if commas and points:
        raise InputError(
            f"{commas[0].place}: {excerpt(commas[0].text)} has a comma and "
            f"{excerpt(points[0].text)} a point. Use one decimal mark, and no thousands separator."
        )
    if commas and all(_GROUPED.fullmatch(tidy(cell.text)) for cell in commas):
        text = commas[0].text
        raise InputError(
            f'{commas[0].place}: "{text}" could be {text.replace(",", ".")} or '
            f"{text.replace(',', '')}. Write the one that you mean."
        )
