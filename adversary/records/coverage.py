"""What a proved ratio holds for, as data: the "scope" of a record's "proof"."""

from dataclasses import dataclass
from typing import Any, Self

from adversary.records.fields import Fields, field
from solvers.errors import InputError, excerpt
from solvers.model.problem import Problem

GIVEN, _EVERY = "given", "every"
# The classes of spaces, each with the key that marks a "search" or a "proof" over it.
ANY_LAYOUT, ANY_METRIC = "any-layout", "any-metric"
FLAGS = {ANY_LAYOUT: "any_layout", ANY_METRIC: "any_metric"}
# A scope names, for each part of the problem, the class that the proof ranges over. A class that
# is not listed here is refused, so that no record is taken to cover more than was checked.
_CLASSES = {"capacities": (GIVEN, _EVERY), "space": (GIVEN, *FLAGS)}


@dataclass(frozen=True)
class Coverage:
    """The problems, beside the record's own, on which its algorithm has the proved ratio."""

    every_capacity: bool = False
    # What the proof assumes of the algorithm. It is shown to people, and decides nothing.
    caveat: str = ""
    # Over a class, the proved ratio is the supremum of those on its spaces with as many servers.
    spaces: str = GIVEN

    @classmethod
    def read(cls, proof: Fields) -> Self:
        if "scope" not in proof:
            return cls._from_release(str(proof.get("covers", "")))
        scope = field(proof, "scope", dict)
        for part, classes in _CLASSES.items():
            if field(scope, part) not in classes:
                allowed = " or ".join(f'"{name}"' for name in classes)
                raise InputError(f'"scope": "{part}" is {excerpt(scope[part])}, not {allowed}.')
        if scope["capacities"] == _EVERY and scope["space"] != GIVEN:
            raise InputError('"scope": a proof over a class of spaces is for the given capacities.')
        return cls(scope["capacities"] == _EVERY, str(proof.get("caveat", "")), scope["space"])

    @classmethod
    def _from_release(cls, sentence: str) -> Self:
        """The first releases saved only a sentence: "capacities; requests; caveat"."""
        capacities, *rest = sentence.split("; ", 2)
        return cls("every capacity" in capacities, "".join(rest[1:]))

    def proof_fields(self, problem: Problem) -> dict[str, Any]:
        """The keys that it adds to "proof". "covers" is for people who read the file."""
        scope = {"capacities": _EVERY if self.every_capacity else GIVEN, "space": self.spaces}
        caveat = {"caveat": self.caveat} if self.caveat else {}
        return {"covers": self.in_words(problem), "scope": scope, **caveat}

    def in_words(self, problem: Problem) -> str:
        capacities = (
            "every capacity (the rule is MPFS)"
            if self.every_capacity
            else f"capacity {problem.capacity_text} only"
        )
        where = "anywhere on the line" if problem.on_line else "at any point of the metric"
        spaces = (
            ""
            if self.spaces == GIVEN
            else f"{class_in_words(self.spaces, problem.k)}, and no other k"
        )
        return "; ".join(filter(None, (spaces, capacities, f"requests {where}", self.caveat)))


def class_in_words(spaces: str, k: int) -> str:
    servers = f"{k} server{'s' * (k > 1)}"
    return (
        f"every metric with {servers}"
        if spaces == ANY_METRIC
        else f"every layout of {servers} on a line"
    )


def class_has(spaces: str, problem: Problem) -> bool:
    """Whether the problem's space is in the class. A line is a metric too."""
    return spaces == ANY_METRIC or (spaces == ANY_LAYOUT and problem.on_line)
