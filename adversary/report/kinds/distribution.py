"""A distribution for a person: Yao's argument, with the best reply spelled out."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

from adversary.checker.best_reply import Prefix
from adversary.inputs.problems import problem_flags, problem_text
from adversary.records.kinds.distribution import Distribution
from adversary.report.figures.scene import LETTER, Label, Scene, Stroke
from adversary.report.text.phrases import listed, point_label, with_decimal
from adversary.report.view import View
from adversary.tables import Table, as_text
from solvers.model.numbers import brief, decimal_below
from solvers.model.problem import Rooms, after_serving

_MOST_LINES, _MOST_DRAWN = 400, 30


class DistributionView(View[Distribution]):
    def title(self) -> str:
        return f"every randomised algorithm on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        count = len(self.record.sequences)
        return {
            "ratio": f"at least {with_decimal(self.record.ratio)}",
            "status": f"proved by {count} sequences that `verify` checks; it need not be tight",
            **self.closing_facts(),
        }

    def explanation(self) -> Iterator[str]:
        problem, reply = self.record.problem, self.record.best_reply
        online, optimal = reply.online_cost, reply.optimal_cost
        rows = [
            {
                "probability": str(weight),
                "optimum": brief(problem.optimum(requests)),
                "requests": listed(map(point_label, requests)),
            }
            for requests, weight in self.record.sequences
        ]
        yield "1. Draw one of these sequences before the algorithm starts.\n"
        yield as_text(Table("", rows))
        yield f"\n2. The optimum's expected cost is {optimal}.\n"
        yield "3. A deterministic algorithm knows only the requests so far. Working back from the"
        yield "   last, and trying every free server, these replies cost least on average.\n"
        lines = self._replies(reply.root, problem.capacities, "   ")
        yield from islice(lines, _MOST_LINES)
        if next(lines, None):
            yield "   (`verify` works out the rest.)"
        yield f"\n   So every deterministic algorithm pays at least {online} in expectation.\n"
        yield "4. A randomised algorithm is a mixture of deterministic ones, and pays no less."
        yield f"   On one of the sequences its ratio is at least ({online}) / ({optimal}),"
        yield f"   which is {with_decimal(self.record.ratio)}"

    def _replies(self, prefix: Prefix, room: Rooms, indent: str) -> Iterator[str]:
        problem, reply = self.record.problem, self.record.best_reply
        for request, child in prefix.children.items():
            j = reply.answer(child, request, room)[1]
            yield (
                f"{indent}request {point_label(request)} "
                f"(probability {Fraction(child.weight, reply.unit)}): "
                f"server {j}, cost {brief(problem.distance(request, j))}"
            )
            yield from self._replies(child, after_serving(room, j), indent + "  ")

    def scene(self) -> Scene:
        """The likeliest sequences, each with a bar for its probability."""
        ranked = sorted(self.record.sequences, key=lambda it: -it[1])
        title = f"{self.title()}: at least {decimal_below(self.record.ratio)}"
        scene = Scene(
            width=0.4 + LETTER * len(title), height=0.7, labels=[Label((0.2, 0.35), title)]
        )
        for requests, weight in ranked[:_MOST_DRAWN]:
            scene.height += 0.45
            y, text = scene.height, listed(map(point_label, requests), 12)
            scene.strokes.append(
                Stroke((1.6, y), (1.6 + 2 * float(weight / ranked[0][1]), y), "online", 4)
            )
            scene.labels += [Label((0.2, y), decimal_below(weight, 4)), Label((3.9, y), text)]
            scene.width = max(scene.width, 4.1 + LETTER * len(text))
        if len(ranked) > _MOST_DRAWN:
            scene.height += 0.45
            more = f"{len(ranked) - _MOST_DRAWN} more sequences are in the record."
            scene.labels.append(Label((0.2, scene.height), more))
        scene.height += 0.4
        return scene

    def page(self) -> dict[str, Any]:
        return {
            "status": f"Certified: the ratio is {self.facts()['ratio']}",
            "argument": "\n".join(self.explanation()),
        }

    def own_commands(self, path: str) -> dict[str, str]:
        return {"Search again": f"game {problem_flags(self.record.problem, path)} --randomised"}


VIEW = DistributionView
