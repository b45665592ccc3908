"""Records that cannot both be true. The lower bound wins, since anyone can replay it."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from operator import le

from adversary.records.record import DETERMINISTIC, RANDOMISED, Record
from solvers.model.numbers import brief

_AGAINST_ALL = (DETERMINISTIC, RANDOMISED)


def contradiction(proof: Record, witness: Record) -> str:
    """Why the upper bound in `proof` is false, or ""."""
    claimed, shown = proof.bounds, witness.bounds
    if claimed.upper is None or shown.lower is None or shown.lower <= claimed.upper:
        return ""
    if proof.problem.at_capacity_one() != witness.problem.at_capacity_one():
        return ""
    rooms = witness.problem.capacities, proof.problem.capacities
    if shown.subject in _AGAINST_ALL:  # the adversary can use up any other slots at no cost
        applies, what = all(map(le, *rooms)), f"{shown.subject} has"
    else:
        applies, what = rooms[0] == rooms[1], "a sequence for the same algorithm has"
    if shown.subject in (claimed.subject, *_AGAINST_ALL) and (applies or claimed.every_capacity):
        return f"it proves {brief(claimed.upper)}, but {what} ratio {brief(shown.lower)} or more"
    return ""


def contradicted(records: Mapping[str, Record]) -> dict[str, str]:
    """The names of the proofs that another record refutes, with the reasons."""
    by_layout: dict[Hashable, list[str]] = defaultdict(list)
    bounds = {name: record.bounds for name, record in records.items()}
    for name, record in records.items():
        by_layout[record.problem.at_capacity_one(), bounds[name].subject].append(name)
    reasons = {}
    for name, proof in records.items():
        layout = proof.problem.at_capacity_one()
        subjects = {bounds[name].subject, *_AGAINST_ALL} if bounds[name].upper else ()
        for other in sorted(it for subject in subjects for it in by_layout[layout, subject]):
            if reason := contradiction(proof, records[other]):
                reasons[name] = f"{reason} ({other})."
    return reasons
