"""A sequence with its exact figures: a lower bound for one algorithm, perhaps with its proof."""

import json
import math
import re
from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Self

from adversary.checker.automaton_ratio import states_by_level
from adversary.checker.debts import free_sets_of
from adversary.checker.matching import is_optimal
from adversary.clock import INTERRUPTED
from adversary.records import fields
from adversary.records.coverage import ANY_LAYOUT, ANY_METRIC, FLAGS, GIVEN, Coverage, class_has
from adversary.records.fields import Fields, digest, for_file_name
from adversary.records.limit import Limit, read_limit
from adversary.records.probabilities import chances_fields, describe_chances, read_chances
from adversary.records.record import Bounds, Ending, Record, UncheckedSource
from adversary.records.states import read_rows, read_states
from adversary.records.supremum import NOT_RECHECKED, check_supremum
from solvers.algorithms.automaton import Automaton
from solvers.algorithms.catalogue import (
    PYTHON_CALLABLE,
    SAVED_AUTOMATON,
    TABLE_RULE,
    built_in,
    canonical_name,
    is_user_supplied,
    table_rule,
)
from solvers.algorithms.epsilon_run import EpsilonRun, run_in_epsilon, run_with_choices
from solvers.algorithms.online import Algorithm
from solvers.algorithms.randomised import (
    Probabilities,
    as_probabilities,
    choices_of,
    expected_cost,
    retry_if_randomised,
)
from solvers.errors import InputError, LimitError
from solvers.model.epsilon import CannotUseEpsilon
from solvers.model.numbers import Ratio, format_number, format_short, ratio_of
from solvers.model.problem import Point, Problem

# A sequence that cannot attain the supremum must come within this share of it.
_APPROACH = Fraction(1, 10**9)
_CHECKED_WITHOUT_SOURCE = UncheckedSource(
    "the supremum was checked on the automaton in the record; --prove ties that to the code"
)


