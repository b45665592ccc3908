"""What `sweep` gives: one algorithm's worst sequences at several k, a formula in k that fits
their ratios, and a construction that attains it. That either holds for every k is a conjecture."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from adversary.clock import INTERRUPTED
from adversary.records import fields
from adversary.records.claims import check_claim, parse_claim
from adversary.records.construction import (
    Construction,
    character_count,
    equidistant_problem,
    ratio_of_runs,
    read_formula,
    read_sizes,
    replay_steps,
    requests_of_runs,
)
from adversary.records.coverage import ANY_LAYOUT, ANY_METRIC, GIVEN
from adversary.records.fields import Fields
from adversary.records.kinds import parse_record
from adversary.records.kinds.sequence import Result
from adversary.records.record import Bounds, Ending, Record
from solvers import limits
from solvers.algorithms.catalogue import built_in, is_user_supplied
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt
from solvers.model.epsilon import Number
from solvers.model.numbers import Ratio, format_short, parse_whole
from solvers.model.problem import Problem

# Where the servers are: at 0 ... k-1, or wherever the search found them to be worst.
EQUIDISTANT = "equidistant"
SPACES = (EQUIDISTANT, ANY_LAYOUT, ANY_METRIC)
# Of all the replays together: steps as `replay_steps` counts them, and characters of formulas.
MOST_REPLAY_STEPS, _MOST_CHARACTERS = 400_000, 400_000
MOST_FINDS = 256


@dataclass(frozen=True, repr=False)
class Family(Record):
    """`problem` and `ratio` are those of the find with the largest k."""

    KIND = "family"
    KEYS = (
        *("algorithm", "spaces", "capacity", "formula", "from"),
        *("fitted", "confirmed", "construction", "finds"),
    )
    HAS_ONE_PROBLEM = False

    # One for each k, in increasing order.
    finds: tuple[Result, ...]
    spaces: str = EQUIDISTANT
    formula: str | None = None
    # The k whose finds the formula was fitted to, and the larger k whose finds then agreed.
    fitted: tuple[int, ...] = ()
    confirmed: tuple[int, ...] = ()
    construction: Construction | None = None

    @property
    def algorithm(self) -> str:
        return self.finds[-1].algorithm

    @property
    def capacity(self) -> int:
        return self.problem.capacities[0]

    @property
    def ratio(self) -> Ratio:
        return known_ratio(self.finds[-1])

    @property
    def ratios(self) -> dict[int, Ratio]:
        """The ratio that was found at each k."""
        return {find.problem.k: known_ratio(find) for find in self.finds}

    @property
    def first_k(self) -> int | None:
        """The formula is conjectured for every k from here on."""
        return self.fitted[0] if self.fitted else None

    @property
    def counterexample(self) -> Result | None:
        """The find that refutes the claim that was given."""
        return self.find_at(self.section("claim").get("k")) if self.refuted else None

    def find_at(self, k: object) -> Result | None:
        return next((find for find in self.finds if find.problem.k == k), None)

    def sequence_at(self, k: int) -> tuple[Problem, tuple[Number, ...]]:
        """The construction's requests, or where there is none, those that were found at this k."""
        construction = self.construction
        if construction and k >= construction.first_k:
            problem = equidistant_problem(k, self.capacity)
            return problem, requests_of_runs(construction.runs_at(k), problem)
        if find := self.find_at(k):
            is_on_own_space = find.limit and not find.limit.problem
            return find.instance_in_epsilon if is_on_own_space else (find.problem, find.requests)
        if construction:
            raise InputError(f"the family's construction starts at k={construction.first_k}.")
        sizes = ", ".join(map(str, self.ratios))
        raise InputError(f"the family has no construction, and sequences only at k = {sizes}.")

    def formula_at(self, k: int) -> Fraction:
        assert self.formula is not None
        return value_of_formula(self.formula, k)

    @classmethod
    def read(cls, record: Fields) -> Self:
        finds, spaces = _read_finds(record), record.get("spaces", EQUIDISTANT)
        if spaces not in SPACES:
            raise InputError(f'"spaces" must be one of {", ".join(SPACES)}, not {excerpt(spaces)}.')
        capacity = parse_whole(fields.field(record, "capacity"), '"capacity"')
        for find in finds:
            _require_part_of_family(find, finds[-1], spaces, capacity)
        fields.require_equal("algorithm", fields.field(record, "algorithm"), finds[-1].algorithm)
        if fields.field(record, "formula") is None:
            if any(record.get(key) for key in ("from", "fitted", "confirmed", "construction")):
                raise InputError('"formula" is null, but other keys speak of one.')
            return cls(finds[-1].problem, finds, spaces)
        formula = fields.field(record, "formula", str)
        read_formula(formula, ("k",))
        if not (fitted := read_sizes(record, "fitted", 1)):
            raise InputError('"fitted" is empty.')
        fields.require_equal("from", parse_whole(fields.field(record, "from"), '"from"'), fitted[0])
        if not (confirmed := read_sizes(record, "confirmed", fitted[-1] + 1)):
            raise InputError('"confirmed" is empty: no search at a larger k agrees.')
        construction = _read_construction(record, spaces, fitted[0])
        return cls(finds[-1].problem, finds, spaces, formula, fitted, confirmed, construction)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        return cls.read(record).bounds

    def own_fields(self) -> dict[str, Any]:
        return {
            "algorithm": self.algorithm,
            "spaces": self.spaces,
            "capacity": self.capacity,
            "formula": self.formula,
            "from": self.first_k,
            "fitted": list(self.fitted),
            "confirmed": list(self.confirmed),
            "construction": self.construction.as_fields() if self.construction else None,
            "finds": [find.record for find in self.finds],
        }

    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        """The formula against the finds, then the replays, the finds themselves and the claim."""
        if self.formula is not None:
            self._check_formula()
        notes = self._check_replays(self.construction, algorithm) if self.construction else []
        for find in self.finds:
            notes += _check_find(find, algorithm)
        if "claim" in self._details:
            self._check_claim(fields.field(self._details, "claim", dict))
        return list(dict.fromkeys(notes))

    def _check_formula(self) -> None:
        agreeing = {*self.fitted, *self.confirmed}
        if missing := agreeing - set(self.ratios):
            raise InputError(f'"finds" has none at k={min(missing)}.')
        for k, ratio in self.ratios.items():
            if k in agreeing and ratio != self.formula_at(k):
                raise InputError(
                    f'"formula" gives {format_short(self.formula_at(k))} at k={k}, '
                    f"but the find has {format_short(ratio)}."
                )
        if reason := self.refutation_by(self.finds):
            raise InputError(f'"formula" is false: {reason}.')

    def refutation_by(self, sequences: Iterable[Result]) -> str:
        """Why these sequences for the same case make the formula false, or ""."""
        for sequence in sequences:
            k, ratio = sequence.problem.k, known_ratio(sequence)
            if self.first_k is None or k < self.first_k:
                continue
            value = self.formula_at(k)
            covered = GIVEN if self.spaces == EQUIDISTANT else self.spaces
            is_proved = sequence.supremum is not None and sequence.coverage.spaces == covered
            if ratio > value or (is_proved and ratio < value):
                verb = "is proved to be" if is_proved else "is at least"
                found = f"the ratio {verb} {format_short(ratio)}"
                return f"it gives {format_short(value)} at k={k}, where {found}"
        return ""

    def _check_replays(self, construction: Construction, algorithm: Algorithm | None) -> list[str]:
        if algorithm is None and not is_user_supplied(self.algorithm):
            algorithm = built_in(self.algorithm, self.finds[0].problem)
        self._require_quick_replays(construction, algorithm)
        for k in construction.replayed:
            problem, runs = equidistant_problem(k, self.capacity), construction.runs_at(k)
            if algorithm is None:
                requests_of_runs(runs, problem)
                continue
            ratio = ratio_of_runs(runs, _set_up(algorithm, problem), problem)
            if ratio != self.formula_at(k):
                raise InputError(
                    f'"construction" has ratio {format_short(ratio)} at k={k}, '
                    f"but the formula gives {format_short(self.formula_at(k))}."
                )
        return [] if algorithm else ["the construction was not replayed, which needs --algorithm"]

    def _require_quick_replays(
        self, construction: Construction, algorithm: Algorithm | None
    ) -> None:
        # A user's own code takes as long as it takes: the user has asked for it to be run.
        is_slow = algorithm is not None and not algorithm.rule and not algorithm.black_box
        steps = characters = 0
        for k in construction.replayed:
            runs = construction.runs_at(k)
            steps += replay_steps(runs, k, is_threshold_rule=not is_slow) + k
            characters += character_count(runs, k)
            limits.require_at_most(steps, MOST_REPLAY_STEPS, "steps to replay the construction")
            limits.require_at_most(characters, _MOST_CHARACTERS, "characters to evaluate")

    def _check_claim(self, claim: Fields) -> None:
        """The claim was tested at each find up to its "k", and none but the last may refute it."""
        formula, last = fields.field(claim, "formula", str), fields.field(claim, "k")
        if (last_find := self.find_at(last)) is None:
            raise InputError(f'"claim" is about k={excerpt(last)}, where there is no find.')
        true = "not refuted"
        for find in self.finds[: self.finds.index(last_find) + 1]:
            if true == "refuted":
                raise InputError(f'"claim" is refuted before k={last}.')
            if parse_claim(formula, find.problem).is_refuted_by(find.lower_bound):
                true = "refuted"
        fields.require_equal("verdict", fields.field(claim, "verdict", str), true)

    @property
    def bounds(self) -> Bounds:
        """A conjecture bounds nothing, so these are the largest find's."""
        return self.finds[-1].bounds._replace(upper=None, every_capacity=False, upper_spaces=GIVEN)

    @property
    def merit(self) -> tuple[Any, ...]:
        evidence = len(self.finds), sum(self.ratios.values())
        return self.formula is not None, self.construction is not None, *evidence

    def is_as_good_as(self, other: Record) -> bool:
        """A formula that the other family's finds refute is worse than none."""
        assert isinstance(other, Family)
        if self.refutation_by(other.finds):
            return False
        return bool(other.refutation_by(self.finds)) or self.merit >= other.merit

    @property
    def folder_name(self) -> str:
        return self.finds[-1].folder_name

    @property
    def layout_name(self) -> str:
        return self.KIND if self.spaces == EQUIDISTANT else f"{self.KIND}-{self.spaces}"

    @property
    def case(self) -> Hashable:
        return self.KIND, self.spaces, self.capacity, self.bounds.subject

    @property
    def ending(self) -> Ending:
        if self.counterexample:
            return "refuted"
        return "interrupted" if self.section("sweep").get("stopped") == INTERRUPTED else "done"

    def __repr__(self) -> str:
        sizes = f"k={self.finds[0].problem.k}..{self.problem.k}"
        formula = f"{self.formula} (a conjecture)" if self.formula else "no formula"
        return f"<Family: {self.algorithm}, {sizes}, {formula}>"


