"""An automaton with its exact ratio: an upper bound on the best possible algorithm."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

from adversary.checker.automaton_ratio import automaton_ratio, states_by_level
from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.record import AUTOMATA, DETERMINISTIC, Bounds, Record, UncheckedProof
from adversary.records.states import Rows, read_rows, read_states, saved_algorithm
from solvers.algorithms.automaton import States, count_pieces
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.numbers import Ratio, format_number, format_short
from solvers.model.problem import Problem

# A quick check skips an automaton with more pieces. This many take a fraction of a second.
_MOST_PIECES_IF_QUICK = 3000


@dataclass(frozen=True, repr=False)
class AutomatonRecord(Record):
    KIND = "automaton"
    KEYS: ClassVar[tuple[str, ...]] = ("ratio", "states")

    ratio: Ratio
    # The states as saved. Parsing a large automaton takes seconds, so `states` does it on demand.
    rows: Rows = field(hash=False)

    @cached_property
    def states(self) -> States:
        return read_states(self.rows, self.problem)

    @property
    def is_large(self) -> bool:
        return count_pieces(self.rows) > _MOST_PIECES_IF_QUICK

    @classmethod
    def read(cls, record: Fields) -> Self:
        rows = read_rows(fields.field(record, "states", list))
        return cls(fields.read_problem(record), fields.ratio_field(record), rows)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        return Bounds(DETERMINISTIC, upper=fields.ratio_field(record))

    def own_fields(self) -> dict[str, Any]:
        return {
            **fields.problem_fields(self.problem),
            "ratio": format_number(self.ratio),
            "states": [[list(piece) for piece in row] for row in self.rows],
        }

    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        if self.is_large and not thorough:
            return [UncheckedProof("this large automaton was not re-checked; `verify` does that")]
        return self._check_ratio()

    def _check_ratio(self) -> list[str]:
        true = automaton_ratio(self.problem, self.states, self.ratio)
        fields.require_equal("ratio", self.ratio, true)
        return []

    def as_algorithm(self, problem: Problem) -> Algorithm:
        fields.require_same_servers(self.problem, problem)
        if problem.capacities != self.problem.capacities:
            raise InputError(
                f"it is for capacity {self.capacity_text} only. "
                "`solve --capacity any` makes one for every capacity."
            )
        states_by_level(problem, self.states)
        return saved_algorithm(self.states)

    @property
    def bounds(self) -> Bounds:
        return Bounds(DETERMINISTIC, upper=self.ratio)

    @property
    def merit(self) -> tuple[Any, ...]:
        return -self.ratio, -len(self.rows), -count_pieces(self.rows)

    @property
    def folder_name(self) -> str:
        return AUTOMATA

    def __repr__(self) -> str:
        size = f"{len(self.rows)} states, ratio {format_short(self.ratio)}"
        return f"<{self.KIND.capitalize()}: k={self.problem.k}, {size}>"


RECORD = AutomatonRecord
