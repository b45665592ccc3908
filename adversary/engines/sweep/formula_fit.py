"""The simplest formula in k that gives some ratios exactly.

A formula is a quotient (p + q·g) / (r + s·g), where p, q, r and s are polynomials in k and g is one
other term such as 2^k. Multiplied out, that is a linear relation among terms t(k) and
ratio(k)·t(k), so its constants are the null space of a matrix of fractions.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import groupby, product, takewhile
from typing import NamedTuple

from sympy import ZZ
from sympy.polys.matrices import DomainMatrix

from adversary.records.kinds.family import value_of_formula
from solvers.errors import InputError
from solvers.model.numbers import common_denominator
from solvers.model.sums import as_factor, sum_text

# The terms that are not polynomials. Those that grow fastest are written first in a sum.
_GROWING_TERMS = ("2^k", "3^k", "4^k", "(3/2)^k", "H(k-1)", "H(k)")
_PERIODIC_TERMS = ("floor(k/2)", "(-1)^k", "floor(k/3)")
# A formula must have a value at each k up to this, and so no pole nearby.
_DEFINED_UP_TO = 64


class _Form(NamedTuple):
    """A formula with unknown constants. Each size is the number of a polynomial's coefficients."""

    term: str
    # Of p and q, and of r and s.
    top: tuple[int, int]
    bottom: tuple[int, int]

    @property
    def constants(self) -> int:
        """One fewer than the coefficients, since a quotient can be scaled."""
        return sum(self.top) + sum(self.bottom) - 1


class Fit(NamedTuple):
    formula: str
    # The k at which it gives the value: all of them from some k on.
    sizes: tuple[int, ...]
    # How many more values that is than the formula has constants.
    spare: int


def fit_formula(
    values: Mapping[int, Fraction], least_spare: int, most_constants: int = 6
) -> Fit | None:
    """The formula with the fewest constants that gives the last values, with some to spare.

    It is then followed down to smaller k, as far as it holds.
    """
    descending = sorted(values, reverse=True)
    for constants, forms in groupby(_forms(), lambda form: form.constants):
        if constants > most_constants or constants + least_spare > len(values):
            break
        last = {k: values[k] for k in descending[: constants + least_spare]}
        fits = []
        for formula in filter(None, (_fit_form(form, last) for form in forms)):
            sizes = list(takewhile(partial(_gives_value, formula, values), descending))
            if len(sizes) >= len(last):
                fits.append(Fit(formula, tuple(reversed(sizes)), len(sizes) - constants))
        if fits:
            return min(fits, key=lambda fit: (-fit.spare, len(fit.formula)))
    return None


def _gives_value(formula: str, values: Mapping[int, Fraction], k: int) -> bool:
    try:
        return value_of_formula(formula, k) == values[k]
    except InputError:
        return False


@cache
def _forms() -> list[_Form]:
    forms = [_Form("", (top, 0), (bottom, 0)) for top, bottom in product(range(1, 5), range(1, 4))]
    for term in (*_GROWING_TERMS, *_PERIODIC_TERMS):
        for p, q, r, s in product(range(1, 5), range(4), range(1, 4), range(3)):
            if q or s:
                forms.append(_Form(term, (p, q), (r, s)))
    return sorted(forms, key=lambda form: form.constants)


def _fit_form(form: _Form, values: Mapping[int, Fraction]) -> str | None:
    rows = []
    for k, value in values.items():
        top, bottom = (_terms_at(form.term, sizes, k) for sizes in (form.top, form.bottom))
        row = [*top, *(-value * term for term in bottom)]
        scale = common_denominator(row)
        rows.append([ZZ(entry.numerator * (scale // entry.denominator)) for entry in row])
    relations = DomainMatrix(rows, (len(rows), len(rows[0])), ZZ).nullspace().to_list()
    if len(relations) != 1:
        return None
    formula = _quotient_text(form, list(map(int, relations[0])))
    try:
        for k in range(min(values), _DEFINED_UP_TO + 1):
            value_of_formula(formula, k)
    except InputError:
        return None
    return formula


@cache
def _terms_at(term: str, sizes: tuple[int, int], k: int) -> tuple[Fraction, ...]:
    factors = Fraction(1), value_of_formula(term or "1", k)
    return tuple(
        factor * k**power
        for factor, size in zip(factors, sizes, strict=True)
        for power in range(size)
    )


def _quotient_text(form: _Form, relation: list[int]) -> str:
    """In lowest terms, and with a positive leading coefficient below the line."""
    top, bottom = relation[: sum(form.top)], relation[sum(form.top) :]
    leading = next((coefficient for coefficient in reversed(bottom) if coefficient), 1)
    divisor = math.gcd(*relation) * (1 if leading > 0 else -1)
    top_text, bottom_text = (
        _side_text(form.term, [coefficient // divisor for coefficient in side], sizes[0])
        for side, sizes in ((top, form.top), (bottom, form.bottom))
    )
    if bottom_text == "1":
        return top_text
    is_one_factor = bottom_text.isalnum() or bottom_text in _GROWING_TERMS
    return f"{as_factor(top_text)}/{bottom_text if is_one_factor else f'({bottom_text})'}"


def _side_text(term: str, coefficients: Sequence[int], plain_size: int) -> str:
    """p + q·term, from the coefficients of p and then those of q."""
    plain = dict(_powers_of_k(coefficients[:plain_size]))
    factor = dict(_powers_of_k(coefficients[plain_size:]))
    if len(factor) > 1:
        sign = 1 if next(iter(factor.values())) > 0 else -1
        polynomial = sum_text({power: sign * factor[power] for power in factor})
        further = {f"({polynomial})*{term}": sign}
    else:
        further = {f"{power}*{term}".lstrip("*"): factor[power] for power in factor}
    return sum_text(further | plain if term in _GROWING_TERMS else plain | further)


def _powers_of_k(coefficients: Sequence[int]) -> Iterator[tuple[str, int]]:
    """The terms that occur, from the highest power down."""
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient:
            yield ("", "k")[power] if power < 2 else f"k^{power}", coefficient
