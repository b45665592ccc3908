"""The view of a strategy: its lower bound, and the case analysis behind it."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from adversary.checker.algebraic import approximation
from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.strategy import Strategy
from adversary.report.figures.scene import Scene
from adversary.report.figures.strategy_figure import strategy_scene
from adversary.report.notation import cost_text, full_ratio_text, lower_bound_text, point_label
from adversary.report.summaries.rows import RecordRow
from adversary.report.text.case_analysis import Case, case_lines, case_tree
from adversary.report.text.tight_cases import tight_case_lines
from adversary.report.view import BoundView
from solvers.model.numbers import truncated_decimal
from solvers.model.problem import Point

# A deeper tree is cut short. An image may be as tall as this, but TikZ must fit one page.
_MAX_LEAVES, _MAX_TIKZ_LEAVES = 300, 40


class StrategyView(BoundView[Strategy]):
    def title(self) -> str:
        return f"every deterministic algorithm on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        return {
            "ratio": f"at least {full_ratio_text(self.record.lower_bound)}",
            "status": "proved by a strategy that `verify` checks; it need not be tight",
            **self.run_facts(),
        }

    def explanation(self) -> Iterator[str]:
        yield from case_lines(self.record)
        yield from tight_case_lines(self.record)

    def row(self) -> RecordRow:
        record = self.record
        if not record.algebraic_ratio:
            return super().row()
        return replace(super().row(), ratio=record.ratio, algebraic_ratio=record.algebraic_ratio)

    def scene(self) -> Scene:
        return strategy_scene(self.record, _MAX_LEAVES)

    def tikz_scene(self) -> Scene:
        return strategy_scene(self.record, _MAX_TIKZ_LEAVES)

    def page_data(self) -> dict[str, Any]:
        symbol = " (called c below)" if self.record.algebraic_ratio else ""
        return {
            "status": f"Proved: the ratio is {self.facts()['ratio']}{symbol}",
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
    shared = {"reply": case.reply, "ratio": "c" if case.is_tight else lower_bound_text(case.ratio)}
    if case.costs:
        return {**shared, "costs": list(map(cost_text, case.costs)), "omitted": case.omitted}
    return {
        **shared,
        "request": point_label(case.request),
        "decimal": _decimal_beside(case.request),
        "cases": list(map(_case_data, case.cases)),
    }


def _decimal_beside(request: Point) -> str:
    """For a request whose exact label does not show at a glance where it is."""
    if isinstance(request, str) or (isinstance(request, Fraction) and request.denominator <= 10):
        return ""
    return "" if "." in point_label(request) else truncated_decimal(approximation(request), 3)


VIEW = StrategyView
