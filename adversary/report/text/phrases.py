"""Numbers, points and verdicts in words."""

import math
from collections.abc import Iterable
from fractions import Fraction

from adversary.tables import one_line
from solvers.model.numbers import (
    Ratio,
    brief,
    cut_off,
    decimal_above,
    decimal_below,
    format_number,
    readable,
)
from solvers.model.problem import Point

_MOST_LISTED = 24


def point_label(point: Point) -> str:
    return one_line(point) if isinstance(point, str) else readable(point)


def shortened(name: str, most: int) -> str:
    """Its end tells most: a path ends in the function, and a name in its settings."""
    return one_line(name if len(name) <= most else f"...{name[3 - most :]}")


def listed(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f", ... ({len(texts)} in all)" if len(texts) > most else "")


def with_decimal(number: Ratio) -> str:
    exact = format_number(number)
    if exact == "inf":
        return "inf (unbounded)"
    if brief(number) != exact:
        return f"{brief(number)} (exactly {exact})" if len(exact) < 60 else brief(number)
    cut = decimal_below(number)
    return exact if cut == exact else f"{exact} = {cut_off(Fraction(number), 6)}"


def gap_text(lower: Ratio, upper: Ratio) -> str:
    """Rounded up, to two figures."""
    if isinstance(gap := 100 * (upper / lower - 1), float) or gap == 0:
        return "inf" if gap else "0"
    return decimal_above(gap, max(0, 1 - math.floor(math.log10(max(gap, 1e-5))))) + "%"


def bracket_text(lower: Ratio, upper: Ratio) -> str:
    if lower == upper:
        return f"the best possible ratio is exactly {with_decimal(lower)}"
    ends = f"{decimal_below(lower)} and {decimal_above(upper)}"
    return f"the best possible ratio lies between {ends} (gap {gap_text(lower, upper)})"
