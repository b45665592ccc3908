"""How a record is shown to a person. Each kind has a subclass in `kinds`."""

import shlex
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from adversary.records.claims import claim_in_words
from adversary.records.record import Record
from adversary.report.figures.scene import Scene
from adversary.report.text.phrases import bracket_text
from adversary.tables import one_line
from solvers.algorithms.online import Algorithm

_Record = TypeVar("_Record", bound=Record)


@dataclass
class View(ABC, Generic[_Record]):
    record: _Record
    # False if the checker had to leave the record's upper bound alone.
    rechecked: bool = True
    # A user's function, if the user has named it. A record never runs one by itself.
    algorithm: Algorithm | None = None

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """The summary's lines by their labels. Each number says whether it is found or proved."""

    @abstractmethod
    def explanation(self) -> Iterable[str]: ...

    @abstractmethod
    def scene(self) -> Scene: ...

    @abstractmethod
    def page(self) -> dict[str, Any]:
        """What the report's script needs: a "status", and the data for one of its pictures."""

    @abstractmethod
    def own_commands(self, path: str) -> dict[str, str]: ...

    def commands(self, path: str) -> dict[str, str]:
        file = shlex.quote(path)
        commands = {"Check it": f"verify {file}", "Explain it": f"explain {file}"}
        return {why: f"adversary {it}" for why, it in (commands | self.own_commands(path)).items()}

    def closing_facts(self) -> dict[str, str]:
        """For a record about every algorithm: what the run that made it has to add."""
        record, bracket = self.record, ""
        if record.other_end:
            ends = record.bounds, record.other_end.bounds
            lower, upper = ends[0].lower or ends[1].lower, ends[0].upper or ends[1].upper
            assert lower and upper
            bracket = bracket_text(lower, upper)
        claim = claim_in_words(record, "this strategy is")
        return {"bracket": bracket, "stopped": record.stopped, "claim": claim}

    def summary(self) -> str:
        body = (f"  {key:<10}{one_line(text)}" for key, text in self.facts().items() if text)
        return "\n".join([one_line(self.title()), *body])
