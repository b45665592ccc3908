"""Exact numbers: reading them as typed, writing them, and finding simple ones."""

import math
import numbers
import re
from collections.abc import Iterable
from fractions import Fraction

from solvers import limits
from solvers.errors import InputError, LimitError, excerpt

# The only float that a ratio can be is infinity.
Ratio = Fraction | float

# Minus signs, and full-width digits with their point.
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF0D, 0xFF1A)},
}
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|\u221e)", re.IGNORECASE)


def normalise_digits(text: str) -> str:
    return text.translate(_LOOKALIKES).strip()


def looks_like_number(text: str) -> bool:
    """True also for NaN and 1/0, which must be refused and not taken for a heading."""
    text = normalise_digits(text)
    if len(text) > limits.RECORD_DIGITS:
        return True
    return bool(_NUMBER.fullmatch(text) or _NOT_FINITE.fullmatch(text))


def parse_number(value: object, digits: int = limits.DIGITS) -> Fraction:
    """Read `3`, `0.1`, `1/3` or `1e-6` exactly. A float counts as the decimal that it prints."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
        if max(abs(number.numerator), number.denominator) >= 10**digits:
            raise LimitError(f"a number has more than {digits} digits, which is the limit.")
        return number
    text = normalise_digits(str(value))
    if len(text) > digits + 10 or (len(text) > digits and _count_digits(text) > digits):
        raise LimitError(f"{excerpt(text, 20)} has more than {digits} digits, which is the limit.")
    match = _NUMBER.fullmatch(text)
    if not match:
        cause = "is not finite" if _NOT_FINITE.fullmatch(text) else "is not a number"
        raise InputError(f"{excerpt(text)} {cause}. Write numbers like 3, 0.1, 1/3 or 1e-6.")
    for exponent in re.findall(r"[eE]([+-]?\d+)", text):
        if abs(int(exponent)) > limits.EXPONENT:
            raise LimitError(f"{excerpt(text)} has an exponent past the limit, {limits.EXPONENT}.")
    divisor = Fraction(match[2] or 1)
    if divisor == 0:
        raise InputError(f"{excerpt(text)} divides by zero.")
    return Fraction(match[1]) / divisor


def _count_digits(text: str) -> int:
    """The digits of the numerator or the denominator, whichever is longer, without exponents."""
    parts = (part.lower().partition("e")[0].lstrip(" +-0") for part in text.split("/"))
    return max(sum(map(str.isdigit, part)) for part in parts)


def parse_whole(value: object, what: str, least: int = 1) -> int:
    try:
        number = parse_number(value)
    except InputError as error:
        raise error.at(what) from None
    if number.denominator != 1 or number < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {number}.")
    return number.numerator


def format_number(number: Ratio) -> str:
    if isinstance(number, float):
        return "inf"
    if number.numerator.bit_length() + number.denominator.bit_length() > 3.3 * limits.RECORD_DIGITS:
        raise InputError(
            f"the exact result needs more than {limits.RECORD_DIGITS} digits, which is the limit. "
            "Use positions with a common denominator."
        )
    return str(number)


def decimal_below(number: Ratio, places: int = 6) -> str:
    """A decimal that is never above the number, so that a lower bound stays true when quoted."""
    if isinstance(number, float):
        return "inf"
    units = math.floor(number * 10**places)
    whole, part = divmod(abs(units), 10**places)
    return f"{'-' if units < 0 else ''}{whole}.{part:0{places}d}".rstrip("0").rstrip(".")


def decimal_above(number: Ratio, places: int = 6) -> str:
    """A decimal that is never below the number, so that an upper bound stays true when quoted."""
    if isinstance(number, float):
        return "inf"
    return decimal_below(Fraction(math.ceil(number * 10**places), 10**places), places)


def format_with_offset(number: Ratio) -> str:
    """The exact number, written as `1/2 + 1e-12` where it is that close to a simple fraction."""
    if isinstance(number, float) or number.denominator < 10**6:
        return format_number(number)
    simple = number.limit_denominator(10**4)
    offset = number - simple
    exponent = len(str(offset.denominator))
    for power in range(6, exponent + 4):
        if (units := abs(offset) * 10**power).denominator == 1 and units < 1000:
            return f"{simple} {'+' if offset > 0 else '-'} {units}e-{power}"
    return format_number(number)


def format_short(number: Ratio) -> str:
    """A short fraction as it is; a long one as a decimal that is cut off, not rounded."""
    if isinstance(number, float) or number.denominator < 10**4:
        return format_number(number)
    if abs(number) * 10**10 < 1:
        return f"about {float(number):.3g}"
    return truncated_decimal(number, 10)


def truncated_decimal(number: Fraction, places: int) -> str:
    """The first decimal places, not rounded, with dots if more follow."""
    cut = decimal_below(abs(number), places)
    return ("-" if number < 0 else "") + cut + ("" if Fraction(cut) == abs(number) else "...")


def ratio_of(online_cost: Fraction, optimal_cost: Fraction) -> Ratio:
    """The strict ratio: 1 when both costs are 0, infinite when only the optimum is."""
    if optimal_cost:
        return Fraction(online_cost) / optimal_cost
    return math.inf if online_cost else Fraction(1)


def common_denominator(fractions: Iterable[Fraction]) -> int:
    return math.lcm(*{fraction.denominator for fraction in fractions})


def power_of_ten_below(number: Fraction) -> Fraction:
    """The largest power of ten that is at most this positive number."""
    power = Fraction(10) ** (len(str(number.numerator)) - len(str(number.denominator)))
    return power if power <= number else power / 10


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in [low, high], by continued fractions."""
    terms = []
    while math.ceil(low) > high:
        terms.append(math.floor(low))
        low, high = 1 / (high - terms[-1]), 1 / (low - terms[-1])
    simplest = Fraction(math.ceil(low) if terms else round((low + high) / 2))
    for whole in reversed(terms):
        simplest = whole + 1 / simplest
    return simplest


def simplest_near(
    value: Fraction, slack: Fraction, origin: Fraction = Fraction(0), unit: Fraction = Fraction(1)
) -> Fraction:
    """The simplest point within `slack` units of the value, counted in units from the origin."""
    units = (value - origin) / unit
    return origin + unit * simplest_between(units - slack, units + slack)


def simple_fractions_near(
    value: Fraction,
    slacks: Iterable[Fraction],
    origin: Fraction = Fraction(0),
    unit: Fraction = Fraction(1),
) -> list[Fraction]:
    """`simplest_near` at each slack in turn, for a caller that cannot know how far it may round.

    There is one fraction for each slack, so `zip` rounds several values together.
    """
    return [simplest_near(value, slack, origin, unit) for slack in slacks]