def known_ratio(find: Result) -> Ratio:
    """The proved ratio, or else the one that the sequence has or approaches."""
    return find.lower_bound if find.supremum is None else find.supremum


def value_of_formula(formula: str, k: int) -> Fraction:
    try:
        value = read_formula(formula, ("k",)).evaluate({"k": k}).exact
    except InputError as error:
        raise error.at(f'"formula" at k={k}') from None
    if value is None:
        raise InputError(f'"formula" is no fraction at k={k}.')
    return value


def _read_finds(record: Fields) -> tuple[Result, ...]:
    entries, finds = fields.field(record, "finds", list), list[Result]()
    limits.require_at_most(len(entries), MOST_FINDS, "finds")
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or entry.get("kind") != Result.KIND:
            raise InputError(f"find {number} is no record of a sequence.")
        try:
            find = parse_record(entry)
        except InputError as error:
            raise error.at(f"find {number}") from None
        assert isinstance(find, Result)
        if finds and find.problem.k <= finds[-1].problem.k:
            raise InputError('"finds" must be in increasing order of k, with one for each.')
        finds.append(find)
    if not finds:
        raise InputError('"finds" is empty.')
    return tuple(finds)


def _require_part_of_family(find: Result, last: Result, spaces: str, capacity: int) -> None:
    problem = find.problem
    fits = set(problem.capacities) == {capacity} and (problem.on_line or spaces == ANY_METRIC)
    fits &= find.spaces in (GIVEN, spaces)
    if not fits or (spaces == EQUIDISTANT and problem != equidistant_problem(problem.k, capacity)):
        raise InputError(f'the find at k={problem.k} does not fit "spaces" and "capacity".')
    if find.algorithm != last.algorithm:
        raise InputError(f"the find at k={problem.k} is for another algorithm.")


