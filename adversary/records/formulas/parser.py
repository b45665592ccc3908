"""From a text such as `k(k+1)/2` to an expression tree, and from the tree to its value."""

import ast
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from adversary.records.formulas import intervals
from adversary.records.formulas.intervals import Interval
from solvers import limits
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import normalise_digits, parse_number

_MOST_CHARACTERS, _MOST_LEVELS = 2 * limits.DIGITS, 200
_FUNCTIONS: dict[str, Callable[..., Interval]] = {
    "sqrt": intervals.sqrt,
    "ln": intervals.ln,
    "log2": intervals.log2,
    "floor": intervals.floor,
    "ceil": intervals.ceil,
    "H": intervals.harmonic,
}
_OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": intervals.add,
    "-": intervals.subtract,
    "*": intervals.multiply,
    "/": intervals.divide,
    "^": intervals.power,
    **_FUNCTIONS,
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|(?P<name>[a-z][a-z\d]*)"
    r"|(?P<sign>\*\*|[-+*/^()])|(?P<stray>\S)",
    re.ASCII,
)
_MALFORMED = "it is no formula. Write one like 2*k-1."


class Operation(NamedTuple):
    """One of + - * / ^ on two operands, or a function on one. -x is 0 - x."""

    name: str
    operands: tuple["Expression", ...]


# A number, a variable's name, or an operation.
Expression = Fraction | str | Operation


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Expression
    # Those that occur in it.
    variables: frozenset[str]

    def evaluate(self, values: Mapping[str, Fraction | int]) -> Interval:
        """Raises InputError if it has no value there, or one that is too long to work out."""

        def value(expression: Expression) -> Interval:
            if isinstance(expression, Operation):
                return _OPERATIONS[expression.name](*map(value, expression.operands))
            number = values[expression] if isinstance(expression, str) else expression
            return intervals.exactly(number)

        return value(self.tree)


def parse_formula(text: str, variables: Collection[str]) -> Formula:
    """The text may have any letter case; give the `variables` in lower case."""
    text = normalise_digits(text)
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"it is longer than the limit, {_MOST_CHARACTERS} characters.")
    tokens = _python_tokens(text, variables)
    source = " ".join(tokens)
    try:
        syntax = ast.parse(source, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(_MALFORMED) from None
    return Formula(text, _expression(syntax, source, 0), frozenset(tokens) & frozenset(variables))


def _python_tokens(text: str, variables: Collection[str]) -> list[str]:
    """The tokens in Python's spelling, with the `*` that `2k` and `k(k+1)` leave out."""
    names = {name.lower(): name for name in (*_FUNCTIONS, *variables)}
    tokens, after_operand = [], False
    for match in _TOKEN.finditer(" ".join(text.lower().replace("\u2113", "l").split())):
        token, kind = match[0], match.lastgroup
        if kind == "stray":
            raise InputError(
                f"{excerpt(token)} cannot be used, only numbers, + - * / ^, brackets and "
                f"{', '.join([*variables, *_FUNCTIONS])}."
            )
        if kind == "name" and token not in names:
            if match.string[match.end() :].lstrip().startswith("("):
                raise unknown("function", token, _FUNCTIONS)
            raise unknown("variable", token, variables)
        if after_operand and (kind == "name" or token == "("):
            tokens.append("*")
        tokens.append("**" if token == "^" else names.get(token, token))
        after_operand = kind == "number" or token == ")" or token in variables
    return tokens


def _expression(node: ast.expr, source: str, level: int) -> Expression:
    if level > _MOST_LEVELS:
        raise InputError(f"it is nested deeper than the limit, {_MOST_LEVELS} levels.")
    level += 1
    match node:
        case ast.Constant():
            return parse_number(source[node.col_offset : node.end_col_offset])
        case ast.Name(name) if name not in _FUNCTIONS:
            return name
        case ast.UnaryOp(sign, operand):
            name = "-" if isinstance(sign, ast.USub) else "+"
            return Operation(name, (Fraction(0), _expression(operand, source, level)))
        case ast.BinOp(left, sign, right):
            operands = _expression(left, source, level), _expression(right, source, level)
            return Operation(_SIGNS[type(sign)], operands)
        case ast.Call(ast.Name(name), [argument], []):
            return Operation(name, (_expression(argument, source, level),))
    raise InputError(_MALFORMED)
