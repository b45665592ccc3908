"""An automaton for a person: its bound, its rules, and a picture of each state."""

import shlex
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.states import states_fields
from adversary.report.figures.scene import Scene
from adversary.report.text.automaton_rules import automaton_scene, rule_lines
from adversary.report.text.phrases import point_label
from adversary.report.view import View
from solvers.algorithms.automaton import count_pieces
from solvers.model.metric import FiniteMetric
from solvers.model.numbers import decimal_above, format_number


class AutomatonView(View[AutomatonRecord]):
    priced = False

    def title(self) -> str:
        return f"an automaton on {problem_text(self.record.problem)}"

    @property
    def figure(self) -> str:
        """Its decimal is rounded up, so that it stays an upper bound when quoted."""
        exact, decimal = format_number(self.record.ratio), decimal_above(self.record.ratio)
        if exact == decimal:
            return exact
        return f"{exact} {'=' if Fraction(decimal) == self.record.ratio else '<'} {decimal}"

    def proved(self) -> str:
        return f"its competitive ratio is {self.figure}"

    def facts(self) -> dict[str, str]:
        rows, unchecked = self.record.rows, "" if self.rechecked else " (as saved: not re-checked)"
        return {
            "proved": self.proved() + unchecked,
            "size": f"{len(rows):,} states, {count_pieces(rows):,} pieces",
            **self.closing_facts(),
        }

    def explanation(self) -> Iterator[str]:
        return rule_lines(self.record.problem, self.record.states, self.priced)

    def scene(self) -> Scene:
        title = f"{self.title()}: {self.proved()}"
        return automaton_scene(self.record.problem, self.record.states, self.priced, title)

    def page(self) -> dict[str, Any]:
        problem, facts = self.record.problem, self.facts()
        page: dict[str, Any] = {"status": f"Certified: {facts['proved']}. {facts['size']}."}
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
