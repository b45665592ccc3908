"""A family's formulas and runs for people: `4*k-5` as 4k-5, in plain text or in LaTeX."""

from fractions import Fraction

from adversary.records.construction import Run, Runs, position_formula
from adversary.records.formulas.parser import Expression, Operation
from solvers.model.sums import sum_text

# How tightly each operation binds. Names, whole numbers and functions bind tightest.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_FUNCTIONS_IN_LATEX = {
    "floor": r"\lfloor {}\rfloor",
    "ceil": r"\lceil {}\rceil",
    "H": "H_{{{}}}",
    "sqrt": r"\sqrt{{{}}}",
    "ln": r"\ln({})",
    "log2": r"\log_2({})",
}
# The coefficient of each variable, and of "" for the constant.
_Linear = dict[str, Fraction]


def formula_text(formula: str, latex: bool = False) -> str:
    """LaTeX is for math mode, and needs no package."""
    return _write(position_formula(formula).tree, latex, _SUM)


def runs_text(runs: Runs, latex: bool = False) -> str:
    """As "1/2, 1, 2, …, k-1". LaTeX is for text mode."""
    texts, are_plain = zip(*(_run_text(run, latex) for run in runs), strict=True)
    return (", " if all(are_plain) else "; then ").join(texts)


def _run_text(run: Run, latex: bool) -> tuple[str, bool]:
    """The text, and whether it is a plain list, with no repeats and no index."""

    def math(formula: str) -> str:
        return f"${formula_text(formula, latex)}$" if latex else formula_text(formula)

    trees = [position_formula(request).tree for request in run.requests]
    position, count = _linear(trees[0]), _linear(position_formula(run.count).tree)
    uses_index = any("i" in position_formula(request).variables for request in run.requests)
    repeats, is_list = f"{run.times} times", True
    if run.count == "1" and not uses_index:
        text = ", ".join(map(math, run.requests))
        repeats = repeats if len(trees) == 1 else f"each {repeats}"
    elif len(trees) == 1 and not uses_index and run.times == 1:
        return f"{math(run.requests[0])} ({math(run.count)} times)", False
    elif len(trees) == 1 and position and count and "k" in count:
        indexes = ({"": Fraction(1)}, {"": Fraction(2)}, count)
        first, second, last = (math(_at_index(position, index)) for index in indexes)
        dots = r"\dots" if latex else "…"
        text, repeats = f"{first}, {second}, {dots}, {last}", f"each {repeats}"
    else:
        span = (
            rf"$i=1,\dots,{formula_text(run.count, latex)}$"
            if latex
            else f"i = 1…{math(run.count)}"
        )
        text, repeats = f"{' and '.join(map(math, run.requests))} for {span}", f"each {repeats}"
        is_list = False
    return (text, is_list) if run.times == 1 else (f"{text} ({repeats})", False)


def _at_index(position: _Linear, index: _Linear) -> str:
    step = position.get("i", 0)
    names = ("k", "", "eps")
    return sum_text({name: position.get(name, 0) + step * index.get(name, 0) for name in names})


def _linear(expression: Expression) -> _Linear | None:
    """Its coefficients, if it is linear in its variables."""
    if not isinstance(expression, Operation):
        return {expression: Fraction(1)} if isinstance(expression, str) else {"": expression}
    left, right = _linear(expression.operands[0]), _linear(expression.operands[-1])
    if left is None or right is None:
        return None
    if expression.name in ("+", "-"):
        sign, zero = (1 if expression.name == "+" else -1), Fraction(0)
        return {name: left.get(name, zero) + sign * right.get(name, zero) for name in left | right}
    if expression.name == "*" and set(left) == {""}:
        left, right = right, left
    if expression.name not in ("*", "/") or set(right) != {""} or not right[""]:
        return None
    factor = right[""] if expression.name == "*" else 1 / right[""]
    return {name: factor * coefficient for name, coefficient in left.items()}


def _write(expression: Expression, latex: bool, least_binding: int) -> str:
    """In brackets, if it binds less tightly than its place requires."""
    text, binding = _text_and_binding(expression, latex)
    return text if binding >= least_binding else f"({text})"


def _text_and_binding(expression: Expression, latex: bool) -> tuple[str, int]:
    if isinstance(expression, str):
        epsilon = r"\varepsilon " if latex else "ε"
        return (epsilon if expression == "eps" else expression), _ATOM
    if not isinstance(expression, Operation):
        return str(expression), _ATOM if expression.denominator == 1 else _PRODUCT
    name, left, right = expression.name, expression.operands[0], expression.operands[-1]
    if name in ("+", "-"):
        first = "" if left == 0 else _write(left, latex, _SUM)
        return f"{first}{name}{_write(right, latex, _PRODUCT)}", _SUM
    if name == "*":
        first, second = _write(left, latex, _PRODUCT), _write(right, latex, _PRODUCT)
        ends_plainly = not isinstance(left, Operation) or first.endswith(")")
        is_clear = ends_plainly and "/" not in first and not second[0].isdigit()
        is_clear = is_clear and not (first[-1].isalpha() and second.startswith(("floor", "ceil")))
        times = "" if is_clear else r"\cdot " if latex else "·"
        return f"{first}{times}{second}", _PRODUCT
    if name == "/" and latex:
        return rf"\frac{{{_write(left, latex, _SUM)}}}{{{_write(right, latex, _SUM)}}}", _PRODUCT
    if name == "/":
        return f"{_write(left, latex, _PRODUCT)}/{_write(right, latex, _POWER)}", _PRODUCT
    if name == "^":
        exponent = f"{{{_write(right, latex, _SUM)}}}" if latex else _write(right, latex, _ATOM)
        return f"{_write(left, latex, _ATOM)}^{exponent}", _POWER
    argument = _write(left, latex, _SUM)
    return (_FUNCTIONS_IN_LATEX[name].format(argument) if latex else f"{name}({argument})"), _ATOM
