"""The view of a sequence: its ratio, its steps, and the paper's construction beside it."""

import shlex
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from adversary.inputs.problems import problem_flags, problem_text
from adversary.paper.comparison import Comparison, compare_with_paper
from adversary.paper.constructions import likeness
from adversary.records.claims import claim_in_words
from adversary.records.coverage import GIVEN, class_in_words
from adversary.records.kinds.sequence import Result
from adversary.report.figures.scene import Scene
from adversary.report.figures.sequence_figure import sequence_scene
from adversary.report.notation import SequenceText, full_ratio_text, point_label
from adversary.report.page.sequence_data import sequence_data
from adversary.report.summaries.rows import RecordRow
from adversary.report.text.graph_text import graph_shape, graph_text
from adversary.report.text.paper_comparison import comparison_lines, difference_text
from adversary.report.text.paper_terms import tour_analysis
from adversary.report.text.phrases import comma_list
from adversary.report.text.step_tables import randomised_step_table, step_table
from adversary.report.view import View
from adversary.tables import as_text
from solvers.algorithms.catalogue import PYTHON_CALLABLE
from solvers.algorithms.online import Algorithm
from solvers.model.metric import FiniteMetric
from solvers.user.floats import AS_MEANT, RULE


class SequenceView(View[Result]):
    @cached_property
    def comparison(self) -> Comparison:
        return compare_with_paper(self.record, self.algorithm)

    @cached_property
    def text(self) -> SequenceText:
        return SequenceText(self.record)

    @cached_property
    def known_algorithm(self) -> Algorithm | None:
        """None for a user's code that the user has not named."""
        return self.algorithm or self.record.named_algorithm()

    @property
    def is_randomised(self) -> bool:
        algorithm = self.known_algorithm
        return bool(self.record.chances or (algorithm and algorithm.randomised))

    def title(self) -> str:
        record = self.record
        if record.spaces == GIVEN:
            return f"{record.algorithm} on {problem_text(record.problem)}"
        spaces = class_in_words(record.spaces, record.problem.k)
        return f"{record.algorithm} over {spaces}, capacity {record.capacity_text}"

    def facts(self) -> dict[str, str]:
        result, text = self.text.shown, self.text
        online = f"servers {comma_list(result.assignment)}; cost {text.online_cost}"
        if result.chances:
            online = f"expected cost {text.online_cost}, over all its choices"
        return {
            **self._ratio_facts(),
            **(self._space_facts() if self.record.spaces != GIVEN else {}),
            "requests": comma_list(text.requests()),
            "online": online,
            "optimum": f"servers {comma_list(result.optimal_assignment)}; cost {text.optimal_cost}",
            "limit": self._limit_without_steps(),
            **self._algorithm_facts(),
            **self._run_facts(),
            "claim": claim_in_words(self.record, "these requests are"),
        }

    def _space_facts(self) -> dict[str, str]:
        problem = self.text.shown.problem
        metric = graph_text(problem.space) if isinstance(problem.space, FiniteMetric) else ""
        return {"metric": metric, "servers": comma_list(map(point_label, problem.servers))}

    def _limit_without_steps(self) -> str:
        """The requests in ε, where only a user's code could say how they are served."""
        limit = self.record.limit
        if limit and self.record.is_approached and self.text.shown is self.record:
            return comma_list(map(point_label, limit.requests))
        return ""

    def _ratio_facts(self) -> dict[str, str]:
        result, proof = self.record, self.record.section("proof")
        if result.supremum is not None:
            unchecked = "" if result.rechecked else " (as saved: the proof was not re-checked)"
            reach = "attains it" if result.ratio == result.supremum else "approaches it"
            sequence = f"{reach}, with ratio {self.text.full_ratio}"
            if result.is_approached:
                sequence = f"{self.text.full_ratio} as ε falls to 0"
            return {
                "proved": f"the competitive ratio is {full_ratio_text(result.supremum)}{unchecked}",
                "covers": result.coverage.in_words(result.problem),
                "method": str(proof.get("method", "")),
                "sequence": sequence,
            }
        if proof or result.section("search") or result.details.keys() & {"tune", "lifted"}:
            return {"found": f"ratio {self.text.full_ratio}, a lower bound"}
        return {"ratio": self.text.full_ratio}

    def _algorithm_facts(self) -> dict[str, str]:
        """What kind of rule the algorithm is, and how its floats were treated."""
        details, facts = self.record.details, {}
        if "mpfs" in details:
            facts["rule"] = (
                "a threshold rule, and MPFS"
                if details["mpfs"]
                else "a threshold rule, but not MPFS: a boundary moves left as a server moves right"
            )
        if isinstance(boundaries := details.get("boundaries"), dict):
            facts["rule"] = comma_list(f"B({pair})={point}" for pair, point in boundaries.items())
        if details.get("numbers") == "float":
            facts["numbers"] = "the function was given floats, since it cannot take fractions"
        if details.get("numbers") == AS_MEANT and RULE not in self.record.coverage.caveat:
            facts["numbers"] = RULE
        return facts

    def _run_facts(self) -> dict[str, str]:
        """How the search, the proof or the tuning ended."""
        result, facts = self.record, {}
        if search := result.section("search"):
            facts["trend"] = _trend_text(search.get("trend"))
            facts["warning"] = str(search.get("shortfall", ""))
            if "starts" in search:
                facts["starts"] = (
                    f"{search.get('starts_reaching')} of {search['starts']} independent starts "
                    "came within 0.1% of this ratio"
                )
            facts["stopped"] = (
                f"{search.get('stopped')} "
                f"(trials: {search.get('trials')}, seed: {search.get('seed')})"
            )
        elif result.section("proof") and result.supremum is None and not result.refuted:
            facts["stopped"] = "out of time: this is no proof"
        if tune := result.section("tune"):
            facts["tuned"] = (
                f"the best setting in {tune.get('trials')} trials; an untried one may be better"
            )
        return facts

    def explanation(self) -> Iterator[str]:
        if self.record.spaces == GIVEN and (metric := self._space_facts()["metric"]):
            yield f"The metric is {metric}.\n"
        if self.is_randomised:
            yield as_text(randomised_step_table(self.record))
            yield "\nThe sequence is fixed in advance: the adversary does not see the choices."
            return
        yield as_text(step_table(self.record, self.known_algorithm))
        yield from comparison_lines(self.comparison)
        if self.known_algorithm is None and self.record.problem.on_line:
            yield "\nPass --algorithm to play the paper's adversary against this function."

    def contradiction(self) -> str:
        return self.comparison.contradiction

    def tours(self) -> Iterator[str]:
        return tour_analysis(self.record, self.known_algorithm)

    def scene(self) -> Scene:
        return sequence_scene(self.record, self.comparison.construction)

    def row(self) -> RecordRow:
        result, paper = self.record, self.comparison.construction
        return RecordRow(
            kind=result.KIND,
            algorithm=result.algorithm,
            problem=result.problem,
            capacity_text=result.capacity_text,
            status="found" if result.supremum is None else "proved",
            ratio=result.lower_bound,
            ratio_text=self.text.ratio,
            rechecked=result.rechecked,
            proved=result.supremum,
            is_approached=result.is_approached,
            spaces=result.spaces,
            request_count=len(self.text.shown.requests),
            from_design="design" in result.details,
            published=self.comparison.published,
            construction_ratio=paper.ratio if paper else None,
            same_as_construction=likeness(result, paper) if paper else "",
        )

    def page_data(self) -> dict[str, Any]:
        result, paper = self.record, self.comparison.construction
        sentences = [f"Found: ratio {self.text.full_ratio}, a lower bound."]
        if result.supremum is not None:
            sentences = [f"Proved: {self._ratio_facts()['proved']}."]
        if result.spaces != GIVEN:
            sentences.append(f"This is over {class_in_words(result.spaces, result.problem.k)}.")
        if isinstance(space := self.text.shown.problem.space, FiniteMetric):
            sentences.append(f"The metric shown is {graph_shape(space)}.")
        if result.chances:
            sentences.append("Costs are expectations; the picture shows one likely run.")
        if formula := self.comparison.published.formula:
            sentences.append(f"Published: {formula}.")
        if paper:
            sentences.append(difference_text(result, paper))
        return {"status": " ".join(sentences), **sequence_data(result, paper)}

    def own_commands(self, path: str) -> dict[str, str]:
        record, commands = self.record, dict[str, str]()
        if record.algorithm.startswith(PYTHON_CALLABLE):  # a callable has no name to give a shell
            return commands
        file, problem = shlex.quote(path), problem_flags(record.problem, path)
        algorithm = file if "boundaries" in record.details else shlex.quote(record.algorithm)
        commands["Replay it"] = f"score {algorithm} {problem} --requests {file}"
        where = problem
        if record.spaces != GIVEN:
            where = f"-k {record.problem.k} --capacity {record.capacity_text} --{record.spaces}"
        if search := record.section("search"):
            options = {key: search.get(key) for key in ("seed", "trials", "sampler")}
            options["trials"] = options["trials"] or None
            options["claim"] = record.section("claim").get("formula")
            commands["Find it again"] = f"search {algorithm} {where}{_flags(options)}"
        if design := record.section("design"):
            options = {key: design.get(key) for key in ("seed", "trials")}
            commands["Design it again"] = f"design {problem}{_flags(options)}"
        if record.supremum is not None:
            commands["Prove it again"] = f"prove {algorithm} {where}"
        return commands


def _trend_text(pairs: object) -> str:
    """The checker does not read a record's "trend", so it may hold anything."""
    if not isinstance(pairs, list):
        return ""
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        return ""
    steps = ", ".join(f"{ratio} at {spread}" for spread, ratio in pairs)
    return f"the ratio grows with the spread (widest gap / narrowest): about {steps}"


def _flags(options: dict[str, object]) -> str:
    given = {key: value for key, value in options.items() if value not in (None, "plans")}
    return "".join(f" --{key} {shlex.quote(str(value))}" for key, value in given.items())


VIEW = SequenceView
