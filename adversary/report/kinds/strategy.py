"""The view of a strategy: its lower bound, and the case analysis behind it."""

import shlex
from collections.abc import Iterator
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.strategy import Strategy
from adversary.report.figures.scene import Scene
from adversary.report.figures.strategy_figure import strategy_scene
from adversary.report.notation import cost_text, full_ratio_text, lower_bound_text, point_label
from adversary.report.text.case_analysis import Case, case_lines, case_tree
from adversary.report.view import BoundView

# A deeper tree is cut short. An image may be as tall as this, but TikZ must fit one page.
_MAX_LEAVES, _MAX_TIKZ_LEAVES = 300, 40


class StrategyView(BoundView[Strategy]):
    def title(self) -> str:
        return f"every deterministic algorithm on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        return {
            "ratio": f"at least {full_ratio_text(self.record.ratio)}",
            "status": "proved by a strategy that `verify` checks; it need not be tight",
            **self.run_facts(),
        }

    def explanation(self) -> Iterator[str]:
        return case_lines(self.record)

    def scene(self) -> Scene:
        return strategy_scene(self.record, _MAX_LEAVES)

    def tikz_scene(self) -> Scene:
        return strategy_scene(self.record, _MAX_TIKZ_LEAVES)

    def page_data(self) -> dict[str, Any]:
        return {
            "status": f"Proved: the ratio is {self.facts()['ratio']}",
            "labels": list(map(point_label, self.record.problem.servers)),
            "onLine": self.record.problem.on_line,
            "tree": _case_data(case_tree(self.record)),
        }

    def own_commands(self, path: str) -> dict[str, str]:
        again = f"game {problem_flags(self.record.problem, path)}"
        return {
            "Play it": f"play {shlex.quote(path)} grdy",
            "Search again (larger games need more --seconds)": again,
        }


def _case_data(case: Case) -> dict[str, Any]:
    shared = {"reply": case.reply, "ratio": lower_bound_text(case.ratio)}
    if case.costs:
        return {**shared, "costs": list(map(cost_text, case.costs)), "omitted": case.omitted}
    return {
        **shared,
        "request": point_label(case.request),
        "cases": list(map(_case_data, case.cases)),
    }


VIEW = StrategyView
