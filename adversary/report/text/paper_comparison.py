"""A sequence beside the paper's construction and bound for the same case."""

from collections.abc import Iterator

from adversary.paper.comparison import Comparison
from adversary.paper.constructions import costly_requests, likeness
from adversary.records.kinds.sequence import Result
from adversary.report.notation import SequenceText
from adversary.report.text.phrases import comma_list


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    """Nothing, if the paper says nothing about this algorithm."""
    found, paper, formula = comparison.result, comparison.construction, comparison.published.formula
    if paper is None:
        if formula:
            yield f"\nThe paper's bound is {formula}."
        return
    yield f"\nThe paper's construction ({paper.details['construction']})"
    yield f"  requests  {comma_list(SequenceText(paper).requests())}"
    yield f"  ratio     {SequenceText(paper).ratio}"
    if formula:
        yield f"  published {formula}"
    else:
        yield "  The theorem is about MPFS rules, and promises nothing for other algorithms."
    yield f"  {difference_text(found, paper)}"
    if likeness(found, paper) == "no":
        yield f"  the record: {_outline(found)}"
        yield f"  the paper: {_outline(paper)}"


def difference_text(found: Result, paper: Result) -> str:
    """One sentence on how a sequence differs from the paper's construction."""
    if (same := likeness(found, paper)) == "no":
        relation = "a higher" if found.lower_bound > paper.lower_bound else "a lower"
        relation = "the same" if found.lower_bound == paper.lower_bound else relation
        lengths = f"{len(found.requests)} requests against its {len(paper.requests)}"
        return f"Another sequence than the paper's, with {relation} ratio, in {lengths}."
    repeats = "" if same == "yes" else " The paper repeats each request, where once is enough."
    apart_from = "mirror image and requests that cost nothing"
    return f"The same sequence as the paper's, up to {apart_from}.{repeats}"


def _outline(record: Result) -> str:
    text = SequenceText(record)
    result = text.shown
    labelled = zip(result.requests, text.requests(), strict=True)
    between = comma_list(label for point, label in labelled if point not in result.problem.servers)
    counts = f"{len(result.requests)} requests, {len(costly_requests(result))} with a cost"
    return f"{counts}; off the servers: {between or 'none'}"
