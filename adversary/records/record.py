"""What every kind of record has. Each kind is one file in `kinds`."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, Self

from adversary.budget import OPTUNA_SAMPLERS
from adversary.checker.real_root import LowerBound
from adversary.clock import INTERRUPTED
from adversary.records import fields
from adversary.records.coverage import GIVEN
from adversary.records.fields import Fields
from adversary.records.files import write_record
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem

# How the run that made a record ended. It decides a command's exit status.
Ending = Literal["done", "refuted", "undecided", "interrupted"]
# The results folder's subfolder for the records of `solve`.
AUTOMATA = "solve"
DETERMINISTIC, RANDOMISED = "every deterministic algorithm", "every randomised algorithm"


class UncheckedProof(str):
    """A note from a check: the record's upper bound was taken as saved, not proved again."""


class UncheckedSource(str):
    """A note from a check: a proof holds for the rule or automaton in the record, but the user's
    function was not shown to behave like it."""


class Bounds(NamedTuple):
    """What a record says of a competitive ratio."""

    # Whose ratio: DETERMINISTIC, RANDOMISED, or a value that identifies one algorithm.
    subject: Hashable
    lower: LowerBound | None = None
    upper: Ratio | None = None
    # Whether `upper` holds at every capacity, and not only at the record's.
    every_capacity: bool = False
    # The class of spaces over which `upper` holds, or GIVEN for the record's own.
    upper_spaces: str = GIVEN
    # What is shown on the record's own space, if `lower` is approached only as the space changes.
    lower_on_own_space: Ratio | None = None


@dataclass(frozen=True, repr=False)
class Record(ABC):
    """A bound on a ratio for one problem, with the evidence that lets it be checked."""

    KIND: ClassVar[str]
    # The keys that the typed fields stand for, beside the problem's.
    KEYS: ClassVar[tuple[str, ...]]
    # False if it is about many k. It then has no "servers" or "ratio", and checks its own "claim".
    HAS_ONE_PROBLEM: ClassVar[bool] = True

    problem: Problem
    # The other keys, such as how it was found. They survive a round trip as they are.
    _details: Fields = field(default_factory=dict, hash=False, kw_only=True)
    # The rest is not saved. False if it was read from a file, and its proof taken as saved.
    rechecked: bool = field(default=True, compare=False, kw_only=True)
    # Why the run that made it ended, and the opposite bound if that run found one too.
    stopped: str = field(default="", compare=False, kw_only=True)
    other_end: "Record | None" = field(default=None, compare=False, kw_only=True)

    @classmethod
    @abstractmethod
    def read(cls, record: Fields) -> Self:
        """Build it from its saved keys, without the details. Raises InputError if malformed."""

    @classmethod
    @abstractmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        """`bounds`, from the few keys that state them, which is much faster than `read`."""

    @abstractmethod
    def own_fields(self) -> dict[str, Any]:
        """The problem's keys and `KEYS`, as they are saved."""

    @abstractmethod
    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        """Raise InputError if the record is false. Otherwise return notes, as on what was skipped.

        Code is run only if it is passed as `algorithm`. Slow checks run only if `thorough`.
        """

    @property
    @abstractmethod
    def bounds(self) -> Bounds: ...

    @property
    @abstractmethod
    def merit(self) -> tuple[Any, ...]:
        """Of two records of one case, the results folder keeps the one with the larger merit."""

    def is_as_good_as(self, other: "Record") -> bool:
        """Whether the results folder keeps this one, when it is given another of the same case."""
        return self.merit >= other.merit

    @property
    @abstractmethod
    def folder_name(self) -> str:
        """Its folder among the results."""

    @property
    def layout_name(self) -> str:
        """How its file's name begins, or "" to name it after its servers."""
        return ""

    @property
    def proposed_by(self) -> str:
        """The Optuna sampler that proposed its requests, or "". Such finds are kept apart."""
        search = self.section("search")
        sampler = search.get("sampler")
        return sampler if sampler in OPTUNA_SAMPLERS and not search.get("any_layout") else ""

    @property
    def case(self) -> Hashable:
        """What it is about. Only records of the same case are compared by `merit`."""
        return self.KIND, self.problem

    @property
    def capacity_text(self) -> str:
        return self.problem.capacity_text

    @property
    def refuted(self) -> bool:
        """Whether the record refutes the claim that was given."""
        return self.section("claim").get("verdict") == "refuted"

    @property
    def ending(self) -> Ending:
        if self.refuted:
            return "refuted"
        if self.stopped == INTERRUPTED:
            return "interrupted"
        return "undecided" if self.section("claim").get("verdict") == "undecided" else "done"

    def as_algorithm(self, problem: Problem) -> Algorithm:
        """The algorithm that the record defines, for a command that is given its file as ALG."""
        raise InputError(
            f"a {self.KIND} is no algorithm. Give a record that `solve` or `design` saved."
        )

    @property
    def details(self) -> Mapping[str, Any]:
        return MappingProxyType(copy.deepcopy(dict(self._details)))

    def section(self, key: str) -> Mapping[str, Any]:
        """An optional object among the details. Empty if it is absent, or is no object."""
        value = self._details.get(key)
        return value if isinstance(value, dict) else {}

    def with_details(self, **details: Any) -> Self:
        return replace(self, _details={**self._details, **details})

    @property
    def record(self) -> dict[str, Any]:
        """All its keys, as they are saved."""
        return {"format": fields.FORMAT, "kind": self.KIND, **self.own_fields(), **self.details}

    def save(self, path: str | PathLike[str]) -> None:
        write_record(Path(path), self.record)
