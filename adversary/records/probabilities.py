"""A randomised algorithm's probabilities as a record saves them, under "chances"."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from adversary.records import fields
from adversary.records.fields import Fields
from solvers.algorithms.randomised import Probabilities
from solvers.errors import InputError
from solvers.model.numbers import format_number, format_short, parse_whole
from solvers.model.problem import Problem


def chances_fields(chances: Probabilities) -> list[dict[str, str]]:
    return [{str(j): format_number(chance) for j, chance in step.items()} for step in chances]


def read_chances(record: Fields, problem: Problem) -> Probabilities:
    """Requires that no expected load exceeds a capacity, and that "assignment" is possible."""
    run = fields.whole_numbers_field(record, "assignment", 0)
    chances = read_steps(record, problem, len(run), fields.number_field)
    loads: Counter[int] = Counter()
    for number, (step, j) in enumerate(zip(chances, run, strict=True), 1):
        if j not in step:
            raise InputError(f'"assignment" gives request {number} a server that has no chance.')
        loads.update(step)
    if overfull := [j for j, load in loads.items() if load > problem.capacities[j]]:
        raise InputError(f'"chances" load server {overfull[0]} above its capacity.')
    return chances


def read_steps(
    record: Fields, problem: Problem, length: int, read_chance: Callable[[Fields, str], Any]
) -> Probabilities:
    """The "chances" of `length` requests. `read_chance(step, server)` reads one of the numbers."""
    steps = fields.field(record, "chances", list)
    if len(steps) != length or not all(isinstance(step, dict) for step in steps):
        raise InputError('"chances" must hold one object for each request.')
    chances = tuple(
        {parse_whole(j, 'a server in "chances"', 0): read_chance(step, j) for j in step}
        for step in steps
    )
    for number, step in enumerate(chances, 1):
        if sum(step.values()) != 1 or min(step.values()) <= 0 or max(step) >= problem.k:
            raise InputError(f'"chances" of request {number} are no probabilities of servers.')
    return chances


def describe_chances(
    step: Mapping[int, Fraction], write: Callable[[Fraction], str] = format_short
) -> str:
    """One request's probabilities, as "server 0 (1/3) or server 1 (2/3)"."""
    if len(step) == 1:
        return f"server {next(iter(step))}"
    return " or ".join(f"server {j} ({write(chance)})" for j, chance in step.items())