@dataclass(frozen=True, repr=False)
class Result(Record):
    KIND = "sequence"
    KEYS = (
        *("algorithm", "requests", "assignment", "optimal_assignment"),
        *("online_cost", "optimal_cost", "ratio", "supremum", "chances", "limit"),
    )

    algorithm: str
    requests: tuple[Point, ...]
    assignment: tuple[int, ...]
    optimal_assignment: tuple[int, ...]
    # The proved competitive ratio, if there is a proof.
    supremum: Ratio | None = None
    # Of a randomised algorithm. `assignment` is then one of its runs, and its cost an expectation.
    chances: Probabilities = field(default=(), hash=False)
    # Requests in ε and the ratio that they approach, if these requests only come close to it.
    limit: Limit | None = None

    @property
    def all_chances(self) -> Probabilities:
        """`chances`, also for a deterministic algorithm, whose servers have probability 1."""
        return self.chances or as_probabilities(self.assignment)

    @cached_property
    def online_cost(self) -> Fraction:
        if self.chances:
            return expected_cost(self.problem, self.requests, self.chances)
        return self.problem.cost(self.requests, self.assignment)

    @cached_property
    def optimal_cost(self) -> Fraction:
        return self.problem.cost(self.requests, self.optimal_assignment)

    @property
    def ratio(self) -> Ratio:
        return ratio_of(self.online_cost, self.optimal_cost)

    @property
    def lower_bound(self) -> Ratio:
        """What the record shows of the competitive ratio: the limit, or else `ratio`."""
        return self.limit.ratio if self.limit else self.ratio

    @property
    def is_approached(self) -> bool:
        """Whether `lower_bound` is a limit that `requests` do not attain."""
        return self.lower_bound > self.ratio

    @property
    def instance_in_epsilon(self) -> tuple[Problem, tuple[Point, ...]]:
        """The problem and the requests that `lower_bound` is about."""
        if not self.limit:
            return self.problem, self.requests
        return self.limit.problem or self.problem, self.limit.requests

    @property
    def spaces(self) -> str:
        """The class of spaces that it is about, or GIVEN if only about its own."""
        if self.coverage.spaces != GIVEN:
            return self.coverage.spaces
        for spaces, flag in FLAGS.items():
            is_marked = self.section("search").get(flag) or self.section("proof").get(flag)
            if is_marked and class_has(spaces, self.problem):
                return spaces
        if self.limit and self.limit.problem:
            return ANY_LAYOUT if self.problem.on_line else ANY_METRIC
        return GIVEN

    @cached_property
    def limit_run(self) -> EpsilonRun | None:
        """The limit's choices and costs in ε, if they can be had without a user's code."""
        if not self.limit:
            return None
        if algorithm := self.named_algorithm():
            return run_in_epsilon(algorithm, *self.instance_in_epsilon)
        chances = self.limit.chances if self.chances else self.all_chances
        if chances and self.limit.has_instance(self.problem, self.requests):
            return run_with_choices(*self.instance_in_epsilon, chances, self.assignment)
        return None

    @property
    def coverage(self) -> Coverage:
        """What `supremum` holds for."""
        return _coverage(self._details)

    @classmethod
    def read(cls, record: Fields) -> Self:
        problem = fields.read_problem(record)
        requests = fields.points_field(record, "requests", problem.space)
        problem.require_room_for(len(requests))
        result = cls(
            problem,
            fields.field(record, "algorithm", str),
            requests,
            _read_assignment(record, "assignment", problem, len(requests)),
            _read_assignment(record, "optimal_assignment", problem, len(requests)),
            fields.ratio_field(record, "supremum") if "supremum" in record else None,
            read_chances(record, problem) if "chances" in record else (),
            read_limit(record, problem) if "limit" in record else None,
        )
        for key in ("online_cost", "optimal_cost", "ratio"):
            fields.require_equal(key, fields.ratio_field(record, key), getattr(result, key))
        spaces = _coverage(record).spaces  # refuses a scope that this version does not know
        if spaces != GIVEN and not class_has(spaces, problem):
            raise InputError(f'"scope" says {spaces}, but the sequence is on no line.')
        if (limit := result.limit) and limit.problem:
            if not limit.has_instance(problem, requests):
                raise InputError('"limit" at its "eps" is not the record\'s space and requests.')
            if result.supremum is not None and spaces == GIVEN:
                raise InputError('"limit" changes the space, but "supremum" is for one space.')
        return result

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        subject = _algorithm_identity(fields.field(record, "algorithm", str), record)
        upper = fields.ratio_field(record, "supremum") if "supremum" in record else None
        shown = fields.field(record, "limit", dict) if "limit" in record else record
        coverage = _coverage(record)
        return Bounds(
            subject, fields.ratio_field(shown), upper, coverage.every_capacity, coverage.spaces
        )

    def own_fields(self) -> dict[str, Any]:
        proved = {} if self.supremum is None else {"supremum": format_number(self.supremum)}
        return {
            "algorithm": self.algorithm,
            **fields.problem_fields(self.problem),
            "requests": [fields.point_text(request) for request in self.requests],
            "assignment": list(self.assignment),
            **({"chances": chances_fields(self.chances)} if self.chances else {}),
            "optimal_assignment": list(self.optimal_assignment),
            "online_cost": format_number(self.online_cost),
            "optimal_cost": format_number(self.optimal_cost),
            "ratio": format_number(self.ratio),
            **({"limit": self.limit.as_fields()} if self.limit else {}),
            **proved,
        }

    def named_algorithm(self) -> Algorithm | None:
        """The algorithm if it is built in or saved as data, and None if it is code."""
        if self.algorithm.strip().lower() == TABLE_RULE:
            return self.as_algorithm(self.problem)
        if not is_user_supplied(self.algorithm):
            return built_in(self.algorithm, self.problem)
        return self.carried_algorithm()

    def carried_algorithm(self) -> Algorithm | None:
        """The rule or automaton that the record holds as a copy of a user's algorithm."""
        if "rule" in self._details and is_user_supplied(self.algorithm):
            table = self.section("rule")
            rule = table_rule(table.get("boundaries"), table.get("ties"), self.problem)
            return replace(rule, name="its rule")
        if "automaton" not in self._details or not is_user_supplied(self.algorithm):
            return None
        try:
            rows = read_rows(self._details["automaton"])
            priced = bool(rows[0]) and isinstance(rows[0][0], list) and len(rows[0][0]) == 4
            states = read_states(rows, self.problem, priced)
            (free_sets_of if priced else states_by_level)(self.problem, states)
        except InputError as error:
            raise error.at('"automaton"') from None
        return Algorithm("its automaton", Automaton(states), automaton=states)

    def as_algorithm(self, problem: Problem) -> Algorithm:
        if "boundaries" not in self._details:
            raise InputError('it holds no "boundaries". Give a record that `design` saved.')
        fields.require_same_servers(self.problem, problem)
        return table_rule(self._details["boundaries"], self._details.get("ties", "left"), problem)

    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        """Replay the decisions on whichever forms of the algorithm are at hand, then the rest."""
        notes, saved = [], self.algorithm.startswith(SAVED_AUTOMATON)
        carried = None if saved else self.carried_algorithm()
        if carried:
            self._check_decisions(carried)
        if algorithm := algorithm or (None if carried else self.named_algorithm()):
            notes += self._check_decisions(algorithm)
        else:
            notes.append(
                f"the decisions were not replayed{' on the source' if carried else ''}; pass "
                f"--algorithm {'FILE.json' if saved else 'FILE.py:FUNCTION'} for that"
            )
        if not is_optimal(self.problem, self.requests, self.optimal_assignment):
            raise InputError(f'"optimal_assignment" costs {self.optimal_cost}, but one costs less.')
        if self.limit:
            notes += self._check_limit(self.limit, algorithm)
        if self.supremum is not None and self.coverage.spaces != GIVEN:
            self._check_near_supremum(self.supremum)
            notes.append(NOT_RECHECKED)
        elif self.supremum is not None:
            self._check_near_supremum(self.supremum)
            every = self.bounds.every_capacity
            # The checker cannot follow a function, so it checks the proof on the record's copy.
            proved = carried if carried and (not algorithm or algorithm.black_box) else algorithm
            left = check_supremum(self.problem, self.supremum, every, proved, thorough)
            notes += left or ([_CHECKED_WITHOUT_SOURCE] if carried and proved is carried else [])
        elif self.section("proof").get("complete"):
            raise InputError('"proof" says that it is complete, but there is no "supremum".')
        return notes

    def _check_decisions(self, algorithm: Algorithm) -> list[str]:
        """Raise InputError unless the algorithm serves the requests as the record says."""
        versions = self._details.get("source_digest"), algorithm.identity.get("source_digest")
        digests_differ = None not in versions and versions[0] != versions[1]
        # A callable's digest also changes with the version of Python and of this package.
        names = self.algorithm, algorithm.name
        edited = digests_differ and not any(name.startswith(PYTHON_CALLABLE) for name in names)
        notes = [f"{algorithm.name} is another version than the record's"] if edited else []
        key = "chances" if self.chances else "assignment"
        stated = self.all_chances
        replay = partial(choices_of, problem=self.problem, requests=self.requests)
        for step, true in enumerate(retry_if_randomised(algorithm, replay)[0]):
            if true != stated[step]:
                fault = (
                    f'"{key}" gives request {step + 1} (at {self.requests[step]}) to '
                    f"{describe_chances(stated[step])}, but {algorithm.name} gives it to "
                    f"{describe_chances(true)}"
                )
                raise InputError("; ".join([fault, *notes]) + ".")
        if "mpfs" in self._details and algorithm.rule and not digests_differ:
            is_mpfs = not algorithm.rule.mpfs_violation()
            fields.require_equal("mpfs", self._details["mpfs"], is_mpfs)
        return notes

    def _check_limit(self, limit: Limit, algorithm: Algorithm | None) -> list[str]:
        """Replay the requests in ε: on `algorithm`, and on what the record itself names or says."""
        if limit.ratio < self.ratio:
            raise InputError(f'"limit" says {limit.ratio}, which is below "ratio".')
        is_code = algorithm is not None and algorithm.black_box
        try:
            # The saved decisions stand in for a user's code only where that is not given.
            runs = [] if is_code and not self.named_algorithm() else [self.limit_run]
            if algorithm and (is_user_supplied(self.algorithm) or algorithm.name != self.algorithm):
                runs.append(run_in_epsilon(algorithm, *self.instance_in_epsilon))
        except CannotUseEpsilon as error:
            kind = InputError if is_code else LimitError
            raise kind(
                f'"limit" cannot be replayed: numbers in eps do not allow {error}.'
            ) from None
        for run in filter(None, runs):
            if run.limit != limit.ratio:
                raise InputError(
                    f'"limit" says {limit.ratio}, but its requests approach {run.limit}.'
                )
            if limit.chances and limit.chances != run.chances:
                raise InputError('the "chances" in "limit" are not those of the algorithm.')
        if algorithm or self.carried_algorithm():
            return []
        if self.limit_run:
            return ["the limit fits the saved decisions, but was not replayed"]
        return ["the limit was not checked, since that needs the algorithm too"]

    def _check_near_supremum(self, supremum: Ratio) -> None:
        if self.chances:
            raise InputError('a randomised algorithm can have no proved "supremum".')
        least = 1 / _APPROACH if supremum == math.inf else supremum * (1 - _APPROACH)
        if not least <= self.lower_bound <= supremum:
            raise InputError(
                f'"supremum" says {supremum}, but the sequence has ratio {self.lower_bound}.'
            )

    @property
    def bounds(self) -> Bounds:
        subject = _algorithm_identity(self.algorithm, self._details)
        coverage, own = self.coverage, self.ratio if self.limit and self.limit.problem else None
        return Bounds(
            subject, self.lower_bound, self.supremum, coverage.every_capacity, coverage.spaces, own
        )

    @property
    def merit(self) -> tuple[Any, ...]:
        if "design" in self._details:  # the best rule is the one whose worst case is mildest
            return -(self.supremum or math.inf), self.lower_bound == self.supremum
        complexity = self.limit.complexity if self.limit else (len(self.requests),)
        simplicity = tuple(-measure for measure in complexity)
        return self.supremum is not None, self.lower_bound, self.limit is None, simplicity

    @property
    def folder_name(self) -> str:
        if "design" in self._details:
            return "design"
        if "boundaries" in self._details:
            return f"rule-{digest([self._details['boundaries'], self._details.get('ties')])}"
        name = self.algorithm.replace(".py:", "-")
        return re.sub(r"=([-\d/]+)", lambda found: "-" + for_file_name(found[1]), name)

    @property
    def layout_name(self) -> str:
        return "" if self.spaces == GIVEN else f"{self.spaces}-k{self.problem.k}"

    @property
    def case(self) -> Hashable:
        if self.spaces != GIVEN:
            return self.spaces, self.problem.capacities, self.bounds.subject
        return self.problem, "design" in self._details or self.bounds.subject

    @property
    def ending(self) -> Ending:
        if self.refuted:
            return "refuted"
        claim_is_open = self.section("claim").get("verdict") == "undecided"
        if self.section("proof") and (self.supremum is None or claim_is_open):
            return "undecided"
        stops = self.stopped, self.section("search").get("stopped")
        return "interrupted" if INTERRUPTED in stops else "done"

    def __repr__(self) -> str:
        proved = "" if self.supremum is None else f", supremum {self.supremum}"
        proved += "" if self.rechecked else " (not re-checked)"
        verb = "approaches" if self.is_approached else "ratio"
        found = f"{verb} {format_short(self.lower_bound)} on {len(self.requests)} requests{proved}"
        return f"<Result: {self.algorithm}, k={self.problem.k}, {found}>"


def _coverage(keys: Fields) -> Coverage:
    return Coverage.read(keys["proof"] if isinstance(keys.get("proof"), dict) else {})


def _algorithm_identity(name: str, keys: Fields) -> str:
    """The same for two records of one algorithm, whichever alias, defaults or path each has."""
    if version := keys.get("source_digest"):
        name = re.sub(r"(?is).*\.py:", "", name)
    else:
        name = name.lower()
        with suppress(InputError):  # it is not built in
            name = canonical_name(name)
    identity = [name, version, keys.get("boundaries"), keys.get("ties")]
    return json.dumps(identity, sort_keys=True, default=str)


def _read_assignment(record: Fields, key: str, problem: Problem, length: int) -> tuple[int, ...]:
    assignment = fields.whole_numbers_field(record, key, 0)
    if len(assignment) != length:
        raise InputError(f'"{key}" has {len(assignment)} entries for {length} requests.')
    for j, load in Counter(assignment).items():
        if j >= problem.k:
            raise InputError(f'"{key}" uses server {j}, but the last one is {problem.k - 1}.')
        if load > problem.capacities[j]:
            raise InputError(f'"{key}" gives server {j} {load} requests, above its capacity.')
    return assignment


RECORD = Result
