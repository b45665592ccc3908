"""The cases of an exact strategy that end with ALG = c * OPT, as equations in its requests."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from adversary.checker.algebraic import Algebraic, Exact, approximation, polynomial_of
from adversary.records.kinds.strategy import Strategy
from adversary.report.algebraic_notation import (
    defining_polynomial_text,
    polynomial_text,
    sum_over_one_denominator,
)
from adversary.report.notation import point_label
from adversary.report.text.case_analysis import Case, case_tree, numbered_subcases
from solvers.model.numbers import truncated_decimal
from solvers.model.problem import Problem

# The symbol of each irrational request, in order of appearance.
_Symbols = dict[Exact, str]


def tight_case_lines(strategy: Strategy) -> Iterator[str]:
    """Nothing, unless the strategy has an algebraic ratio and some case attains it."""
    if not strategy.algebraic_ratio:
        return
    symbols: _Symbols = {}
    lines = []
    for number, requests, replies, case in _endings(case_tree(strategy), "", (), ()):
        if not case.is_tight:
            continue
        for request in requests:
            if isinstance(request, Algebraic):
                symbols.setdefault(request, f"x{len(symbols) + 1}")
        shown = ", ".join(symbols.get(request) or point_label(request) for request in requests)
        lines += [
            f"  Case {number or 1}: requests {shown} go to servers {', '.join(map(str, replies))}",
            f"    {_equation(strategy.problem, requests, replies, symbols)}",
        ]
    if not lines:
        return
    yield ""
    yield "The tight cases, each with its equation ALG = c·OPT:"
    yield from lines
    yield f"They hold where {defining_polynomial_text(strategy.algebraic_ratio)} = 0, with"
    yield f"  c = {truncated_decimal(strategy.algebraic_ratio.low, 6)}"
    for request, symbol in symbols.items():
        value = polynomial_text(polynomial_of(request))
        yield f"  {symbol} = {value} = {truncated_decimal(approximation(request), 6)}"


def _endings(
    case: Case, number: str, requests: tuple[Exact, ...], replies: tuple[int, ...]
) -> Iterator[tuple[str, tuple[Exact, ...], tuple[int, ...], Case]]:
    """Each case that ends the game, after its number and the requests and replies that reach it."""
    if case.costs:
        yield number, requests, replies, case
    for label, subcase in numbered_subcases(case, number):
        yield from _endings(subcase, label, (*requests, case.request), (*replies, subcase.reply))


def _equation(
    problem: Problem, requests: Sequence[Exact], replies: Sequence[int], symbols: _Symbols
) -> str:
    from solvers.model.optimum import optimal_assignment

    online = _cost_formula(problem, requests, replies, symbols)
    assignment = optimal_assignment(problem, list(map(approximation, requests)))
    if problem.cost(requests, assignment) == (optimum := problem.optimum(requests)):
        return f"{online} = c·({_cost_formula(problem, requests, assignment, symbols)})"
    # The approximations were too coarse to pick an optimal assignment.
    return f"{online} = c·({polynomial_text(polynomial_of(optimum))})"


def _cost_formula(
    problem: Problem, requests: Sequence[Exact], assignment: Sequence[int], symbols: _Symbols
) -> str:
    coefficients: dict[str, Fraction] = defaultdict(Fraction, {"": Fraction(0)})
    for request, server in zip(requests, assignment, strict=True):
        if isinstance(request, Algebraic):
            sign = 1 if request > problem.servers[server] else -1
            coefficients[symbols[request]] += sign
            coefficients[""] -= sign * problem.servers[server]
        else:
            coefficients[""] += problem.distance(request, server)
    terms = [(coefficient, symbol) for symbol, coefficient in coefficients.items()]
    return sum_over_one_denominator(sorted(terms, key=lambda term: term[0] < 0))
