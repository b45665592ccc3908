"""What every kind of record has. Each kind is one file in `kinds`."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, Self

from adversary.clock import INTERRUPTED
from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.files import write_record
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem

Ending = Literal["done", "refuted", "out of time", "interrupted"]
# What a check says when it had to leave an upper bound alone.
NOT_RECHECKED = "not re-checked"
# The folder of `solve`'s records.
AUTOMATA = "solve"
DETERMINISTIC, RANDOMISED = "every deterministic algorithm", "every randomised algorithm"


class Bounds(NamedTuple):
    """What a record says of a competitive ratio."""

    # Whose ratio: one of the two classes above, or something that identifies one algorithm.
    subject: Hashable
    lower: Ratio | None = None
    upper: Ratio | None = None
    every_capacity: bool = False


@dataclass(frozen=True, repr=False)
class Record(ABC):
    KIND: ClassVar[str]
    # The keys that the typed fields stand for, beside the problem's.
    KEYS: ClassVar[tuple[str, ...]]

    problem: Problem
    # The other keys, such as how it was found. They survive a round trip as they are.
    _details: Fields = field(default_factory=dict, hash=False, kw_only=True)
    # Of the run that made it, and not saved: why it ended, and the other end of its bracket.
    stopped: str = field(default="", compare=False, kw_only=True)
    other_end: "Record | None" = field(default=None, compare=False, kw_only=True)

    @classmethod
    @abstractmethod
    def read(cls, record: Fields) -> Self:
        """From its keys, without the details. Raises InputError if they make no such record."""

    @abstractmethod
    def own_fields(self) -> dict[str, Any]: ...

    @abstractmethod
    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        """Raise InputError if it is false, and else say what was left unchecked.

        Code is run only if it is passed as `algorithm`. Unless `thorough`, leave what is slow.
        """

    @property
    @abstractmethod
    def bounds(self) -> Bounds: ...

    @property
    @abstractmethod
    def merit(self) -> tuple[Any, ...]:
        """Of two records of one case, the results folder keeps the one with the larger merit."""

    @property
    @abstractmethod
    def folder_name(self) -> str:
        """Its folder among the results."""

    @property
    def case(self) -> Hashable:
        """Records compete by merit only if this is the same."""
        return self.KIND, self.problem

    @property
    def capacity_text(self) -> str:
        return self.problem.capacity_text

    @property
    def ending(self) -> Ending:
        verdict = self.section("claim").get("verdict")
        if verdict == "refuted":
            return "refuted"
        if self.stopped == INTERRUPTED:
            return "interrupted"
        return "out of time" if verdict == "undecided" else "done"

    def as_algorithm(self, problem: Problem) -> Algorithm:
        raise InputError(
            f"a {self.KIND} is no algorithm. One to name comes from `solve` or `design`."
        )

    @property
    def details(self) -> Mapping[str, Any]:
        return MappingProxyType(copy.deepcopy(dict(self._details)))

    def section(self, key: str) -> Mapping[str, Any]:
        """One of the optional objects among the details, whatever the file had in its place."""
        value = self._details.get(key)
        return value if isinstance(value, dict) else {}

    def with_details(self, **details: Any) -> Self:
        return replace(self, _details={**self._details, **details})

    @property
    def record(self) -> dict[str, Any]:
        return {"format": fields.FORMAT, "kind": self.KIND, **self.own_fields(), **self.details}

    def save(self, path: str | PathLike[str]) -> None:
        write_record(Path(path), self.record)
