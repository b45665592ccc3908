"""What a command returns: a sequence with its exact figures."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from adversary.records import fields
from adversary.records.files import write_record
from solvers.exact import Ratio, brief, format_number, ratio_of
from solvers.problem import Point, Problem

_OWN_KEYS = {
    *("format", "kind", "algorithm", "servers", "capacities", "metric", "requests", "assignment"),
    *("optimal_assignment", "online_cost", "optimal_cost", "ratio", "supremum"),
}


@dataclass(frozen=True, repr=False)
class Result:
    algorithm: str
    problem: Problem
    requests: tuple[Point, ...]
    assignment: tuple[int, ...]
    optimal_assignment: tuple[int, ...]
    # The proved competitive ratio, if there is a proof.
    supremum: Ratio | None = None
    # The record's other keys, such as how it was found.
    _details: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def online_cost(self) -> Fraction:
        return self.problem.cost(self.requests, self.assignment)

    @property
    def optimal_cost(self) -> Fraction:
        return self.problem.cost(self.requests, self.optimal_assignment)

    @property
    def ratio(self) -> Ratio:
        return ratio_of(self.online_cost, self.optimal_cost)

    @property
    def details(self) -> Mapping[str, Any]:
        return MappingProxyType(copy.deepcopy(dict(self._details)))

    @property
    def refuted(self) -> bool:
        """Whether the sequence is a counterexample to the claim that was given."""
        return self._details.get("claim", {}).get("verdict") == "refuted"  # type: ignore[no-any-return]

    @property
    def record(self) -> dict[str, Any]:
        proved = {} if self.supremum is None else {"supremum": format_number(self.supremum)}
        return {
            "format": fields.FORMAT,
            "kind": "sequence",
            "algorithm": self.algorithm,
            **fields.problem_fields(self.problem),
            "requests": [fields.point_text(request) for request in self.requests],
            "assignment": list(self.assignment),
            "optimal_assignment": list(self.optimal_assignment),
            "online_cost": format_number(self.online_cost),
            "optimal_cost": format_number(self.optimal_cost),
            "ratio": format_number(self.ratio),
            **proved,
            **self.details,
        }

    def save(self, path: str | PathLike[str]) -> None:
        write_record(Path(path), self.record)

    def __repr__(self) -> str:
        proved = "" if self.supremum is None else f", supremum {self.supremum}"
        found = f"ratio {brief(self.ratio)} on {len(self.requests)} requests{proved}"
        return f"<Result: {self.algorithm}, k={self.problem.k}, {found}>"


def with_details(result: Result, **details: Any) -> Result:
    return replace(result, _details={**result.details, **details})


def result_of(record: fields.Record) -> Result:
    """Read back a sequence record that the checker has passed."""
    problem = fields.read_problem(record)
    requests: Sequence[Point] = fields.points_field(record, "requests", problem.space)
    return Result(
        record["algorithm"],
        problem,
        tuple(requests),
        fields.wholes_field(record, "assignment", 0),
        fields.wholes_field(record, "optimal_assignment", 0),
        fields.ratio_field(record, "supremum") if "supremum" in record else None,
        {key: value for key, value in record.items() if key not in _OWN_KEYS},
    )
