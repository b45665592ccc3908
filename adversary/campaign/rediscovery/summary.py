"""The one screen that `rediscover` prints."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from adversary.campaign.rediscovery.findings import Findings
from adversary.paper.comparison import compare_with_paper
from adversary.paper.constructions import likeness
from adversary.records.kinds.family import Family
from adversary.records.kinds.sequence import Result
from adversary.report.kinds.family import FamilyView, sizes_text
from adversary.report.notation import SequenceText, lower_bound_text
from adversary.report.summaries.worst_cases import PAPER_ALGORITHMS
from adversary.report.text.paper_comparison import difference_text
from adversary.report.text.phrases import comma_list
from adversary.tables import Table, as_text

# The k at which a find is set beside the paper's construction, or the nearest that was searched.
_EXAMPLE_K = 6


def summary_text(findings: Findings, failures: list[str], results: Path) -> str:
    annealed = [find for case, find in findings.finds if not case.budget.sampler]
    lines = ["The worst ratios found on k equidistant servers", as_text(_ratio_table(findings))]
    lines.append(_proof_line(annealed))
    for family in findings.families:
        own = [find for find in annealed if find.algorithm == family.algorithm]
        lines += ["", *_algorithm_lines(family, own)]
    lines += ["", *_verdict_lines(failures)]
    lines.append(
        f"Next: step through the finds in {results / 'index.html'}, or read {findings.table}."
    )
    return "\n".join(lines) + "\n"


def _ratio_table(findings: Findings) -> Table:
    """A row for each series of finds, and a column for each k."""
    finds = [find for _, find in findings.finds]
    series: dict[str, dict[str, str]] = {}
    for name, label in PAPER_ALGORITHMS.items():
        own = [find for find in finds if find.algorithm == name]
        series |= _rows_by_capacity(label, [find for find in own if not find.proposed_by])
        series[f"{label}, by Optuna"] = _least_by_k(find for find in own if find.proposed_by)
    others = [find for find in finds if find.algorithm not in PAPER_ALGORITHMS]
    count = len({find.algorithm for find in others})
    series[f"best of {count} random rules"] = _least_by_k(others)
    series["best rule from design"] = _least_by_k(findings.designed_rules)
    sizes = sorted({k for ratios in series.values() for k in ratios}, key=int)
    rows = [{"k": label, **dict.fromkeys(sizes, ""), **ratios} for label, ratios in series.items()]
    return Table("", rows)


def _rows_by_capacity(label: str, finds: list[Result]) -> dict[str, dict[str, str]]:
    """Capacities with the same ratios share a row."""
    capacities_with: dict[tuple[tuple[str, str], ...], list[str]] = defaultdict(list)
    for capacity in dict.fromkeys(find.capacity_text for find in finds):
        ratios = _least_by_k(find for find in finds if find.capacity_text == capacity)
        capacities_with[tuple(sorted(ratios.items()))].append(capacity)
    return {
        f"{label}, capacity {comma_list(capacities)}": dict(ratios)
        for ratios, capacities in capacities_with.items()
    }


def _least_by_k(finds: Iterable[Result]) -> dict[str, str]:
    descending = sorted(finds, key=lambda find: find.lower_bound, reverse=True)
    return {str(find.problem.k): lower_bound_text(find.lower_bound, 1) for find in descending}


def _proof_line(finds: list[Result]) -> str:
    unproved = {find.problem.k for find in finds if find.supremum is None}
    proved = sorted({find.problem.k for find in finds} - unproved)
    proofs = f" At k = {sizes_text(proved)} the ratios are also proved." if proved else ""
    return f"Each is a lower bound, rounded down.{proofs}"


def _algorithm_lines(family: Family, finds: list[Result]) -> Iterator[str]:
    """What the sweep worked out, and then one find beside the paper's construction."""
    view, label = FamilyView(family), PAPER_ALGORITHMS[family.algorithm]
    yield f"{label}  formula    {view.formula or 'none'}, conjectured by sweep from its own finds"
    yield f"      requests   {view.construction_text or 'none'}"
    if not finds:
        return
    k = min((find.problem.k for find in finds), key=lambda size: abs(size - _EXAMPLE_K))
    examples = sorted(
        (find for find in finds if find.problem.k == k),
        key=lambda find: find.problem.total_capacity,
    )
    # At the smallest capacity that was searched, and at the largest.
    small, large = compare_with_paper(examples[0]), compare_with_paper(examples[-1])
    assert small.construction and large.construction
    theorem = small.construction.details["construction"]
    yield f"      the paper  proves {small.published.formula}, with the construction of {theorem}"
    yield (
        f"      at k={k:<5} found {_requests_text(small.result)}; "
        f"the paper has {_requests_text(small.construction)}"
    )
    yield f"      {difference_text(small.result, small.construction)}"
    if likeness(large.result, large.construction) == "without repeats":
        yield "      With more capacity the paper repeats each request, where once is enough."


def _requests_text(find: Result) -> str:
    return comma_list(SequenceText(find).requests())


def _verdict_lines(failures: list[str]) -> list[str]:
    if failures:
        return [f"NOT REDISCOVERED: {len(failures)} of the checks failed. They are listed below."]
    return [
        "Rediscovered: 4k-5 for GRDY and 2k-1 for IDAS, by the search and by Optuna's proposals.",
        "No random MPFS rule is below the paper's bound of 2k-1, and design's best rule has 2k-1.",
    ]
