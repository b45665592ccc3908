"""The view of an automaton: its ratio, its rules, and a picture of each state."""

import shlex
from collections.abc import Iterator
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.states import states_fields
from adversary.report.figures.automaton_figure import automaton_scene
from adversary.report.figures.scene import Scene
from adversary.report.notation import full_upper_bound_text, point_label
from adversary.report.text.automaton_rules import rule_lines
from adversary.report.view import BoundView
from solvers.algorithms.automaton import count_pieces
from solvers.model.metric import FiniteMetric


class AutomatonView(BoundView[AutomatonRecord]):
    priced = False

    def title(self) -> str:
        return f"an automaton on {problem_text(self.record.problem)}"

    def guarantee(self) -> str:
        return f"its competitive ratio is {full_upper_bound_text(self.record.ratio)}"

    def facts(self) -> dict[str, str]:
        rows = self.record.rows
        unchecked = "" if self.record.rechecked else " (as saved: not re-checked)"
        return {
            "proved": self.guarantee() + unchecked,
            "size": f"{len(rows):,} states, {count_pieces(rows):,} pieces",
            **self.run_facts(),
        }

    def explanation(self) -> Iterator[str]:
        return rule_lines(self.record.problem, self.record.states, self.priced)

    def scene(self) -> Scene:
        title = [self.title(), self.guarantee()]
        return automaton_scene(self.record.problem, self.record.states, self.priced, title)

    def page_data(self) -> dict[str, Any]:
        problem, facts = self.record.problem, self.facts()
        page: dict[str, Any] = {"status": f"Proved: {facts['proved']}. {facts['size']}."}
        if self.record.is_large:
            return page
        page |= {
            "labels": list(map(point_label, problem.servers)),
            "servers": list(map(str, problem.servers)),
            "capacities": None if self.priced else problem.capacities,
            "states": states_fields(self.record.states, priced=True),
        }
        if isinstance(problem.space, FiniteMetric):
            page["points"] = [
                (point, [str(problem.distance(point, j)) for j in range(problem.k)])
                for point in problem.space.names
            ]
        return page

    def own_commands(self, path: str) -> dict[str, str]:
        problem = problem_flags(self.record.problem, path)
        return {
            "Attack it": f"search {shlex.quote(path)} {problem}" + " --capacity 5" * self.priced,
            "Solve again": f"solve {problem}" + " --capacity any" * self.priced,
        }


VIEW = AutomatonView
