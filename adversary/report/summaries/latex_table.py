"""A table as LaTeX that needs no package, and fits the page of an `article`."""

import re
from collections.abc import Iterator

from adversary.report.algebraic_notation import SUPERSCRIPTS
from adversary.report.latex import in_latex_letters, latex_text, width_in_digits
from adversary.tables import Table

# In points: the text block of a 10 pt article, less an indent and a caption.
_PAGE_WIDTH, _PAGE_HEIGHT = 328, 500
_COLUMN_GAP = 5
# Font sizes, each with the width of a digit. Cells are wrapped only from 7 pt down.
_FONT_SIZES = ((10, 5.0), (8, 4.25), (7, 3.99), (6, 3.67), (5, 3.41))
_LARGEST_WRAPPED_SIZE = 7
# File names and commands are of no use in a paper.
_OMITTED_COLUMNS = ("record", "check")
_MAX_UNABBREVIATED_COLUMNS = 8
_ABBREVIATIONS = {
    "capacity": "cap.",
    "construction": "constr.",
    "equidistant": "even",
    "requests": "req.",
}
# Where a line may end.
_LINE_BREAK = (
    r"[ ,:]"
    # Inside a name such as work-function, but not after a one-letter variable, as in k-1.
    r"|(?<=[a-z]{2})[-/_]"
    # Between two terms of a polynomial in c. Both must have an exponent, or else the part on
    # the next line would not be recognised as a formula.
    rf"|(?<=[{SUPERSCRIPTS}])(?=[-+]\d*c[{SUPERSCRIPTS}])"
)


def as_latex(table: Table) -> str:
    """One tabular for each page, in the largest type at which the words fit, or else in 5 pt."""
    table = table._replace(csv_only=(*table.csv_only, *_OMITTED_COLUMNS))
    rows = [list(map(in_latex_letters, row)) for row in (table.columns, *table.cells)]
    if len(table.columns) > _MAX_UNABBREVIATED_COLUMNS:
        rows = [list(map(_abbreviate, row)) for row in rows]
    size, widths = _font_size_and_widths(rows)
    heading, *body = (_row_lines(row, widths) for row in rows)
    pages: list[list[str]] = [[]]
    for lines in body:
        if pages[-1] and 1.2 * size * (len(heading) + len(pages[-1]) + len(lines)) > _PAGE_HEIGHT:
            pages.append([])
        pages[-1] += lines
    opening = [
        rf"{{\fontsize{{{size}}}{{{1.2 * size:g}}}\selectfont"
        rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2}pt}}%",
        rf"\begin{{tabular}}{{{'l' * len(widths)}}}",
        r"\hline",
        *heading,
        r"\hline",
    ]
    tabulars = ("\n".join([*opening, *page, r"\hline", "\\end{tabular}}\n"]) for page in pages)
    comments = "".join(f"% {latex_text(text)}\n" for text in (table.title, table.note) if text)
    return comments + "\n\\medskip\n".join(tabulars)


def _abbreviate(cell: str) -> str:
    """Shorten a common word, or a decimal that is cut off already."""
    return _ABBREVIATIONS.get(cell, re.sub(r"(\.\d{4})\d+\.\.\.$", r"\1...", cell))


def _font_size_and_widths(rows: list[list[str]]) -> tuple[int, list[float]]:
    columns = list(zip(*rows, strict=True))
    longest_cells = [max(map(width_in_digits, column)) for column in columns]
    longest_words = [
        max(width_in_digits(word) for cell in column for word in _words(cell)) for column in columns
    ]
    for size, digit_width in _FONT_SIZES:
        available = (_PAGE_WIDTH - _COLUMN_GAP * len(columns)) / digit_width
        needed = longest_words if size <= _LARGEST_WRAPPED_SIZE else longest_cells
        if sum(needed) <= available:
            break
    return size, _column_widths(available, longest_words, longest_cells)


def _words(text: str) -> list[str]:
    """The parts after which a line may end."""
    return re.findall(rf".+?(?:{_LINE_BREAK}|$)", text) or [""]


def _column_widths(
    available: float, longest_words: list[float], longest_cells: list[float]
) -> list[float]:
    """Each column gets room for its longest word, and a share of what is left.

    If the words alone do not fit, the widest columns are capped, and their words will be broken.
    """
    if sum(longest_words) > available:
        for cap in (quarters / 4 for quarters in range(int(4 * available), 3, -1)):
            if sum(capped := [min(cap, word) for word in longest_words]) <= available:
                return capped
        return [1.0] * len(longest_words)
    wanted = max(sum(longest_cells) - sum(longest_words), 1e-9)
    share = min(1.0, (available - sum(longest_words)) / wanted)
    pairs = zip(longest_words, longest_cells, strict=True)
    return [word + share * (cell - word) + 1e-6 for word, cell in pairs]


def _row_lines(row: list[str], widths: list[float]) -> list[str]:
    cells = [list(_wrap(text, width)) for text, width in zip(row, widths, strict=True)]
    return [
        " & ".join(latex_text(cell[n].strip()) if n < len(cell) else "" for cell in cells) + r" \\"
        for n in range(max(map(len, cells)))
    ]


def _wrap(text: str, width: float) -> Iterator[str]:
    line = ""
    for word in _words(text):
        for part in _parts_that_fit(word, width):
            if line and width_in_digits((line + part).rstrip()) > width:
                yield line
                line = ""
            line += part
    yield line


def _parts_that_fit(word: str, width: float) -> list[str]:
    """Split a word that is too wide into characters, keeping whole each number that fits."""
    if width_in_digits(word) <= width:
        return [word]
    parts: list[str] = []
    for token in re.findall(r"[\d.]+|.", word):
        parts += [token] if width_in_digits(token) <= width else list(token)
    return parts
