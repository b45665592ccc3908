"""A strategy as a case analysis, with only the replies that matter."""

from collections.abc import Iterator
from typing import NamedTuple

from adversary.checker.algebraic import Algebraic, Exact, ratio_below
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from adversary.report.notation import cost_text, full_ratio_text, point_label
from solvers.model.numbers import Ratio, format_short
from solvers.model.problem import Point
from solvers.model.state import State, initial_state, state_after, surrounding_servers


class Case(NamedTuple):
    """A reply of the algorithm, and then either the next request or the final costs."""

    # The server that the algorithm chose; -1 at the root, before any request.
    reply: int
    # The least ratio with which the game can end from here, or just below it if it is irrational.
    ratio: Ratio
    request: Point = None
    cases: tuple["Case", ...] = ()
    # The algorithm's and the optimum's, if the game ends here.
    costs: tuple[Exact, Exact] | None = None
    # How many replies are left out because they too end the game, at no lower ratio.
    omitted: int = 0
    # Whether that least ratio is exactly c, the strategy's algebraic ratio.
    is_tight: bool = False


def case_tree(strategy: Strategy) -> Case:
    """The strategy without the replies that a reader need not check.

    On a line only the free servers next to a request matter (Lemma 6.1). In a finite metric, the
    cheapest of the replies that end the game stands for them all. The exact form is shown in place
    of the rational tree if it forces more.
    """
    problem, tree, c = strategy.problem, strategy.tree, None
    if strategy.exact and strategy.lower_bound > strategy.ratio:
        tree, c = strategy.exact.tree, strategy.exact.c

    def case_after(reply: int, node: Node | None, state: State) -> Case:
        if node is None:
            requests, replies = zip(*state.history, strict=True)
            costs = problem.cost(requests, replies), problem.optimum(requests)
            is_tight = isinstance(c, Algebraic) and costs[0] == c * costs[1]
            return Case(reply, ratio_below(*costs), costs=costs, is_tight=is_tight)
        tried = surrounding_servers(state, node.request) if problem.on_line else state.free
        cases = [case_after(j, node.replies[j], state_after(state, node.request, j)) for j in tried]
        endings = sorted((case for case in cases if case.costs), key=lambda case: case.ratio)
        if not problem.on_line and len(endings) > 1:
            cases = [case for case in cases if not case.costs]
            cases.append(endings[0]._replace(omitted=len(endings) - 1))
        least, is_tight = min(case.ratio for case in cases), any(case.is_tight for case in cases)
        return Case(reply, least, node.request, tuple(cases), is_tight=is_tight)

    return case_after(-1, tree, initial_state(problem))


def case_lines(strategy: Strategy) -> Iterator[str]:
    if strategy.problem.on_line:
        yield "Only the free servers next to each request are shown: by Lemma 6.1 no other reply"
        yield "does better. The record has those replies too."
    if strategy.algebraic_ratio:
        yield f"Let c = {full_ratio_text(strategy.algebraic_ratio)}"
    root = case_tree(strategy)
    yield f"Request {point_label(root.request)}."
    yield from _subcase_lines(strategy, root, "")


def numbered_subcases(parent: Case, number: str) -> Iterator[tuple[str, Case]]:
    """Each subcase with its number, as "2.1". An only subcase keeps its parent's number."""
    for count, case in enumerate(parent.cases, 1):
        yield f"{number}.{count}".lstrip(".") if len(parent.cases) > 1 else number, case


def _subcase_lines(strategy: Strategy, parent: Case, number: str) -> Iterator[str]:
    for label, case in numbered_subcases(parent, number):
        branches = len(parent.cases) > 1
        indent = "  " * (label.count(".") + 1) if label else ""
        server = f"server {case.reply} (at {point_label(strategy.problem.servers[case.reply])})"
        opening = f"{indent}Case {label}: {server}" if branches else f"{indent}  Then {server}"
        if case.costs:
            others = f" (the other {case.omitted} cost no less)" if case.omitted else ""
            online, optimal = map(cost_text, case.costs)
            ratio = "c" if case.is_tight else format_short(case.ratio)
            yield f"{opening}{others}. ALG = {online}, OPT = {optimal}, ratio {ratio}"
        else:
            yield f"{opening}. Request {point_label(case.request)}."
            yield from _subcase_lines(strategy, case, label)
