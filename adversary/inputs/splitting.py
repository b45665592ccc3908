"""Text as rows of cells, whichever separator it was saved with."""

import csv
import re
from collections.abc import Iterator
from itertools import zip_longest

from adversary.inputs.cells import Cell, Row, cleaned, decimal_mark

# Markdown's fences and rules, and Excel's note of its separator.
_DECORATION = re.compile(r"\s*(```.*|~~~.*|[-=+|:\s]*(---|===|-\s*\|)[-=+|:\s]*|\"?sep=.\"?)\s*")
# A spreadsheet's #N/A and #DIV/0! are cells.
_COMMENT = re.compile(r"\s*(#(?![A-Z/]+[!?]|N/A|DIV/0)|%|//)")
_LINES_TO_SAMPLE, _LINES_IN_A_CELL = 200, 20


def read_rows(text: str, source: str) -> list[Row]:
    """Without blank lines, comments and empty columns. A row ends at its last filled cell."""
    lines = [it for it in _lines(text) if not _DECORATION.fullmatch(it[1])]
    kept = [it for it in lines if not _COMMENT.match(it[1])]
    separator = _separator([line for _, line in kept[-_LINES_TO_SAMPLE:]])
    split = [(number, _split(line, separator)) for number, line in kept]
    # numpy writes a heading as a comment.
    if kept and (above := lines[: lines.index(kept[0])]):
        heading = _split(above[-1][1].lstrip(" #%/"), separator)
        first = [Cell(it, "") for it in split[0][1]]
        if len(heading) == len(first) > 1 and first[-1].numeric and _names_columns(heading):
            split.insert(0, (above[-1][0], heading))
    mark = decimal_mark((it for _, texts in split for it in texts), separator)
    one_column = all(len(texts) == 1 for _, texts in split)
    rows = [
        [Cell(it, f"{source}, line {number}", mark) for it in texts]
        for number, texts in split
        if any(texts) or one_column  # "" is how pandas writes a missing value there
    ]
    return rows if one_column else without_empty_columns(rows)


def _names_columns(texts: list[str]) -> bool:
    known = r"(?i).*\b(position|capacity|request|weight|length|distance)s?\b.*"
    return any(re.fullmatch(known, it) for it in texts) and not any(
        it.lower() in ("of", "in", "and", "the", "server", "edge") for it in texts[:-1]
    )


def without_empty_columns(rows: list[Row]) -> list[Row]:
    """Inside a lone row, an empty cell is a missing value."""
    empty = Cell("", "")
    filled = [any(it.text for it in column) for column in zip_longest(*rows, fillvalue=empty)]
    if sum(len(row) > 1 for row in rows) == 1 and True in filled:
        filled[filled.index(True) :] = [True] * (len(filled) - filled.index(True))
    rows = [[cell for cell, keep in zip(row, filled, strict=False) if keep] for row in rows]
    for row in rows:
        while row and not row[-1].text:
            row.pop()
    return [row for row in rows if row]


def padded(row: Row, width: int) -> Row:
    return row + [Cell("", row[0].place)] * (width - len(row))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """A quoted cell may go on over several lines."""
    lines, at = text.split("\n"), 0
    while at < len(lines):
        span = 1
        if lines[at].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[at]):
            rest = lines[at + 1 : at + _LINES_IN_A_CELL]
            span = next((n for n, it in enumerate(rest, 2) if it.count('"') % 2), 1)
        if (line := " ".join(lines[at : at + span])).strip(" \t,;\u00a0"):
            yield at + 1, line
        at += span


def _separator(lines: list[str]) -> str:
    """The one that sets numbers apart on most lines. A title may hold any punctuation."""

    def sets_apart(line: str, separator: str) -> bool:
        texts = _split(line.strip("\t"), separator)
        cut_through = separator == "," and any(re.fullmatch(r"\d+[ ;\t|]+-?\d+", x) for x in texts)
        return len(texts) > 1 and any(Cell(it, "").numeric for it in texts) and not cut_through

    with_digits = [line for line in lines if re.search(r"\d", line)]
    votes = {it: [sets_apart(line, it) for line in with_digits] for it in ";\t|,"}
    best = max(votes, key=lambda it: (sum(votes[it]), votes[it][-1:]))
    spaced = sum(sets_apart(line, " ") for line in with_digits)
    if any(votes[best]) and (2 * sum(votes[best]) > spaced or votes[best][-1]):
        return best
    if spaced > len(with_digits) / 2:
        return " "
    last = re.sub(r'"[^"]*"', "", lines[-1].strip("\t")) if lines else ""
    return next((it for it in ";\t|, " if it in last), ",")


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    try:
        texts = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [""])
    except csv.Error:  # an enormous cell, which is refused where it is read
        texts = line.split(separator)
    return list(map(cleaned, texts))
