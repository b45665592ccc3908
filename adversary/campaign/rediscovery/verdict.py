"""Which of the paper's results a run did not find again."""

from collections.abc import Iterator

from adversary.campaign.rediscovery.findings import Findings
from adversary.inputs.problems import build_problem
from adversary.paper.bounds import mpfs_lower, published_bounds
from adversary.records.kinds.family import Family
from adversary.report.formula_notation import formula_text
from solvers.model.numbers import format_short

# The k at which a formula must have the paper's values.
_COMPARED_SIZES = range(2, 65)


def failures_of(findings: Findings) -> list[str]:
    """One line for each. The campaign has already held its own finds against the paper."""
    failures = list(findings.faults)
    for family in findings.families:
        failures += [f"sweep {family.algorithm}: {text}" for text in _family_failures(family)]
    for rule in findings.designed_rules:
        if rule.supremum is None:
            failures.append(f"design, k={rule.problem.k}: its best rule's ratio was not proved")
        elif rule.supremum != (bound := mpfs_lower(rule.problem)):
            failures.append(
                f"design, k={rule.problem.k}: its best rule has ratio "
                f"{format_short(rule.supremum)}, and the paper's has {bound}"
            )
    return failures


def _family_failures(family: Family) -> Iterator[str]:
    if family.formula is None:
        yield "it found no formula"
        return
    for k in _COMPARED_SIZES:
        published = published_bounds(family.algorithm, build_problem(k))
        if not published.lower == family.formula_at(k) == published.upper:
            yield f"it found {formula_text(family.formula)}, and the paper has {published.formula}"
            break
    if family.construction is None:
        yield "it found no construction for general k"
