"""A priced automaton: one algorithm, with an upper bound at every choice of capacities."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, Self

from adversary.checker.automaton_ratio import automaton_ratio
from adversary.checker.debts import Debts, check_debts, free_sets_of
from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.record import DETERMINISTIC, Bounds
from adversary.records.states import Rows, read_rows, read_states, saved_algorithm
from solvers import limits
from solvers.algorithms.automaton import States, unroll
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.numbers import Ratio, format_short, parse_number
from solvers.model.problem import Problem

ANY_CAPACITY = "any"


@dataclass(frozen=True, repr=False)
class PricedAutomaton(AutomatonRecord):
    """`problem` only gives the servers: its capacities are 1, and the bound holds for any.

    `prices` and `debts` are the certificate, which checker/debts.py explains.
    """

    KIND = "priced-automaton"
    KEYS = ("ratio", "prices", "debts", "states")

    prices: Rows = field(hash=False)
    debts: Rows = field(hash=False)

    @cached_property
    def states(self) -> States:
        return read_states(self.rows, self.problem, priced=True)

    @cached_property
    def certificate(self) -> tuple[Any, Debts]:
        """The prices and the debts, as numbers."""
        prices = _read_table("prices", self.prices, self.problem.k)
        if any(None in row for row in prices):
            raise InputError('"prices" may not hold null.')
        return prices, _read_table("debts", self.debts, len(prices))

    @cached_property
    def ratio_at_capacity_one(self) -> Ratio:
        states = unroll(self.states, self.problem.capacities)
        return automaton_ratio(self.problem, states, self.ratio)

    @property
    def insensitivity(self) -> str:
        """In words, whether the bound is attained at capacity 1, so that no capacity is worse."""
        least = self.ratio_at_capacity_one
        if least == self.ratio:
            return f"exactly {format_short(least)} at capacity 1, so it is capacity-insensitive"
        return f"exactly {format_short(least)} at capacity 1, which is below the bound"

    @classmethod
    def read(cls, record: Fields) -> Self:
        if "metric" in record:
            raise InputError("a priced automaton is defined on a line only.")
        ones = [1] * len(fields.field(record, "servers", list))
        problem = fields.read_problem({"servers": record["servers"], "capacities": ones})
        rows = read_rows(fields.field(record, "states", list))
        prices, debts = (fields.field(record, key, list) for key in ("prices", "debts"))
        if len(debts) != len(rows):
            raise InputError(f'"debts" has {len(debts)} rows for {len(rows)} states.')
        if (ratio := fields.number_field(record, "ratio")) < 1:
            raise InputError(f'"ratio" says {ratio}, but no ratio is below 1.')
        return cls(problem, ratio, rows, prices, debts)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        return Bounds(DETERMINISTIC, upper=fields.ratio_field(record), every_capacity=True)

    def own_fields(self) -> dict[str, Any]:
        plain = super().own_fields()
        return {
            **{key: plain[key] for key in ("servers", "ratio")},
            "prices": list(map(list, self.prices)),
            "debts": list(map(list, self.debts)),
            "states": plain["states"],
        }

    def _check_ratio(self) -> list[str]:
        check_debts(self.problem, self.states, Fraction(self.ratio), *self.certificate)
        return ["an upper bound at every capacity", self.insensitivity]

    def as_algorithm(self, problem: Problem) -> Algorithm:
        fields.require_same_servers(self.problem, problem)
        free_sets_of(problem, self.states)
        return replace(saved_algorithm(self.states, priced=True), set_up_for=self.as_algorithm)

    @property
    def bounds(self) -> Bounds:
        return Bounds(DETERMINISTIC, upper=self.ratio, every_capacity=True)

    @property
    def capacity_text(self) -> str:
        return ANY_CAPACITY


def _read_table(key: str, rows: Rows, width: int) -> Debts:
    number = cache(lambda text: parse_number(text, limits.RECORD_DIGITS))
    for at, row in enumerate(rows):
        if not (isinstance(row, list) and len(row) == width):
            raise InputError(f'row {at} of "{key}" must be a list of {width} numbers.')
    try:
        return [[None if cell is None else number(str(cell)) for cell in row] for row in rows]
    except InputError as error:
        raise error.at(f'"{key}"') from None


RECORD = PricedAutomaton
