"""What a proved ratio holds for, as data: the "scope" of a record's "proof"."""

from dataclasses import dataclass
from typing import Any, Self

from adversary.records.fields import Fields, field
from solvers.errors import InputError, excerpt
from solvers.model.problem import Problem

_GIVEN, _EVERY = "given", "every"
# A scope names, for each part of the problem, the class that the proof ranges over. A class that
# is not listed here is refused, so that no record is taken to cover more than was checked.
_CLASSES = {"capacities": (_GIVEN, _EVERY), "space": (_GIVEN,)}


@dataclass(frozen=True)
class Coverage:
    """The problems, beside the record's own, on which its algorithm has the proved ratio."""

    every_capacity: bool = False
    # What the proof assumes of the algorithm. It is shown to people, and decides nothing.
    caveat: str = ""

    @classmethod
    def read(cls, proof: Fields) -> Self:
        if "scope" not in proof:
            return cls._from_release(str(proof.get("covers", "")))
        scope = field(proof, "scope", dict)
        for part, classes in _CLASSES.items():
            if field(scope, part) not in classes:
                allowed = " or ".join(f'"{name}"' for name in classes)
                raise InputError(f'"scope": "{part}" is {excerpt(scope[part])}, not {allowed}.')
        return cls(scope["capacities"] == _EVERY, str(proof.get("caveat", "")))

    @classmethod
    def _from_release(cls, sentence: str) -> Self:
        """The first releases saved only a sentence: "capacities; requests; caveat"."""
        capacities, *rest = sentence.split("; ", 2)
        return cls("every capacity" in capacities, "".join(rest[1:]))

    def proof_fields(self, problem: Problem) -> dict[str, Any]:
        """The keys that it adds to "proof". "covers" is for people who read the file."""
        scope = {"capacities": _EVERY if self.every_capacity else _GIVEN, "space": _GIVEN}
        caveat = {"caveat": self.caveat} if self.caveat else {}
        return {"covers": self.in_words(problem), "scope": scope, **caveat}

    def in_words(self, problem: Problem) -> str:
        capacities = (
            "every capacity (the rule is MPFS)"
            if self.every_capacity
            else f"capacity {problem.capacity_text} only"
        )
        where = "anywhere on the line" if problem.on_line else "at any point of the metric"
        return "; ".join(filter(None, (capacities, f"requests {where}", self.caveat)))
