"""A strategy as a case analysis, with only the replies that matter."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from adversary.report.text.phrases import point_label
from solvers.model.numbers import Ratio, brief, ratio_of
from solvers.model.problem import Point
from solvers.model.state import State, initial_state, state_after, surrounding


class Case(NamedTuple):
    """One reply, and the request that follows it or the costs that end the game."""

    reply: int
    # The least ratio below this reply.
    ratio: Ratio
    request: Point = None
    cases: tuple["Case", ...] = ()
    costs: tuple[Fraction, Fraction] | None = None
    # Other replies that end the game at once, at no lower ratio.
    others: int = 0


def case_tree(strategy: Strategy) -> Case:
    problem = strategy.problem

    def case(reply: int, node: Node | None, state: State) -> Case:
        if node is None:
            requests, replies = zip(*state.history, strict=True)
            costs = problem.cost(requests, replies), problem.optimum(requests)
            return Case(reply, ratio_of(*costs), costs=costs)
        tried = surrounding(state, node.request) if problem.on_line else state.free
        cases = [case(j, node.replies[j], state_after(state, node.request, j)) for j in tried]
        endings = sorted((it for it in cases if it.costs), key=lambda it: it.ratio)
        if not problem.on_line and len(endings) > 1:
            cases = [it for it in cases if not it.costs]
            cases.append(endings[0]._replace(others=len(endings) - 1))
        return Case(reply, min(it.ratio for it in cases), node.request, tuple(cases))

    return case(-1, strategy.tree, initial_state(problem))


def case_lines(strategy: Strategy) -> Iterator[str]:
    if strategy.problem.on_line:
        yield "Only the free servers next to each request are shown: by Lemma 6.1 no other reply"
        yield "does better. The record has those replies too."
    root = case_tree(strategy)
    yield f"Request {point_label(root.request)}."
    yield from _lines(strategy, root, "")


def _lines(strategy: Strategy, parent: Case, number: str) -> Iterator[str]:
    for count, case in enumerate(parent.cases, 1):
        forks = len(parent.cases) > 1
        label = f"{number}.{count}".lstrip(".") if forks else number
        indent = "  " * (label.count(".") + 1) if label else ""
        server = f"server {case.reply} (at {point_label(strategy.problem.servers[case.reply])})"
        opening = f"{indent}Case {label}: {server}" if forks else f"{indent}  Then {server}"
        if case.costs:
            others = f" (the other {case.others} cost no less)" if case.others else ""
            online, optimal = map(brief, case.costs)
            yield f"{opening}{others}. ALG = {online}, OPT = {optimal}, ratio {brief(case.ratio)}"
        else:
            yield f"{opening}. Request {point_label(case.request)}."
            yield from _lines(strategy, case, label)
