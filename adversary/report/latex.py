"""Text and tables for LaTeX. They need no package, and fit the page of an `article`."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator

from adversary.tables import Table, one_line
from solvers.errors import Notice, excerpt

_MATHEMATICS = {
    **{"\u03b1": "alpha", "β": "beta", "\u03b3": "gamma", "δ": "delta", "ε": "varepsilon"},
    **{"λ": "lambda", "μ": "mu", "\u2113": "ell", "\\": "backslash", "~": "sim", "√": "surd"},
    **{"†": "dagger", "≥": "geq", "≤": "leq", "≈": "approx"},
}
_NAMED = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_COMMANDS = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*`"},
    **{letter: f"${letter}$" for letter in "<>|"},
    **{letter: f"$\\{name}$" for letter, name in _MATHEMATICS.items()},
    **{letter: f"{{\\{name}}}" for letter, name in _NAMED.items()},
    "^": r"\^{}",
    '"': "''",
    "\u2212": "$-$",
    "\u2013": "--",
    "\u2019": "'",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)

# In points: the text block of a 10 pt article, less an indent and a caption.
_WIDTH, _HEIGHT = 328, 500
_COLUMN_GAP = 5
# Font sizes, with the width of a digit. Other letters are measured in digits.
_SIZES = ((10, 5.0), (8, 4.25), (7, 3.99), (6, 3.67), (5, 3.41))
_LETTERS = {
    **dict.fromkeys("0123456789/aceosz", 1.0),
    **dict.fromkeys("bdghknpquvxy", 1.14),
    **dict.fromkeys("fijl.,:;!' -", 0.7),
    **dict.fromkeys("rt()_", 0.85),
    **dict.fromkeys("MWm%@æÆœŒ", 2.1),
}
_OTHER_LETTERS = 1.6
# File names and commands are of no use in a paper.
_LEFT_OUT = ("record", "check")
# A wide table has these words shortened, and its decimals that are cut off anyway.
_MANY_COLUMNS = 8
_SHORT = {"capacity": "cap.", "construction": "constr.", "equidistant": "even", "requests": "req."}


def spelled_out(text: str, can_show: Callable[[str], bool], medium: str) -> str:
    """Letters that cannot be shown become their code points, so that names stay apart."""
    text = unicodedata.normalize("NFC", one_line(text))
    if all(map(can_show, text)):
        return text
    message = f"{medium} lacks some letters of {excerpt(text)}. They are written as U+ and a code."
    warnings.warn(message, Notice, stacklevel=2)
    return "".join(it if can_show(it) else f"U+{ord(it):04X} " for it in text).strip()


def _command(letter: str) -> str | None:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in _COMMANDS or letter.isascii():
        return _COMMANDS.get(letter, letter)
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return None


def within_reach(text: str) -> str:
    return spelled_out(text, lambda it: _command(it) is not None, "LaTeX's own font")


def latex_text(text: str) -> str:
    return "".join(_command(it) or "" for it in within_reach(text))


def width_in_digits(text: str) -> float:
    return sum(_LETTERS.get(it, _OTHER_LETTERS) for it in text)


def as_latex(table: Table) -> str:
    """One tabular for each page, in the largest type at which no word has to be broken."""
    table = table._replace(csv_only=(*table.csv_only, *_LEFT_OUT))
    rows = [list(map(within_reach, row)) for row in (table.columns, *table.cells)]
    if len(table.columns) > _MANY_COLUMNS:
        rows = [
            [_SHORT.get(it, re.sub(r"(\.\d{4})\d+\.\.\.$", r"\1...", it)) for it in x] for x in rows
        ]
    columns = list(zip(*rows, strict=True))
    whole = [max(map(width_in_digits, column)) for column in columns]
    least = [max(width_in_digits(it) for x in column for it in _pieces(x)) for column in columns]
    for size, digit in _SIZES:
        room = (_WIDTH - _COLUMN_GAP * len(columns)) / digit
        if sum(whole) <= room or (size <= 7 and sum(least) <= room):
            break
    widths = _shared(room, least, whole)
    heading, *body = (_set(row, widths) for row in rows)
    pages: list[list[str]] = [[]]
    for lines in body:
        if pages[-1] and 1.2 * size * (len(heading) + len(pages[-1]) + len(lines)) > _HEIGHT:
            pages.append([])
        pages[-1] += lines
    opening = [
        rf"{{\fontsize{{{size}}}{{{1.2 * size:g}}}\selectfont"
        rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2}pt}}%",
        rf"\begin{{tabular}}{{{'l' * len(columns)}}}",
        r"\hline",
        *heading,
        r"\hline",
    ]
    tabulars = ("\n".join([*opening, *it, r"\hline", "\\end{tabular}}\n"]) for it in pages)
    return f"% {one_line(table.title)}\n" + "\n\\medskip\n".join(tabulars)


def _pieces(text: str) -> list[str]:
    """A line may end after each. A number stays whole."""
    return re.findall(r".+?(?: |[,:]|(?<=[a-z])[-/_]|$)", text) or [""]


def _shared(room: float, least: list[float], whole: list[float]) -> list[float]:
    """Each column gets its longest word, and a share of the rest. Else the widest give way."""
    if sum(least) > room:
        caps = (cap / 4 for cap in range(int(4 * room), 0, -1))
        cap = next((it for it in caps if sum(min(it, x) for x in least) <= room), 1.0)
        return [min(cap, it) for it in least]
    share = min(1.0, (room - sum(least)) / max(sum(whole) - sum(least), 1e-9))
    return [a + share * (b - a) + 1e-6 for a, b in zip(least, whole, strict=True)]


def _set(row: list[str], widths: list[float]) -> list[str]:
    cells = [list(_wrapped(text, width)) for text, width in zip(row, widths, strict=True)]
    return [
        " & ".join(latex_text(it[n].strip()) if n < len(it) else "" for it in cells) + r" \\"
        for n in range(max(map(len, cells)))
    ]


def _wrapped(text: str, width: float) -> Iterator[str]:
    line = ""
    for piece in _pieces(text):
        for part in [piece] if width_in_digits(piece) <= width else piece:
            if line and width_in_digits((line + part).rstrip()) > width:
                yield line
                line = ""
            line += part
    yield line
