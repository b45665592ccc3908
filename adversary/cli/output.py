"""What happens to a new record: it is printed, saved, and compared with the saved ones."""

from collections.abc import Callable
from pathlib import Path

import typer

from adversary.cli.options import RESULTS
from adversary.cli.terminal import progress_display, tell
from adversary.clock import Progress
from adversary.records.files import record_text, require_writable
from adversary.records.record import Ending, Record
from adversary.report.figures.formats import names_a_figure
from solvers.errors import InputError

STATUS: dict[Ending, int] = {"done": 0, "refuted": 1, "undecided": 3, "interrupted": 130}
# With --json, these facts of the summary still go to standard error.
_FACTS_BESIDE_JSON = ("claim", "bracket")


def produce(
    work: Callable[[Progress], Record], out: Path | None, as_json: bool, results: Path | None = None
) -> None:
    """Do the work, print its record, save it, and exit. A failure to save then loses nothing."""
    from adversary.report.kinds import view_of
    from adversary.report.view import fact_line

    if out and names_a_figure(out):
        raise InputError(f"--out {out}: a record is JSON. Save it, then use `explain --figure`.")
    if out:
        require_writable(out)
    with progress_display() as progress:
        record = work(progress)
    try:
        view = view_of(record)
        print(record_text(record.record).rstrip() if as_json else view.summary(), flush=True)
        for label, text in view.facts().items() if as_json else ():
            if text and label in _FACTS_BESIDE_JSON:
                tell(fact_line(label, text))
    finally:
        consistent = save(record, out, results)
        if record.other_end:
            consistent &= save(record.other_end, None, results)
    raise typer.Exit(STATUS[record.ending if consistent else "refuted"])


def save(record: Record, out: Path | None, results: Path | None) -> bool:
    """Save to `out`, or else in `results`. False if a saved record and this one conflict."""
    from adversary.records.store import keep_best, set_aside_refuted

    if results and not out:
        path, written, contradictions = keep_best(results, record)
        if written or not contradictions:
            tell(f"saved {path}" if written else f"kept {path}, which is as good")
    else:
        refuted, contradictions = set_aside_refuted(results or RESULTS, record)
        if out:
            record.save(out := out.with_name(f"{out.name}.old") if refuted else out)
            tell(f"saved {out}")
    for message in contradictions:
        tell(f"CONTRADICTION: {message}")
    return not contradictions
