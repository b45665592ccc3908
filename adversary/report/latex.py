"""Any text as LaTeX that needs no package, and an estimate of its width."""

import re
import unicodedata
import warnings
from collections.abc import Callable

from adversary.report.algebraic_notation import SUPERSCRIPTS
from adversary.tables import one_line
from solvers.errors import Notice, excerpt

_MATH_SYMBOLS = {
    **{"\u03b1": "alpha", "β": "beta", "\u03b3": "gamma", "δ": "delta", "ε": "varepsilon"},
    **{"λ": "lambda", "μ": "mu", "\u2113": "ell", "\\": "backslash", "~": "sim", "√": "surd"},
    **{"≥": "geq", "≤": "leq", "≈": "approx", "…": "ldots"},
}
_NAMED_LETTERS = {
    "ß": "ss",
    "ø": "o",
    "Ø": "O",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "ł": "l",
    "Ł": "L",
}
_COMMANDS = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*`"},
    **{letter: f"${letter}$" for letter in "<>|"},
    **{letter: f"$\\{name}$" for letter, name in _MATH_SYMBOLS.items()},
    **{letter: f"{{\\{name}}}" for letter, name in _NAMED_LETTERS.items()},
    **{letter: f"$^{digit}$" for digit, letter in enumerate(SUPERSCRIPTS)},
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
# A whole word of digits, signs and c, that has a square root, a power of c, or ε.
_FORMULA = re.compile(
    rf"(?<!\S)(?=\S*(?:√|ε|c[{SUPERSCRIPTS}]))"
    rf"((?:[-+/()0-9]|√[0-9]|[cε][{SUPERSCRIPTS}]*)+)(?!\S)"
)

# The widths of letters, in units of a digit's width.
_LETTER_WIDTHS = {
    **dict.fromkeys("0123456789/aceosz", 1.0),
    **dict.fromkeys("bdghknpquvxy", 1.14),
    **dict.fromkeys("fijl.,:;!' -", 0.7),
    **dict.fromkeys("rt()_", 0.85),
    **dict.fromkeys("MWm%@æÆœŒ", 2.1),
}
_OTHER_LETTER_WIDTH = 1.6
# In math mode a sign gets space on both sides, and a minus is longer than a hyphen.
_EXTRA_WIDTHS_IN_FORMULAS = {"+": 0.9, "-": 1.8}


def replace_missing_letters(text: str, has_letter: Callable[[str], bool], font_name: str) -> str:
    """Write each letter that a font lacks as its code point, so that two names never look alike."""
    text = unicodedata.normalize("NFC", one_line(text))
    if all(map(has_letter, text)):
        return text
    message = f"{font_name} lacks some letters of {excerpt(text)}."
    warnings.warn(f"{message} They are written as U+ and a code.", Notice, stacklevel=2)
    letters = (letter if has_letter(letter) else f"U+{ord(letter):04X} " for letter in text)
    return "".join(letters).strip()


def _latex_letter(letter: str) -> str | None:
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if letter in _COMMANDS or letter.isascii():
        return _COMMANDS.get(letter, letter)
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return None


def in_latex_letters(text: str) -> str:
    """The text with only letters that LaTeX can set. It is not yet escaped."""
    return replace_missing_letters(
        text, lambda letter: _latex_letter(letter) is not None, "LaTeX's own font"
    )


def latex_text(text: str) -> str:
    """Surds and polynomials in c or ε are set as mathematics, and all else letter by letter."""
    pieces = _FORMULA.split(in_latex_letters(text))
    return "".join(
        _latex_formula(piece) if index % 2 else "".join(filter(None, map(_latex_letter, piece)))
        for index, piece in enumerate(pieces)
    )


def _latex_formula(formula: str) -> str:
    formula = re.sub("ε(?=c)", "ε ", formula).replace("ε", r"\varepsilon")
    formula = re.sub(r"√([0-9]+)", r"\\sqrt{\1}", formula)
    formula = re.sub(f"[{SUPERSCRIPTS}]+", r"^{\g<0>}", formula)
    return f"${formula.translate(str.maketrans(SUPERSCRIPTS, '0123456789'))}$"


def width_in_digits(text: str) -> float:
    formulas = "".join(_FORMULA.findall(text))
    extra = sum(_EXTRA_WIDTHS_IN_FORMULAS.get(letter, 0) for letter in formulas)
    return extra + sum(_LETTER_WIDTHS.get(letter, _OTHER_LETTER_WIDTH) for letter in text)
