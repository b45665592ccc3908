"""A claimed ratio such as `2*k-1`, the verdict that a record gives on it, and the check of that."""

import decimal
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from adversary.checker.real_root import LowerBound, RealRoot, count_roots, integer_multiple
from adversary.records.fields import Fields, field, number_field, require_equal
from adversary.records.formulas.algebraic_equality import is_shown_to_be_root
from adversary.records.formulas.intervals import Interval
from adversary.records.formulas.parser import Formula, parse_formula
from adversary.records.record import Record
from solvers.errors import InputError, excerpt
from solvers.model.numbers import decimal_above, format_number
from solvers.model.problem import Problem

AnyRecord = TypeVar("AnyRecord", bound=Record)

_EVERY_CAPACITY = "every"
_OPEN_VERDICTS = ("not refuted", "undecided")
# Floats in an algorithm can move its ratio by about this share.
_FLOAT_ERROR = Fraction(1, 10**9)
# A value that is not known exactly is saved to 60 digits. That figure decides no verdict.
_SAVED_DIGITS = decimal.Context(60)
_SAVED_ERROR = Fraction(1, 10**40)


@dataclass(frozen=True)
class Claim:
    """A claimed upper bound on a ratio, for one problem.

    Its value may be known only as an interval, so a ratio may neither refute nor prove it.
    Engines therefore ask the questions below, and compare nothing themselves.
    """

    parsed: Formula
    value: Interval

    @property
    def formula(self) -> str:
        return self.parsed.text

    @property
    def depends_on_capacity(self) -> bool:
        return "l" in self.parsed.variables

    @property
    def stop_above(self) -> Fraction:
        """A rational such that every larger ratio refutes the claim."""
        return self.value.high

    @property
    def proof_target(self) -> Fraction:
        """A rational such that an upper bound this small proves the claim."""
        return self.value.low

    def clearly_above(self, uses_floats: bool) -> Fraction:
        """`stop_above`, with room for the rounding errors of an algorithm that uses floats."""
        return self.stop_above * (1 + _FLOAT_ERROR if uses_floats else 1)

    def is_refuted_by(self, lower_bound: LowerBound) -> bool:
        return lower_bound > self.stop_above

    def is_proved_by(self, upper_bound: LowerBound) -> bool:
        return upper_bound <= self.proof_target

    def judge(self, record: AnyRecord, *, proving: bool, uses_floats: bool = False) -> AnyRecord:
        """The finished record, with the verdict that its own bounds give, as `verify` would.

        `proving` says that the run tried for an upper bound too, as `prove` and `solve` do.
        """
        claim = parse_claim(self.formula, record.problem)
        section = _verdict_section(claim, record, proving)
        worst = record.bounds.upper or record.bounds.lower or 1
        if section["verdict"] == "refuted" and worst <= claim.clearly_above(uses_floats):
            section["caveat"] = "the margin is so small that rounding of floats alone may decide"
        return record.with_details(claim=section)


def parse_claim(claim: object, problem: Problem, any_capacity: bool = False) -> Claim:
    """`k` is the number of servers, and `l` the largest capacity."""
    try:
        formula = parse_formula(str(claim), ("k", "l"))
        if any_capacity and "l" in formula.variables:
            raise InputError(
                "it depends on the capacity l, and --capacity any gives one ratio for every "
                "capacity. Give a capacity, or a claim without l."
            )
        return Claim(formula, formula.evaluate(_variables(problem)))
    except InputError as error:
        raise error.at(f"the claim {excerpt(str(claim))}") from None


def claim_in_words(record: Record, evidence: str) -> str:
    """A record's verdict in words, or "". `evidence` is a phrase like "these requests are"."""
    if not (saved := record.section("claim")):
        return ""
    claim = parse_claim(saved["formula"], record.problem)
    section = _verdict_section(claim, record, proving=saved["verdict"] == "undecided")
    value, capacities = section["value"], section["capacities"]
    show_value = claim.value.exact is not None and value != claim.formula and len(value) <= 40
    stated = f"{claim.formula} = {value}" if show_value else claim.formula
    where = "at every capacity" if capacities == _EVERY_CAPACITY else f"at capacity {capacities}"
    alone = "" if capacities == _EVERY_CAPACITY else " alone"
    text = {
        "refuted": f"{stated} is refuted: {evidence} a counterexample {where}",
        "proved": f"{stated} is proved {where}{alone}",
        "not refuted": f"no counterexample to {stated} was found {where}. This is no proof.",
        "undecided": f"{stated} is undecided {where}: {section.get('reason')}",
    }[section["verdict"]]
    return f"{text}, but {saved['caveat']}" if "caveat" in saved else text


