"""`explain`: a record for a person."""

from collections.abc import Iterator
from pathlib import Path

from adversary import api
from adversary.game.strategy import Strategy
from adversary.inputs.algorithms import as_recorded
from adversary.paper.comparison import Comparison, compared
from adversary.paper.constructions import costly_requests, likeness
from adversary.records.check import named_algorithm
from adversary.report import drawing
from adversary.report.anatomy import anatomy
from adversary.report.cases import case_lines
from adversary.report.scenes import sequence_scene, strategy_scene
from adversary.report.steps import step_table
from adversary.report.summary import listed, point_label, summary
from adversary.tables import as_text
from solvers import limits
from solvers.exact import brief
from solvers.user.watchdog import guarded, silenced


def explained(path: Path, own_algorithm: str | None = None, figure: Path | None = None) -> str:
    """A user's function is run only if it is passed as `own_algorithm`."""
    if figure:
        drawing.require_known_format(figure)
    record = api.load(path)
    if isinstance(record, Strategy):
        if figure:
            drawing.save_scene(strategy_scene(record), figure)
        return "\n".join([summary(record), "", *case_lines(record)])
    algorithm = named_algorithm(record.record, record.problem)
    if own_algorithm:
        if not (verdict := api.verify(record, own_algorithm)):
            raise api.InvalidRecord(path, verdict.reason)
        algorithm = as_recorded(own_algorithm, record.record)
    with guarded(None), silenced():
        comparison = compared(record, algorithm)
        steps = as_text(step_table(record, algorithm))
        lines = [summary(record), "", steps, *anatomy(record, algorithm), "", *_beside(comparison)]
    if figure:
        drawing.save_scene(sequence_scene(record, comparison.construction), figure)
    return "\n".join(lines)


def _beside(comparison: Comparison) -> Iterator[str]:
    found, paper = comparison.result, comparison.construction
    if paper is None:
        if not found.problem.on_line:
            yield "The paper has no construction for a finite metric."
        elif found.problem.total_capacity > limits.REQUESTS:
            yield "The paper's construction would have more requests than the limit."
        else:
            yield "Pass --algorithm to play the paper's adversary against this function."
        return
    yield f"The paper's construction ({paper.details['construction']})"
    yield f"  requests  {listed(map(point_label, paper.requests))}"
    yield f"  ratio     {brief(paper.ratio)}"
    if comparison.published.formula:
        yield f"  published {comparison.published.formula}"
    else:
        yield "  The theorem is about MPFS rules, and promises nothing for other algorithms."
    if (alike := likeness(found, paper)) != "no":
        sameness = "The same sequence" if alike == "yes" else "The record is one round of it"
        yield f"  {sameness}, up to mirror image and requests that cost nothing."
        return
    relation = "a higher" if found.ratio > paper.ratio else "a lower"
    relation = "the same" if found.ratio == paper.ratio else relation
    yield f"  A different sequence. The record has {relation} ratio."
    for name, it in (("the record", found), ("the paper", paper)):
        between = listed(point_label(r) for r in it.requests if r not in it.problem.servers)
        sizes = f"{len(it.requests)} requests, {len(costly_requests(it))} with a cost"
        yield f"  {name}: {sizes}; off the servers: {between or 'none'}"
