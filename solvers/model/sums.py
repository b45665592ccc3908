"""Writing a sum of terms in the formula language, as in `3*k/2-i+1/2`."""

from collections.abc import Mapping
from fractions import Fraction

from solvers.model.numbers import format_number


def sum_text(coefficients: Mapping[str, Fraction | int]) -> str:
    """Each key is a term such as "k" or "2^k", or "" for the constant. They keep their order."""
    text = ""
    for term, coefficient in coefficients.items():
        if coefficient:
            times, _, over = format_number(abs(Fraction(coefficient))).partition("/")
            text += "+" if coefficient > 0 else "-"
            text += (term if times == "1" else f"{times}*{term}") if term else times
            text += f"/{over}" if over else ""
    return text.removeprefix("+") or "0"


def as_factor(formula: str) -> str:
    """The formula, in brackets if it is a sum or begins with a minus sign."""
    depth = 0
    for letter in formula:
        depth += (letter == "(") - (letter == ")")
        if letter in "+-" and not depth:
            return f"({formula})"
    return formula