def check_claim(record: AnyRecord, saved: Fields) -> tuple[AnyRecord, list[str]]:
    """Raise InputError if the saved verdict is false. Otherwise give the record, and any notes.

    The first releases judged by a rounded value, and saved no "capacities". A verdict of theirs
    that the exact value does not bear out is replaced, unless it is the opposite of the truth.
    """
    claim = parse_claim(field(saved, "formula"), record.problem)
    value, verdict = number_field(saved, "value"), field(saved, "verdict", str)
    section = _verdict_section(claim, record, proving=verdict == "undecided")
    from_release = "capacities" not in saved
    if from_release or claim.value.exact is None:
        error = _SAVED_ERROR * max(Fraction(1), abs(value))
        if not claim.value.low - error <= value <= claim.value.high + error:
            raise InputError(f'"claim" says {value}, but it is {section["value"]}.')
    else:
        require_equal("claim", value, claim.value.exact)
    true = section["verdict"]
    if verdict == true:
        require_equal(
            "capacities", saved.get("capacities", section["capacities"]), section["capacities"]
        )
        return record, []
    if from_release and verdict in _OPEN_VERDICTS and true == "proved":
        return record, []  # `campaign` added a proof then, and kept the search's verdict
    by_rounded_value = _verdict(Claim(claim.parsed, Interval(value, value)), record, proving=True)
    understated = verdict in _OPEN_VERDICTS and by_rounded_value != "refuted"
    too_close = verdict == by_rounded_value and true in _OPEN_VERDICTS
    if not (from_release and (understated or too_close)):
        raise InputError(
            f'"claim" calls {excerpt(claim.formula)} {excerpt(verdict)}, but by the record\'s '
            f"own ratio it is {true}."
        )
    note = f"the claim was saved as {verdict}, but by its exact value it is {true}"
    return record.with_details(claim=section), [note]


def _verdict(claim: Claim, record: Record, proving: bool) -> str:
    lower, upper = record.bounds.lower or 1, record.bounds.upper
    if claim.is_refuted_by(lower):
        return "refuted"
    if upper is not None and claim.is_proved_by(upper):
        return "proved"
    within = claim.is_proved_by(lower) or _equals(claim, record.problem, lower)
    return "not refuted" if within and not proving else "undecided"


def _variables(problem: Problem) -> dict[str, int]:
    return {"k": problem.k, "l": max(problem.capacities)}


def _equals(claim: Claim, problem: Problem, bound: LowerBound) -> bool:
    """True only if the claim's value is exactly the bound."""
    low, high = claim.value.low, claim.value.high
    if not isinstance(bound, RealRoot):
        return claim.value.exact == bound
    if not (low <= bound <= high and count_roots(bound.polynomial, low, high) == 1):
        return False
    coefficients = integer_multiple(bound.polynomial)
    return is_shown_to_be_root(claim.parsed, _variables(problem), coefficients)


def _verdict_section(claim: Claim, record: Record, proving: bool) -> dict[str, str]:
    """The record's "claim"."""
    verdict, value = _verdict(claim, record, proving), claim.value.low
    if claim.value.exact is None:
        value = Fraction(_SAVED_DIGITS.divide(value.numerator, value.denominator))
    # A counterexample is for one capacity, and so is a claim whose value changes with it.
    every = (
        record.bounds.every_capacity
        and not claim.depends_on_capacity
        and (verdict == "proved" or record.bounds.lower is None)
    )
    section = {
        "formula": claim.formula,
        "value": format_number(value),
        "verdict": verdict,
        "capacities": _EVERY_CAPACITY if every else record.problem.capacity_text,
    }
    return section | ({"reason": _why_undecided(claim, record)} if verdict == "undecided" else {})


def _why_undecided(claim: Claim, record: Record) -> str:
    lower, upper = record.bounds.lower, record.bounds.upper
    # `solve` has a strategy's lower bound beside its automaton.
    forced = record.other_end.bounds.lower if record.other_end else None
    if forced and upper and _equals(claim, record.problem, forced):
        return (
            "it equals the strategy's exact bound, so no algorithm does better than the claim. "
            f"The automaton comes within {decimal_above(upper - claim.value.low, 7)} of it"
        )
    bounds = (lower, upper, forced)
    if any(bound and claim.value.low < bound <= claim.value.high for bound in bounds):
        return (
            "its value is not known exactly, and is too close to the ratio to tell which is larger"
        )
    if upper is None:
        return "no sequence found so far exceeds it, and the proof was not finished"
    if lower is None:
        return "no automaton found so far meets it, and no strategy exceeds it"
    return "the proved ratio exceeds it, but these requests do not"
