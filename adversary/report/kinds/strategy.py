"""A strategy for a person: its bound, and the case analysis behind it."""

import shlex
from collections.abc import Iterator
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.strategy import Strategy
from adversary.report.figures.scene import Scene
from adversary.report.figures.sequence_figure import strategy_scene
from adversary.report.text.case_analysis import Case, case_lines, case_tree
from adversary.report.text.phrases import point_label, with_decimal
from adversary.report.view import View
from solvers.model.numbers import brief, decimal_below


class StrategyView(View[Strategy]):
    def title(self) -> str:
        return f"every deterministic algorithm on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        return {
            "ratio": f"at least {with_decimal(self.record.ratio)}",
            "status": "proved by a strategy that `verify` checks; it need not be tight",
            **self.closing_facts(),
        }

    def explanation(self) -> Iterator[str]:
        return case_lines(self.record)

    def scene(self) -> Scene:
        return strategy_scene(self.record)

    def page(self) -> dict[str, Any]:
        return {
            "status": f"Certified: the ratio is {self.facts()['ratio']}",
            "labels": list(map(point_label, self.record.problem.servers)),
            "onLine": self.record.problem.on_line,
            "tree": _branch(case_tree(self.record)),
        }

    def own_commands(self, path: str) -> dict[str, str]:
        again = f"game {problem_flags(self.record.problem, path)}"
        return {
            "Play it": f"play {shlex.quote(path)} grdy",
            "Search again (larger games need more --seconds)": again,
        }


def _branch(case: Case) -> dict[str, Any]:
    shared = {"reply": case.reply, "ratio": decimal_below(case.ratio)}
    if case.costs:
        return {**shared, "costs": list(map(brief, case.costs)), "others": case.others}
    return {**shared, "request": point_label(case.request), "cases": list(map(_branch, case.cases))}


VIEW = StrategyView
