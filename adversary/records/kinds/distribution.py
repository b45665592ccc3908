"""A distribution over sequences: a lower bound for every randomised algorithm."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from adversary.checker.best_reply import BestReply
from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.record import RANDOMISED, Bounds, Record
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt
from solvers.model.numbers import Ratio, format_number, format_short, ratio_of
from solvers.model.problem import Point, Problem

Sequences = tuple[tuple[tuple[Point, ...], Fraction], ...]


@dataclass(frozen=True, repr=False)
class Distribution(Record):
    KIND = "distribution"
    KEYS = ("ratio", "sequences")

    ratio: Ratio
    # Requests, with their probability.
    sequences: Sequences

    @cached_property
    def best_reply(self) -> BestReply:
        return BestReply(self.problem, self.sequences)

    @classmethod
    def read(cls, record: Fields) -> Self:
        problem, listed = fields.read_problem(record), fields.field(record, "sequences", list)
        limits.require_at_most(len(listed), limits.OUTCOMES, "sequences")
        sequences = tuple(_read_sequence(entry, problem, n) for n, entry in enumerate(listed, 1))
        if (total := sum(weight for _, weight in sequences)) != 1:
            raise InputError(f"the weights sum to {total}, not to 1.")
        return cls(problem, fields.ratio_field(record), sequences)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        return Bounds(RANDOMISED, lower=fields.ratio_field(record))

    def own_fields(self) -> dict[str, Any]:
        return {
            **fields.problem_fields(self.problem),
            "ratio": format_number(self.ratio),
            "sequences": [
                {
                    "requests": list(map(fields.point_text, requests)),
                    "weight": format_number(weight),
                }
                for requests, weight in self.sequences
            ],
        }

    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        true = ratio_of(self.best_reply.online_cost, self.best_reply.optimal_cost)
        fields.require_equal("ratio", self.ratio, true)
        return []

    @property
    def bounds(self) -> Bounds:
        return Bounds(RANDOMISED, lower=self.ratio)

    @property
    def merit(self) -> tuple[Any, ...]:
        return self.ratio, -len(self.sequences)

    @property
    def folder_name(self) -> str:
        return "game-randomised"

    def __repr__(self) -> str:
        return (
            f"<Distribution: k={self.problem.k}, forces {format_short(self.ratio)} in expectation>"
        )


def _read_sequence(
    entry: object, problem: Problem, number: int
) -> tuple[tuple[Point, ...], Fraction]:
    try:
        if not isinstance(entry, dict):
            raise InputError(f'{excerpt(entry)} is no object with "requests" and "weight".')
        requests = fields.points_field(entry, "requests", problem.space)
        problem.require_room_for(len(requests))
        if (weight := fields.number_field(entry, "weight")) < 0:
            raise InputError(f"its weight {weight} is below 0.")
    except InputError as error:
        raise error.at(f"sequence {number}") from None
    return requests, weight


RECORD = Distribution
