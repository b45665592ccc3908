"""The view of a distribution: Yao's argument, with the best deterministic replies written out."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

from adversary.checker.best_reply import Prefix
from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.distribution import Distribution
from adversary.report.figures.distribution_figure import distribution_scene
from adversary.report.figures.scene import Scene
from adversary.report.notation import cost_text, full_ratio_text, lower_bound_text, point_label
from adversary.report.text.phrases import comma_list
from adversary.report.view import BoundView
from adversary.tables import Table, as_text
from solvers.model.problem import Rooms, after_serving

_MAX_REPLY_LINES = 400


class DistributionView(BoundView[Distribution]):
    def title(self) -> str:
        return f"every randomised algorithm on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        count = len(self.record.sequences)
        return {
            "ratio": f"at least {full_ratio_text(self.record.ratio)}",
            "status": f"proved by {count} sequences that `verify` checks; it need not be tight",
            **self.run_facts(),
        }

    def explanation(self) -> Iterator[str]:
        problem, reply = self.record.problem, self.record.best_reply
        online, optimal = reply.online_cost, reply.optimal_cost
        rows = [
            {
                "probability": str(weight),
                "optimum": cost_text(problem.optimum(requests)),
                "requests": comma_list(map(point_label, requests)),
            }
            for requests, weight in self.record.sequences
        ]
        yield "1. Draw one of these sequences before the algorithm starts.\n"
        yield as_text(Table("", rows))
        yield f"\n2. The optimum's expected cost is {optimal}.\n"
        yield "3. A deterministic algorithm knows only the requests so far. Working back from the"
        yield "   last, and trying every free server, these replies cost least on average.\n"
        lines = self._reply_lines(reply.root, problem.capacities, "   ")
        yield from islice(lines, _MAX_REPLY_LINES)
        if next(lines, None):
            yield "   (The other replies are left out here.)"
        yield f"\n   So every deterministic algorithm pays at least {online} in expectation.\n"
        yield "4. A randomised algorithm is a mixture of deterministic ones, and pays no less."
        yield f"   On one of the sequences its ratio is at least ({online}) / ({optimal}),"
        yield f"   which is {full_ratio_text(self.record.ratio)}"

    def _reply_lines(self, prefix: Prefix, room: Rooms, indent: str) -> Iterator[str]:
        problem, reply = self.record.problem, self.record.best_reply
        for request, child in prefix.children.items():
            j = reply.answer(child, request, room)[1]
            yield (
                f"{indent}request {point_label(request)} "
                f"(probability {Fraction(child.weight, reply.unit)}): "
                f"server {j}, cost {cost_text(problem.distance(request, j))}"
            )
            yield from self._reply_lines(child, after_serving(room, j), indent + "  ")

    def scene(self) -> Scene:
        title = f"{self.title()}: at least {lower_bound_text(self.record.ratio)}"
        return distribution_scene(self.record, title)

    def page_data(self) -> dict[str, Any]:
        return {
            "status": f"Proved: the ratio is {self.facts()['ratio']}",
            "argument": "\n".join(self.explanation()),
        }

    def own_commands(self, path: str) -> dict[str, str]:
        return {"Search again": f"game {problem_flags(self.record.problem, path)} --randomised"}


VIEW = DistributionView
