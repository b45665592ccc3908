"""A claimed ratio such as `2*k-1`. The formula is parsed and worked out here, never run."""

import ast
import decimal
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from adversary.records.fields import Fields, field, number_field, require_equal
from adversary.records.record import Record
from solvers import limits
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import Ratio, format_number, normalise_digits, parse_number
from solvers.model.problem import Problem

AnyRecord = TypeVar("AnyRecord", bound=Record)
_LONGEST = 2 * limits.DIGITS
_PRECISION = 60
# Floats in an algorithm can move its ratio by about this share.
ROUNDING = Fraction(1, 10**9)
_ARITHMETIC: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS: dict[str, Callable[[Decimal], Decimal]] = {
    "sqrt": Decimal.sqrt,
    "ln": Decimal.ln,
    "log2": lambda x: x.ln() / Decimal(2).ln(),
}


class Claim(NamedTuple):
    """A claimed upper bound on a ratio. Engines ask it questions, and never compare its value."""

    formula: str
    value: Fraction

    @property
    def stop_above(self) -> Fraction:
        """A rational such that every larger ratio refutes the claim."""
        return self.value

    @property
    def proof_target(self) -> Fraction:
        """A rational such that an upper bound this small proves the claim."""
        return self.value

    def clearly_above(self, uses_floats: bool) -> Fraction:
        """`stop_above`, with room for the rounding errors of an algorithm that uses floats."""
        return self.stop_above * (1 + ROUNDING if uses_floats else 1)

    def is_refuted_by(self, lower_bound: Ratio) -> bool:
        return lower_bound > self.stop_above

    def is_proved_by(self, upper_bound: Ratio) -> bool:
        return upper_bound <= self.proof_target

    def judge(self, record: AnyRecord, *, proving: bool, uses_floats: bool = False) -> AnyRecord:
        """The finished record, with the verdict that its own bounds give.

        `proving` says that the run tried for an upper bound too, as `prove` and `solve` do.
        """
        lower, upper = record.bounds.lower or 1, record.bounds.upper
        verdict = "undecided" if proving else "not refuted"
        if self.is_refuted_by(lower):
            verdict = "refuted"
        elif upper is not None and self.is_proved_by(upper):
            verdict = "proved"
        fields = {"formula": self.formula, "value": format_number(self.value), "verdict": verdict}
        if verdict == "refuted" and (upper or lower) <= self.clearly_above(uses_floats):
            fields["caveat"] = "the margin is so small that rounding of floats alone may decide"
        return record.with_details(claim=fields)


def parse_claim(claim: object, problem: Problem) -> Claim:
    formula = normalise_digits(str(claim))
    if len(formula) > _LONGEST:
        raise InputError(f"the claim is longer than the limit, {_LONGEST} characters.")
    source = formula.lower().replace("^", "**").replace("\u2113", "l")
    source = re.sub(r"(?<!log)(\d|\))\s*(?=[kl(]|sqrt)", r"\1*", source)  # 2k means 2*k
    names = {"k": Fraction(problem.k), "l": Fraction(max(problem.capacities))}
    try:
        return Claim(formula, _value(ast.parse(source, mode="eval").body, source, names))
    except InputError as error:
        raise InputError(f"the claim {excerpt(formula)}: {error}") from None
    except ArithmeticError:
        raise InputError(f"the claim {excerpt(formula)} has no finite value.") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"the claim {excerpt(formula)} is no formula. Try 2*k-1.") from None


def check_claim(claim: Fields, problem: Problem, ratio: Ratio, supremum: Ratio | None) -> None:
    value = parse_claim(field(claim, "formula"), problem).value
    require_equal("claim", number_field(claim, "value"), value)
    allowed = ["refuted"] if ratio > value else ["not refuted", "undecided"]
    if supremum is not None and supremum <= value:
        allowed.append("proved")
    if claim.get("verdict") not in allowed:
        raise InputError(
            f'"claim" calls {value} {excerpt(claim.get("verdict"))}, but it is {allowed[0]}: '
            f"the record shows a ratio of {ratio}."
        )


def _value(node: ast.expr, source: str, names: dict[str, Fraction]) -> Fraction:
    match node:
        case ast.Constant():
            return parse_number(ast.get_source_segment(source, node))
        case ast.Name(name):
            if name not in names:
                raise unknown("variable", name, names)
            return names[name]
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _value(operand, source, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, ast.Pow(), right):
            return _power(_value(left, source, names), _value(right, source, names))
        case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
            return _ARITHMETIC[type(sign)](
                _value(left, source, names), _value(right, source, names)
            )
        case ast.Call(ast.Name(name), [argument], []):
            if name not in _FUNCTIONS:
                raise unknown("function", name, _FUNCTIONS)
            return _irrational(_FUNCTIONS[name], _value(argument, source, names))
    raise InputError("only numbers, k, l, + - * / ^, sqrt, ln and log2 can be used.")


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    bits = max(base.numerator.bit_length(), base.denominator.bit_length())
    if abs(exponent) * bits > 3 * limits.RECORD_DIGITS:
        raise InputError("a power in it is too large.")
    if exponent.denominator == 1:
        return base**exponent.numerator
    return _irrational(Decimal.__pow__, base, exponent)


def _irrational(function: Callable[..., Decimal], *arguments: Fraction) -> Fraction:
    """Rounded after the spare digits, so that log2(8) is exactly 3."""
    with decimal.localcontext(prec=_PRECISION + 10) as context:
        value = function(*(Decimal(it.numerator) / it.denominator for it in arguments))
        context.prec = _PRECISION
        return Fraction(+value)
