"""A family's construction: its requests for every k, as runs of formulas in k, i and ε."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.formulas.parser import Formula, parse_formula
from adversary.records.limit import evaluate_in_epsilon, require_short_numbers
from solvers import limits
from solvers.algorithms.epsilon_run import run_in_epsilon
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, LimitError, excerpt
from solvers.model.epsilon import CannotUseEpsilon, Number
from solvers.model.numbers import Ratio, parse_whole
from solvers.model.problem import Problem

_MOST_FORMULAS = 40
# The characters of formulas that are evaluated for one k.
_MOST_CHARACTERS = 200_000


@dataclass(frozen=True)
class Run:
    """For i from 1 to `count`, each of the `requests` in turn, `times` times in a row."""

    count: str
    requests: tuple[str, ...]
    times: int = 1

    def as_fields(self) -> dict[str, Any]:
        repeats = {"times": self.times} if self.times > 1 else {}
        return {"count": self.count, "requests": list(self.requests), **repeats}

    def count_at(self, k: int) -> int:
        count = read_formula(self.count, ("k",)).evaluate({"k": k}).exact
        if count is None or count.denominator != 1 or count < 0:
            raise InputError(f"the count {excerpt(self.count)} is no whole number at k={k}.")
        return count.numerator

    def positions(self, k: int, i: int) -> list[Number]:
        trees = (position_formula(request).tree for request in self.requests)
        return [evaluate_in_epsilon(tree, {"k": Fraction(k), "i": Fraction(i)}) for tree in trees]


Runs = tuple[Run, ...]


@dataclass(frozen=True)
class Construction:
    # The runs for even and for odd k, which are often the same.
    even: Runs
    odd: Runs
    # It is meant for every k from here on.
    first_k: int
    # The k at which it was played, and gave the formula's value exactly.
    replayed: tuple[int, ...]

    @property
    def cases(self) -> Mapping[str, Runs]:
        """The runs, by their keys in the record."""
        return (
            {"runs": self.even} if self.even == self.odd else {"even": self.even, "odd": self.odd}
        )

    @property
    def uses_epsilon(self) -> bool:
        requests = (request for run in (*self.even, *self.odd) for request in run.requests)
        return any("eps" in position_formula(request).variables for request in requests)

    def as_fields(self) -> dict[str, Any]:
        cases = {key: [run.as_fields() for run in runs] for key, runs in self.cases.items()}
        return {"from": self.first_k, **cases, "replayed": list(self.replayed)}

    @classmethod
    def read(cls, section: Fields) -> Self:
        keys = ("runs", "runs") if "runs" in section else ("even", "odd")
        even, odd = (_read_runs(fields.field(section, key, list)) for key in keys)
        first_k = parse_whole(fields.field(section, "from"), '"from"')
        return cls(even, odd, first_k, read_sizes(section, "replayed", first_k))

    def runs_at(self, k: int) -> Runs:
        return self.odd if k % 2 else self.even


def equidistant_problem(k: int, capacity: int) -> Problem:
    limits.require_at_most(k, limits.SERVERS, "servers")
    return Problem(tuple(map(Fraction, range(k))), (capacity,) * k)


@lru_cache(maxsize=1024)
def read_formula(text: str, variables: tuple[str, ...]) -> Formula:
    try:
        return parse_formula(text, variables)
    except InputError as error:
        raise error.at(excerpt(text)) from None


def position_formula(text: str) -> Formula:
    return read_formula(text, ("k", "i", "eps"))


def read_sizes(record: Fields, key: str, least: int) -> tuple[int, ...]:
    """A list of values of k, in increasing order."""
    sizes = fields.whole_numbers_field(record, key, least)
    if list(sizes) != sorted(set(sizes)):
        raise InputError(f'"{key}" must be in increasing order.')
    limits.require_at_most(max(sizes, default=0), limits.SERVERS, "servers")
    return sizes


def request_count(runs: Runs, k: int) -> int:
    return sum(run.count_at(k) * len(run.requests) * run.times for run in runs)


def character_count(runs: Runs, k: int) -> int:
    """How much text is evaluated to list the requests, which bounds the time that it takes."""
    return sum(run.count_at(k) * sum(map(len, run.requests)) + len(run.count) for run in runs)


def requests_of_runs(runs: Runs, problem: Problem) -> tuple[Number, ...]:
    """Raises InputError if the runs make no sequence for this problem."""
    k = problem.k
    problem.require_room_for(request_count(runs, k))
    limits.require_at_most(character_count(runs, k), _MOST_CHARACTERS, "characters to evaluate")
    try:
        requests = tuple(
            position
            for run in runs
            for i in range(1, run.count_at(k) + 1)
            for position in run.positions(k, i)
            for _ in range(run.times)
        )
    except ZeroDivisionError:
        raise InputError(f"a position divides by zero at k={k}.") from None
    except CannotUseEpsilon as error:
        raise LimitError(f"numbers in eps do not allow {error}.") from None
    require_short_numbers(requests)
    return requests


def ratio_of_runs(runs: Runs, algorithm: Algorithm, problem: Problem) -> Ratio:
    """The exact ratio that the runs have, or approach as ε falls to 0."""
    requests = requests_of_runs(runs, problem)
    try:
        with algorithm.guard(None):
            return run_in_epsilon(algorithm, problem, requests).limit
    except CannotUseEpsilon as error:
        raise LimitError(f"at k={problem.k}, numbers in eps do not allow {error}.") from None


def replay_steps(runs: Runs, k: int, is_threshold_rule: bool) -> int:
    """Roughly the work of one replay. Other algorithms may match all earlier requests anew for
    each free server, on numbers in ε, where a threshold rule only copies its state."""
    count = request_count(runs, k)
    return count * (k + count + 3000) // 200 if is_threshold_rule else count * count * k


def _read_runs(entries: Iterable[Any]) -> Runs:
    runs: list[Run] = []
    for entry in entries:
        if not isinstance(entry, dict):
            raise InputError(f"a run must be an object, not {excerpt(entry)}.")
        requests = tuple(map(str, fields.field(entry, "requests", list)))
        if not requests:
            raise InputError('a run has no "requests".')
        count, times = str(fields.field(entry, "count")), entry.get("times", 1)
        runs.append(Run(count, requests, parse_whole(times, '"times"')))
        formulas = sum(len(run.requests) for run in runs)
        limits.require_at_most(formulas, _MOST_FORMULAS, "formulas for requests")
        read_formula(count, ("k",))
        for request in requests:
            position_formula(request)
    if not runs:
        raise InputError("it has no runs.")
    return tuple(runs)
