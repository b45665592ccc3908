"""The view of a family: the ratio against k, the formula, the construction, and what is known."""

import shlex
from base64 import b64encode
from collections.abc import Iterator, Sequence
from typing import Any

from adversary.records.kinds.family import EQUIDISTANT, Family, known_ratio
from adversary.report.figures.family_figure import family_scene
from adversary.report.figures.scene import Scene
from adversary.report.formula_notation import formula_text, runs_text
from adversary.report.latex import latex_text
from adversary.report.notation import SequenceText, short_name
from adversary.report.summaries.rows import RecordRow
from adversary.report.text.phrases import comma_list, consecutive_groups
from adversary.report.view import View
from adversary.tables import Table, as_text
from solvers.errors import InputError
from solvers.model.numbers import format_short

_SERVERS_IN_WORDS = {
    EQUIDISTANT: "k equidistant servers",
    "any-layout": "the worst layout of k servers",
    "any-metric": "the worst metric with k servers",
}
_MAX_COLUMNS = 16
# Two constants, and three values to spare.
_VALUES_FOR_A_LINE = 5


class FamilyView(View[Family]):
    def title(self) -> str:
        family = self.record
        servers = _SERVERS_IN_WORDS[family.spaces]
        return f"{family.algorithm} on {servers}, capacity {family.capacity}"

    def facts(self) -> dict[str, str]:
        family = self.record
        stopped = family.section("sweep").get("stopped", "")
        return {
            **self._ratio_lines(),
            "formula": self._formula_line(),
            "refuted": self._refuted_line(),
            **self._construction_lines(),
            "stopped": "" if family.construction and family.ending == "done" else str(stopped),
            **self._claim_lines(),
        }

    @property
    def formula(self) -> str:
        """As "4k-5", or "" if there is none."""
        return formula_text(self.record.formula) if self.record.formula else ""

    @property
    def label(self) -> str:
        """The algorithm's name, with the spaces unless the servers are equidistant."""
        family = self.record
        spaces = f", {family.spaces.replace('-', ' ')}" * (family.spaces != EQUIDISTANT)
        return family.algorithm + spaces

    @property
    def construction_text(self) -> str:
        """The requests for every k on one line, or "" if there is no construction."""
        cases = self.record.construction.cases if self.record.construction else {}
        return ". ".join(f"{key} k: " * (key != "runs") + runs_text(cases[key]) for key in cases)

    def _ratio_lines(self) -> dict[str, str]:
        family = self.record
        last = family.fitted[-1] if family.fitted else family.problem.k
        finds = [find for find in family.finds if find.problem.k <= last]
        columns = [(str(find.problem.k), format_short(known_ratio(find))) for find in finds]
        if len(columns) > _MAX_COLUMNS:
            columns[_MAX_COLUMNS - 2 : -1] = [("…", "…")]
        sizes, ratios = (
            "  ".join(column[row].ljust(max(map(len, column))) for column in columns)
            for row in (0, 1)
        )
        proved = [find.problem.k for find in finds if find.supremum is not None]
        status = "proved" if len(proved) == len(finds) else "found"
        if 0 < len(proved) < len(finds):
            status = f"found; proved at k = {sizes_text(proved)}"
        if proved and not family.rechecked:
            status += " (not all re-checked)"
        if unsettled := [k for k in self._unsettled_sizes() if k <= last]:
            status += f"; unsettled at k = {sizes_text(unsettled)}"
        return {"k": sizes.rstrip(), "ratio": f"{ratios}     {status}"}

    def _formula_line(self) -> str:
        family = self.record
        if family.formula is None:
            if doubt := family.section("sweep").get("doubt"):
                return f"none: one fits, but {doubt}"
            if self._refuted_line() or family.counterexample:
                return "none"
            settled = len(family.finds) - len(self._unsettled_sizes())
            is_few = settled - (min(family.ratios) == 1) < _VALUES_FOR_A_LINE
            return "none: too few values are known to fit one" if is_few else "none was found"
        start = f" for k ≥ {family.first_k}" if family.fitted[0] > 2 else ""
        return (
            f"{self.formula}{start}, a conjecture: fitted to k = {sizes_text(family.fitted)}; "
            f"new searches agree at k = {sizes_text(family.confirmed)}"
        )

    def _refuted_line(self) -> str:
        """The formulas that fitted at first."""
        refuted = self.record.section("sweep").get("refuted")
        try:
            reasons = refuted.items() if isinstance(refuted, dict) else ()
            return "; ".join(f"{formula_text(text)} fitted, but {why}" for text, why in reasons)
        except InputError:  # no check reads these
            return ""

    def _unsettled_sizes(self) -> list[int]:
        unsettled = self.record.section("sweep").get("unsettled")
        return [k for k in self.record.ratios if isinstance(unsettled, list) and k in unsettled]

    def _construction_lines(self) -> dict[str, str]:
        family, construction = self.record, self.record.construction
        if construction is None:
            is_missing = family.formula and family.spaces == EQUIDISTANT
            return {"requests": "no construction was found"} if is_missing else {}
        labels = {"runs": "requests", "even": "even k", "odd": "odd k"}
        lines = {labels[key]: runs_text(runs) for key, runs in construction.cases.items()}
        verb = "approach" if construction.uses_epsilon else "give exactly"
        where = _replays_text(construction.replayed)
        return lines | {"replayed": f"these requests {verb} {self.formula} {where}"}

    def _claim_lines(self) -> dict[str, str]:
        claim, find = self.record.section("claim"), self.record.counterexample
        if not claim:
            return {}
        if find is None:
            tested = sizes_text([k for k in self.record.ratios if k <= claim["k"]])
            text = f"no counterexample to {claim['formula']} was found at k = {tested}."
            return {"claim": f"{text} This is no proof."}
        sequence = SequenceText(find)
        requests = comma_list(sequence.requests())
        ratio = sequence.ratio if find.is_approached else f"is {sequence.ratio}"
        refuted = f"{claim['formula']} is refuted at k={find.problem.k}"
        caveat = find.section("claim").get("caveat")
        text = f"{refuted}: on the requests {requests} the ratio {ratio}"
        return {"claim": f"{text}, but {caveat}" if caveat else text}

    def explanation(self) -> Iterator[str]:
        family = self.record
        unsettled, rows = self._unsettled_sizes(), []
        for find in family.finds:
            k, status = find.problem.k, "found" if find.supremum is None else "proved"
            row = {"k": str(k), "ratio": format_short(known_ratio(find))}
            row["status"] = status + ", unsettled" * (k in unsettled)
            if family.formula:
                row[self.formula] = (
                    format_short(family.formula_at(k)) if k >= family.fitted[0] else ""
                )
                row["use"] = "fitted" * (k in family.fitted) + "agrees" * (k in family.confirmed)
            rows.append(row | {"requests": comma_list(SequenceText(find).requests(24), 16)})
        yield as_text(Table("", rows))
        yield "\nA found ratio is a lower bound at its k. A proved one is the competitive ratio."
        if unsettled:
            yield "An unsettled ratio was reached by too few searches to fit or test a formula."
        if family.construction:
            yield "Each replay of the requests is an exact lower bound at its k."
        if family.formula:
            yield f"That it is {self.formula} for every k ≥ {family.first_k} is a conjecture."

    def scene(self) -> Scene:
        family = self.record
        title = self.title().replace(family.algorithm, short_name(family.algorithm, 30), 1)
        return family_scene(family, title, self.formula and f"{self.formula}, a conjecture")

    def latex_preface(self) -> str:
        """The conjecture and the construction, as paragraphs for a paper."""
        family, construction = self.record, self.record.construction
        if family.formula is None:
            return ""
        formula = f"${formula_text(family.formula, latex=True)}$"
        servers = _SERVERS_IN_WORDS[family.spaces].replace("k ", "$k$ ")
        fitted, confirmed = (_sizes_latex(sizes) for sizes in (family.fitted, family.confirmed))
        lines = [
            rf"\noindent\textbf{{Conjecture.}} For every $k\geq {family.first_k}$, the competitive "
            f"ratio of {latex_text(family.algorithm)} on {servers} of capacity {family.capacity} "
            f"is {formula}. The formula was fitted at {fitted}, and searches agree at {confirmed}."
        ]
        if construction:
            openings = {
                "runs": "Request",
                "even": "For even $k$, request",
                "odd": "For odd $k$, request",
            }
            cases = (
                f"{openings[key]} {runs_text(runs, latex=True)}."
                for key, runs in construction.cases.items()
            )
            verb = r"tends, as $\varepsilon\to 0^+$, to" if construction.uses_epsilon else "is"
            lines.append(
                r"\noindent\textbf{Construction.} The servers are at $0,\dots,k-1$. "
                f"{' '.join(cases)} The ratio {verb} {formula}: this was checked exactly at "
                f"{_sizes_latex(construction.replayed)}."
            )
        return "".join(f"{line}\n\n\\medskip\n" for line in lines) + "\\noindent\n"

    def row(self) -> RecordRow:
        family = self.record
        return RecordRow(
            kind=family.KIND,
            algorithm=family.algorithm,
            problem=family.problem,
            capacity_text=family.capacity_text,
            status="conjectured" if family.formula else "found",
            ratio=family.ratio,
            ratio_text=format_short(family.ratio),
            rechecked=family.rechecked,
            is_approached=family.finds[-1].is_approached,
            formula=family.formula,
        )

    def page_data(self) -> dict[str, Any]:
        from adversary.report.figures.rendering import image_bytes

        facts = self.summary().split("\n", 1)[1]
        picture = b64encode(image_bytes(self.figure(), "svg")).decode()
        return {
            "status": f"Formula: {self._formula_line()}",
            "picture": f"data:image/svg+xml;base64,{picture}",
            "argument": "\n".join([facts, "", *self.explanation()]),
        }

    def own_commands(self, path: str) -> dict[str, str]:
        family, name = self.record, shlex.quote(self.record.algorithm)
        flags = f" --capacity {family.capacity}" * (family.capacity > 1)
        flags += f" --{family.spaces}" * (family.spaces != EQUIDISTANT)
        play = {"Play it": f"play {shlex.quote(path)} {name} -k 20"} if family.construction else {}
        return play | {"Sweep again": f"sweep {name}{flags}"}


def sizes_text(sizes: Sequence[int]) -> str:
    """Values of k, as in "2…8, 11"."""
    return ", ".join(
        f"{group[0]}…{group[-1]}" if len(group) > 2 else comma_list(group)
        for group in consecutive_groups(sizes)
    )


def _sizes_latex(sizes: Sequence[int]) -> str:
    return "$k=" + sizes_text(sizes).replace("…", r",\dots,") + "$"


def _replays_text(sizes: Sequence[int]) -> str:
    first = consecutive_groups(sizes)[0]
    start = "" if first[0] <= 2 else f" from {first[0]}"
    rest = f", and at {sizes_text(sizes[len(first) :])}" if len(sizes) > len(first) else ""
    return f"at every k{start} up to {first[-1]}{rest}"


VIEW = FamilyView
