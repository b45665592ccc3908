"""How a record is shown to a person. Each kind of record has a subclass in `kinds`."""

import shlex
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from adversary.checker.real_root import rational_below
from adversary.records.claims import claim_in_words
from adversary.records.files import write_atomically
from adversary.records.record import Record
from adversary.report.figures.formats import TIKZ_FORMATS, figure_format
from adversary.report.figures.scene import Scene
from adversary.report.figures.tikz import as_tikz
from adversary.report.summaries.rows import RecordRow
from adversary.report.text.phrases import best_possible_text
from adversary.tables import one_line
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import format_short

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Record = TypeVar("_Record", bound=Record)


def fact_line(label: str, text: str) -> str:
    return f"{label:<10}{one_line(text)}"


@dataclass
class View(ABC, Generic[_Record]):
    record: _Record
    # The algorithm that the user named, if any. Code that only a record names is never run.
    algorithm: Algorithm | None = None

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The lines of the summary, by their labels. Empty lines are left out."""

    @abstractmethod
    def explanation(self) -> Iterable[str]:
        """The lines that `explain` prints below the summary."""

    @abstractmethod
    def scene(self) -> Scene: ...

    @abstractmethod
    def row(self) -> RecordRow: ...

    @abstractmethod
    def page_data(self) -> dict[str, Any]:
        """For page/viewer.js: a "status" sentence, and the data for one of the page's displays."""

    @abstractmethod
    def own_commands(self, path: str) -> dict[str, str]:
        """Command lines for this kind of record, without "adversary", by their purposes."""

    def summary(self) -> str:
        body = (f"  {fact_line(label, text)}" for label, text in self.facts().items() if text)
        return "\n".join([one_line(self.title()), *body])

    def contradiction(self) -> str:
        """Why something that would be shown beside the record refutes its proof, or ""."""
        return ""

    def commands(self, path: str) -> dict[str, str]:
        file = shlex.quote(path)
        commands = {"Check it": f"verify {file}", "Explain it": f"explain {file}"}
        commands |= self.own_commands(path)
        return {purpose: f"adversary {line}" for purpose, line in commands.items()}

    def tikz_scene(self) -> Scene:
        """The scene, simplified where it could not be read when scaled to one printed page."""
        return self.scene()

    def latex_preface(self) -> str:
        """LaTeX that comes before the TikZ picture."""
        return ""

    def figure(self) -> "Figure":
        from adversary.report.figures.rendering import scene_figure

        return scene_figure(self.scene())

    def save_figure(self, path: Path) -> None:
        """In the format that the suffix names."""
        if (suffix := figure_format(path)) in TIKZ_FORMATS:
            write_atomically(path, self.latex_preface() + as_tikz(self.tikz_scene()))
            return
        from adversary.report.figures.rendering import image_bytes

        write_atomically(path, image_bytes(self.figure(), suffix))


class BoundView(View[_Record]):
    """A lower or an upper bound on the best possible ratio."""

    def row(self) -> RecordRow:
        record, bounds = self.record, self.record.bounds
        bound = bounds.upper or bounds.lower
        assert bound is not None
        ratio = rational_below(bound)
        return RecordRow(
            kind=record.KIND,
            algorithm="a saved automaton" if bounds.upper else str(bounds.subject),
            problem=record.problem,
            capacity_text=record.capacity_text,
            status="upper bound" if bounds.upper else "lower bound",
            ratio=ratio,
            ratio_text=format_short(ratio),
            rechecked=record.rechecked,
            any_capacity=bounds.every_capacity,
        )

    def run_facts(self) -> dict[str, str]:
        """What the run that made the record adds: the opposite bound, why it ended, its verdict."""
        record, bracket = self.record, ""
        if record.other_end:
            own, other = record.bounds, record.other_end.bounds
            lower, upper = own.lower or other.lower, own.upper or other.upper
            assert lower and upper
            bracket = best_possible_text(lower, upper)
        claim = claim_in_words(record, "this strategy is")
        return {"bracket": bracket, "stopped": record.stopped, "claim": claim}
