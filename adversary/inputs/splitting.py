"""Text split into rows of cells, whichever separator it was saved with."""

import csv
import re

from adversary.inputs.cells import (
    Cell,
    Limit,
    Row,
    Source,
    SourceLine,
    clean,
    decimal_mark,
    is_number,
)
from adversary.inputs.readings import warn_of_lines
from adversary.inputs.sheets import is_sentence
from solvers import limits

_FILLED_LINE = re.compile(r"(?m)^(?:[^\S\n]|[,;])*+.+")
# A quoted cell may go on over several lines.
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_REST_OF_QUOTE = re.compile(r'(?:\n(?:[^"\n]|"")*+){1,20}".*')
# Markdown's fences and rules, and Excel's note of its separator.
_DECORATION = re.compile(r'\s*+(```.*|~~~.*|"?sep=.?"?\s*|(?=[-=+|:\s]*+$).*(---|===|- *\|).*)')
# A spreadsheet's #N/A and #DIV/0! are cells.
_COMMENT = re.compile(r"\s*+(#(?![A-Z/]+[!?]|N/A|DIV/0)|%|//)")
_COLUMN_NAME = re.compile(r"(?i)\b(position|capacity|request|weight|length|distance)s?\b")
_MOST_COMMENTS, _SAMPLED_LINES, _SAMPLED_LETTERS = 100_000, 200, 2000


def require_near_limit(count: int, limit: Limit) -> None:
    """Refuse early what is clearly too large. Titles and notes are still among the `count`."""
    if count > limit.most * 1.1 + 100:
        raise limits.too_many(*limit)


def read_lines(text: str, source: Source) -> list[SourceLine]:
    """The lines that hold anything, comments included. Reading stops at the source's limit."""
    lines: list[SourceLine] = []
    start, end, number, skipped = 0, 0, 1, 0
    while found := _FILLED_LINE.search(text, end):
        number += text.count("\n", start, found.start())
        start, end = found.span()
        limits.require_at_most(end - start, limits.LINE_LENGTH, "characters in a line")
        if found[0].count('"') % 2 and _OPEN_QUOTE.search(found[0]):
            end = (_REST_OF_QUOTE.match(text, end) or found).end()
        line = text[start:end].replace("\n", " ")
        if _COMMENT.match(line) or _DECORATION.fullmatch(line):
            limits.require_at_most(skipped := skipped + 1, _MOST_COMMENTS, "comment lines")
        lines.append(SourceLine(source, f"line {number}", line))
        require_near_limit(len(lines) - skipped, source.rows)
    return [line for line in lines if not _DECORATION.fullmatch(line.text)]


def split_lines(lines: list[SourceLine]) -> list[Row]:
    """The rows, without comments and empty columns. A row ends at its last filled cell."""
    comments = [line for line in lines if _COMMENT.match(line.text)]
    data = [line for line in lines if not _COMMENT.match(line.text)]
    separator = _separator([line.text[:_SAMPLED_LETTERS] for line in data[-_SAMPLED_LINES:]])
    texts, cells = {}, 0
    for line in data:
        bordered = separator == "|" and re.fullmatch(r"\s*+\|(.*)\|\s*", line.text)  # Markdown
        filled = (bordered[1] if bordered else line.text).rstrip(separator)
        width = len(filled.split(None if separator == " " else separator, limits.CELLS))
        # Within quotes, a decimal comma is counted as a separator here.
        require_near_limit(width // 2 if '"' in filled else width, line.source.columns)
        limits.require_at_most(cells := cells + width, limits.CELLS, "cells")
        texts[line] = _split(filled, separator)
    if data and (above := lines[: lines.index(data[0])]):  # numpy writes a heading as a comment
        heading = _split(above[-1].text[:_SAMPLED_LETTERS].lstrip(" #%/"), separator)
        first = texts[data[0]]
        if len(heading) == len(first) > 1 and is_number(first[-1]) and _names_columns(heading):
            texts = {above[-1]: heading, **texts}
    warn_of_lines([line for line in comments if line not in texts and re.search(r"\d", line.text)])
    mark = decimal_mark((text for row in texts.values() for text in row), separator)
    rows = [[Cell(text, line, mark) for text in row] for line, row in texts.items()]
    # In a lone column, "" is how pandas writes a missing value.
    return rows if all(len(row) == 1 for row in rows) else without_empty_columns(rows)


def _names_columns(texts: list[str]) -> bool:
    prose = {"of", "in", "and", "the", "server", "edge"}.intersection(map(str.lower, texts[:-1]))
    return any(map(_COLUMN_NAME.search, texts)) and not prose


def without_empty_columns(rows: list[Row]) -> list[Row]:
    """Also without empty rows. Inside a lone row, an empty cell is a missing value, and stays."""
    filled = {n for row in rows for n, cell in enumerate(row) if cell.text}
    if filled and sum(len(row) > 1 for row in rows) == 1:
        filled = set(range(min(filled), max(filled) + 1))
    rows = [[cell for n, cell in enumerate(row) if n in filled] for row in rows]
    for row in rows:
        while row and not row[-1].text:
            row.pop()
    return [row for row in rows if row]


def _separator(lines: list[str]) -> str:
    """The one that sets a number apart on most lines. Prose has no say on spaces."""

    def sets_apart(line: str, separator: str) -> bool:
        texts = _split(line.strip("\t"), separator)
        # The commas of `1,5;2,5` are decimal marks.
        halves = separator == "," and any(re.fullmatch(r"\d+[ ;\t|]+-?\d+", text) for text in texts)
        return len(texts) > 1 and any(map(is_number, texts)) and not halves

    with_digits = [line for line in lines if re.search(r"\d", line)]
    plain = [line for line in with_digits if '"' in line or not is_sentence(line)]
    if not plain and 2 * len(with_digits) >= len(lines):  # rows of several words each
        plain = with_digits
    votes = {sign: [sets_apart(line, sign) for line in with_digits] for sign in ";\t|,"}
    best = max(votes, key=lambda sign: (sum(votes[sign]), votes[sign][-1:]))
    spaced = sum(sets_apart(line, " ") for line in plain)
    beats_spaces = 2 * sum(votes[best]) > spaced and best in "".join(plain or with_digits)
    if beats_spaces or any(votes[best][-1:]):
        return best
    likely = [line for line in lines if re.search(r"[\d;\t|,]", line) and not is_sentence(line)]
    # The space in a title such as `Table 1` does not outweigh rows of names such as `ash,birch`.
    if spaced > len(plain) / 2 and spaced >= sum(line not in with_digits for line in likely):
        return " "
    # Without numbers to go by, the last line that could be data decides.
    last = re.sub(r'"[^"]*"', "", (likely or lines or [""])[-1].strip())
    return next((sign for sign in ";\t|, " if sign in last), ",")


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True), None) or [""]
    except csv.Error:  # an enormous cell, which is refused where it is read
        parts = line.split(separator)
    return list(map(clean, parts))
