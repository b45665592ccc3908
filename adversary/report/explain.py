"""`explain`: a saved record's summary, and then its steps, its cases or its rules."""

from pathlib import Path

from adversary.inputs.algorithms import as_recorded
from adversary.records.check import InvalidRecord, check, open_record
from adversary.report.figures.formats import figure_format
from adversary.report.kinds import view_of
from adversary.report.kinds.sequence import SequenceView
from adversary.report.view import fact_line
from solvers.errors import InputError
from solvers.user.watchdog import output_suppressed, time_limited


def explain_record(
    path: Path, own_algorithm: str | None = None, figure: Path | None = None, tours: bool = False
) -> str:
    """A user's function is run only if it is passed as `own_algorithm`."""
    if figure:
        figure_format(figure)  # to refuse a bad name before any work
    record, verdict = open_record(path, thorough=False)
    algorithm = as_recorded(own_algorithm, record.record) if own_algorithm else None
    with time_limited(None), output_suppressed():
        if algorithm:
            replayed, verdict = check(record.record, algorithm)
            if replayed is None:
                raise InvalidRecord(path, verdict.reason)
            record = replayed
        view = view_of(record, algorithm)
        if reason := view.contradiction():
            raise InvalidRecord(path, reason)
        summary = view.summary()
        notes = (f"  {fact_line('note', note)}" for note in verdict.notes if note not in summary)
        lines = [summary, *notes, "", *view.explanation()]
        if tours:
            if not isinstance(view, SequenceView) or view.is_randomised:
                raise InputError("--tours needs a sequence of a deterministic algorithm.")
            lines += view.tours()
        if figure:
            view.save_figure(figure)
    return "\n".join(lines)
