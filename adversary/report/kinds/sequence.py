"""A sequence for a person: its figures, its steps, and the paper's construction beside it."""

import shlex
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.paper.comparison import Comparison, compare_with_paper
from adversary.records.claims import claim_in_words
from adversary.records.kinds.sequence import Result
from adversary.report.figures.scene import Scene
from adversary.report.figures.sequence_figure import sequence_scene
from adversary.report.page.sequence_data import sequence_panels
from adversary.report.text.paper_terms import anatomy, beside_the_paper
from adversary.report.text.phrases import listed, point_label, with_decimal
from adversary.report.text.step_tables import chance_table, step_table
from adversary.report.view import View
from adversary.tables import as_text
from solvers.model.numbers import brief, readable
from solvers.user.floats import AS_MEANT, RULE


class SequenceView(View[Result]):
    @cached_property
    def comparison(self) -> Comparison:
        return compare_with_paper(self.record, self.algorithm)

    @property
    def _unchecked(self) -> str:
        return "" if self.rechecked else " (as saved: the proof was not re-checked)"

    def title(self) -> str:
        return f"{self.record.algorithm} on {problem_text(self.record.problem)}"

    def facts(self) -> dict[str, str]:
        result = self.record
        search, proof, details = result.section("search"), result.section("proof"), result.details
        lines = {}
        if result.supremum is not None:
            lines["proved"] = (
                f"the competitive ratio is {with_decimal(result.supremum)}{self._unchecked}"
            )
            lines["covers"] = result.coverage.in_words(result.problem)
            lines["method"] = str(proof.get("method", ""))
            status = "attains it" if result.ratio == result.supremum else "approaches it"
            lines["sequence"] = f"{status}, with ratio {with_decimal(result.ratio)}"
        elif search or proof or details.keys() & {"tune", "lifted"}:
            lines["found"] = f"ratio {with_decimal(result.ratio)}, a lower bound"
        else:
            lines["ratio"] = with_decimal(result.ratio)
        lines["requests"] = listed(map(point_label, result.requests))
        lines["online"] = (
            f"servers {listed(result.assignment)}; cost {readable(result.online_cost)}"
        )
        if result.chances:
            lines["online"] = f"expected cost {brief(result.online_cost)}, over all its choices"
        lines["optimum"] = (
            f"servers {listed(result.optimal_assignment)}; cost {readable(result.optimal_cost)}"
        )
        if "mpfs" in details:
            lines["rule"] = (
                "a threshold rule, and MPFS"
                if details["mpfs"]
                else "a threshold rule, but not MPFS: a boundary moves left as a server moves right"
            )
        if isinstance(details.get("boundaries"), dict):
            lines["rule"] = listed(f"B({pair})={at}" for pair, at in details["boundaries"].items())
        if details.get("numbers") == "float":
            lines["numbers"] = "the function was given floats, since it cannot take fractions"
        if details.get("numbers") == AS_MEANT and RULE not in result.coverage.caveat:
            lines["numbers"] = RULE
        if search:
            lines["trend"] = _trend(search.get("trend"))
            lines["warning"] = str(search.get("shortfall", ""))
            lines["stopped"] = (
                f"{search.get('stopped')} "
                f"(trials: {search.get('trials')}, seed: {search.get('seed')})"
            )
        elif proof and result.supremum is None and not result.refuted:
            lines["stopped"] = "out of time: this is no proof"
        if tune := result.section("tune"):
            lines["tuned"] = (
                f"the best setting in {tune.get('trials')} trials; an untried one may be better"
            )
        lines["claim"] = claim_in_words(result, "these requests are")
        return lines

    def explanation(self) -> Iterator[str]:
        self.algorithm = self.algorithm or self.record.named_algorithm()
        if self.record.chances or (self.algorithm and self.algorithm.randomised):
            yield as_text(chance_table(self.record))
            yield "\nThe sequence is fixed in advance: the adversary does not see the choices."
            return
        yield as_text(step_table(self.record, self.algorithm))
        yield from (*anatomy(self.record, self.algorithm), "", *beside_the_paper(self.comparison))

    def scene(self) -> Scene:
        return sequence_scene(self.record, self.comparison.construction)

    def page(self) -> dict[str, Any]:
        status = f"Found: ratio {with_decimal(self.record.ratio)}, a lower bound."
        if self.record.supremum is not None:
            status = f"Proved: {self.facts()['proved']}."
        if self.record.chances:
            status += " Costs are expectations; the picture shows one likely run."
        if formula := self.comparison.published.formula:
            status += f" Published: {formula}."
        return {"status": status, **sequence_panels(self.comparison)}

    def own_commands(self, path: str) -> dict[str, str]:
        record, commands = self.record, dict[str, str]()
        if record.algorithm.startswith("python:"):  # a callable has no name to give a shell
            return commands
        file, problem = shlex.quote(path), problem_flags(record.problem, path)
        algorithm = file if "boundaries" in record.details else shlex.quote(record.algorithm)
        commands["Replay it"] = f"score {algorithm} {problem} --requests {file}"
        if search := record.section("search"):
            options = {key: search.get(key) for key in ("seed", "trials", "sampler")}
            options["trials"] = options["trials"] or None
            options["claim"] = record.section("claim").get("formula")
            where = problem
            if search.get("any_layout"):
                where = f"-k {record.problem.k} --capacity {record.capacity_text} --any-layout"
            commands["Find it again"] = f"search {algorithm} {where}{_flags(options)}"
        if design := record.section("design"):
            options = {key: design.get(key) for key in ("seed", "trials")}
            commands["Design it again"] = f"design {problem}{_flags(options)}"
        if record.supremum is not None:
            commands["Prove it again"] = f"prove {algorithm} {problem}"
        return commands


def _trend(pairs: object) -> str:
    if not (isinstance(pairs, list) and all(isinstance(it, list) and len(it) == 2 for it in pairs)):
        return ""
    steps = ", ".join(f"{ratio} at {spread}" for spread, ratio in pairs)
    return f"the ratio grows with the spread (widest gap / narrowest): about {steps}"


def _flags(options: dict[str, object]) -> str:
    given = {key: value for key, value in options.items() if value not in (None, "plans")}
    return "".join(f" --{key} {shlex.quote(str(value))}" for key, value in given.items())


VIEW = SequenceView
