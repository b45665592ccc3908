"""Records that cannot both be true. The lower bound wins, since anyone can replay it."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from operator import le

from adversary.checker.real_root import rational_below
from adversary.records.coverage import GIVEN, class_has
from adversary.records.record import DETERMINISTIC, RANDOMISED, Bounds, Record
from solvers.model.numbers import format_short

# Proofs are about deterministic algorithms, so a lower bound for either class applies to them.
_CLASSES = (DETERMINISTIC, RANDOMISED)


def bounds_cross(proved: Bounds, shown: Bounds) -> bool:
    """Whether `shown` exceeds `proved` for the same algorithm, whatever their problems are."""
    if proved.upper is None or shown.lower is None:
        return False
    return shown.lower > proved.upper and shown.subject in (proved.subject, *_CLASSES)


def contradiction(proof: Record, witness: Record) -> str:
    """Why the lower bound in `witness` makes the upper bound in `proof` false, or ""."""
    proved, shown = proof.bounds, witness.bounds
    if proved.upper_spaces == GIVEN:
        is_covered = proof.problem.at_capacity_one() == witness.problem.at_capacity_one()
        shown = shown._replace(lower=shown.lower_on_own_space or shown.lower)
    else:
        same_k = proof.problem.k == witness.problem.k
        is_covered = same_k and class_has(proved.upper_spaces, witness.problem)
    if not (is_covered and bounds_cross(proved, shown)):
        return ""
    capacities = witness.problem.capacities, proof.problem.capacities
    if shown.subject in _CLASSES:  # the adversary can use up any further slots at no cost
        applies, holder = all(map(le, *capacities)), shown.subject
    else:
        applies, holder = capacities[0] == capacities[1], "a sequence for the same algorithm"
    if not (applies or proved.every_capacity):
        return ""
    assert proved.upper and shown.lower
    lower = format_short(rational_below(shown.lower))
    return f"it proves {format_short(proved.upper)}, but {holder} has ratio {lower} or more"


def contradicted_proofs(records: Mapping[str, Record]) -> dict[str, str]:
    """The names of the proofs that another record refutes, with the reasons."""
    # Each record is listed under its layout, and under its k for the proofs over a class.
    by_layout: dict[Hashable, list[str]] = defaultdict(list)
    bounds = {name: record.bounds for name, record in records.items()}
    for name, record in records.items():
        for layout in (record.problem.at_capacity_one(), record.problem.k):
            by_layout[layout, bounds[name].subject].append(name)
    reasons = {}
    for name, proof in records.items():
        is_for_one = bounds[name].upper_spaces == GIVEN
        layout = proof.problem.at_capacity_one() if is_for_one else proof.problem.k
        subjects = {bounds[name].subject, *_CLASSES} if bounds[name].upper else ()
        witnesses = [witness for subject in subjects for witness in by_layout[layout, subject]]
        for witness in sorted(witnesses):
            if reason := contradiction(proof, records[witness]):
                reasons[name] = f"{reason} ({witness})."
    return reasons