def _read_construction(record: Fields, spaces: str, first_k: int) -> Construction | None:
    if record.get("construction") is None:
        return None
    try:
        construction = Construction.read(fields.field(record, "construction", dict))
        if spaces != EQUIDISTANT:
            raise InputError("it needs equidistant servers.")
        if construction.first_k < first_k or construction.first_k not in construction.replayed:
            raise InputError('its "from" must be a replayed k at which the formula holds.')
    except InputError as error:
        raise error.at('"construction"') from None
    return construction


def _set_up(algorithm: Algorithm, problem: Problem) -> Algorithm:
    if algorithm.set_up_for is None:
        raise InputError(f"{algorithm.name} is for one problem, and a family has many.")
    return algorithm.set_up_for(problem)


def _check_find(find: Result, algorithm: Algorithm | None) -> list[str]:
    """Check one find and its claim. Always thorough: `sweep` proves only what is quick to check."""
    try:
        notes = find.check(algorithm and _set_up(algorithm, find.problem), thorough=True)
        if "claim" in find.details:
            check_claim(find, fields.field(find.details, "claim", dict))
    except InputError as error:
        if type(error) is not InputError:  # the algorithm's fault, or a limit: the kind matters
            raise
        raise error.at(f"the find at k={find.problem.k}") from None
    return notes


RECORD = Family
