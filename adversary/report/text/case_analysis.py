"""A strategy as a case analysis, with only the replies that matter."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from adversary.report.notation import cost_text, point_label, ratio_text
from solvers.model.numbers import Ratio, ratio_of
from solvers.model.problem import Point
from solvers.model.state import State, initial_state, state_after, surrounding


class Case(NamedTuple):
    """A reply of the algorithm, and then either the next request or the final costs."""

    # The server that the algorithm chose; -1 at the root, before any request.
    reply: int
    # The least ratio with which the game can end from here.
    ratio: Ratio
    request: Point = None
    cases: tuple["Case", ...] = ()
    # The algorithm's and the optimum's, if the game ends here.
    costs: tuple[Fraction, Fraction] | None = None
    # How many replies are left out because they too end the game, at no lower ratio.
    omitted: int = 0


def case_tree(strategy: Strategy) -> Case:
    """The strategy without the replies that a reader need not check.

    On a line only the free servers next to a request matter (Lemma 6.1). In a finite metric, the
    cheapest of the replies that end the game stands for them all.
    """
    problem = strategy.problem

    def case_after(reply: int, node: Node | None, state: State) -> Case:
        if node is None:
            requests, replies = zip(*state.history, strict=True)
            costs = problem.cost(requests, replies), problem.optimum(requests)
            return Case(reply, ratio_of(*costs), costs=costs)
        tried = surrounding(state, node.request) if problem.on_line else state.free
        cases = [case_after(j, node.replies[j], state_after(state, node.request, j)) for j in tried]
        endings = sorted((case for case in cases if case.costs), key=lambda case: case.ratio)
        if not problem.on_line and len(endings) > 1:
            cases = [case for case in cases if not case.costs]
            cases.append(endings[0]._replace(omitted=len(endings) - 1))
        return Case(reply, min(case.ratio for case in cases), node.request, tuple(cases))

    return case_after(-1, strategy.tree, initial_state(problem))


def case_lines(strategy: Strategy) -> Iterator[str]:
    if strategy.problem.on_line:
        yield "Only the free servers next to each request are shown: by Lemma 6.1 no other reply"
        yield "does better. The record has those replies too."
    root = case_tree(strategy)
    yield f"Request {point_label(root.request)}."
    yield from _subcase_lines(strategy, root, "")


def _subcase_lines(strategy: Strategy, parent: Case, number: str) -> Iterator[str]:
    for count, case in enumerate(parent.cases, 1):
        branches = len(parent.cases) > 1
        label = f"{number}.{count}".lstrip(".") if branches else number
        indent = "  " * (label.count(".") + 1) if label else ""
        server = f"server {case.reply} (at {point_label(strategy.problem.servers[case.reply])})"
        opening = f"{indent}Case {label}: {server}" if branches else f"{indent}  Then {server}"
        if case.costs:
            others = f" (the other {case.omitted} cost no less)" if case.omitted else ""
            online, optimal = map(cost_text, case.costs)
            ratio = ratio_text(case.ratio)
            yield f"{opening}{others}. ALG = {online}, OPT = {optimal}, ratio {ratio}"
        else:
            yield f"{opening}. Request {point_label(case.request)}."
            yield from _subcase_lines(strategy, case, label)
