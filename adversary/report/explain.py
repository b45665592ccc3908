"""`explain`: a record for a person."""

from pathlib import Path

from adversary.inputs.algorithms import as_recorded
from adversary.records.check import InvalidRecord, check, open_record
from adversary.report.figures import rendering as drawing
from adversary.report.kinds import view_of
from adversary.report.kinds.sequence import SequenceView
from solvers.user.watchdog import output_suppressed, time_limited


def explain_record(path: Path, own_algorithm: str | None = None, figure: Path | None = None) -> str:
    """A user's function is run only if it is passed as `own_algorithm`."""
    if figure:
        drawing.require_known_format(figure)
    record, verdict = open_record(path, thorough=False)
    algorithm = as_recorded(own_algorithm, record.record) if own_algorithm else None
    with time_limited(None), output_suppressed():
        if algorithm and not (verdict := check(record.record, algorithm)[1]):
            raise InvalidRecord(path, verdict.reason)
        view = view_of(record, verdict.rechecked)
        view.algorithm = algorithm
        if isinstance(view, SequenceView) and (reason := view.comparison.contradiction):
            raise InvalidRecord(path, reason)
        summary = view.summary()
        notes = (f"  {'note':<10}{note}" for note in verdict.notes if note not in summary)
        lines = [summary, *notes, "", *view.explanation()]
        if figure:
            drawing.save_scene(view.scene(), figure)
    return "\n".join(lines)
