"""Running a campaign: save each record as it arrives, resume after a break, write the table."""

import hashlib
import shutil
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast

from adversary.campaign.cases import Campaign, Case
from adversary.campaign.dispatch import run_cases
from adversary.campaign.larger_capacities import replay_at_larger_capacities
from adversary.records.check import check
from adversary.records.fields import Fields
from adversary.records.files import read_record, require_writable, write_atomically
from adversary.records.kinds import parse_record
from adversary.records.kinds.sequence import Result
from adversary.records.store import keep_best, make_group
from adversary.report.kinds import view_of
from adversary.report.summaries.worst_cases import sequences_table
from adversary.tables import Table, write_table
from solvers.errors import InputError
from solvers.model.numbers import format_number, format_short


class Summary(NamedTuple):
    table: Table
    # What each case found in this run, or in the one that it resumes. A saved record may be better.
    finds: list[tuple[Case, Result]]
    # Records that contradict the paper's bounds, a claim or a proof.
    contradictions: list[str]
    errors: list[str]


class _Journal:
    """The cases that a run has finished, so that it can resume.

    Each is a small file, named by the case's key, that holds the path of its record.
    """

    def __init__(self, results: Path, campaign: Campaign) -> None:
        # An edited campaign keeps its journal, since a changed case has a new key.
        name = hashlib.sha256(campaign.name.encode()).hexdigest()[:12]
        self._results, self._folder = results, results / f".resume-{name}"

    def record_of(self, key: str) -> Path | None:
        """The record of a finished case, if it is still there and valid."""
        try:
            path = self._results / (self._folder / key).read_text(encoding="utf-8")
            return path if check(read_record(path), thorough=False)[1] else None
        except (OSError, ValueError):
            return None

    def add(self, key: str, record: Path) -> None:
        write_atomically(self._folder / key, record.relative_to(self._results).as_posix())

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def run_campaign(
    campaign: Campaign,
    results: Path,
    jobs: int,
    scheduler: str | None,
    tell: Callable[[str], None],
    on_share_done: Callable[[float], None] = lambda share: None,
) -> Summary:
    """Run the cases that are not finished yet, and write the table of all."""
    require_writable(results / f"{campaign.table}.csv")
    if campaign.folder:
        make_group(results, campaign.folder)
    journal, cases = _Journal(results, campaign), {case.key: case for case in campaign.cases}
    paths = {key: path for key in cases if (path := journal.record_of(key))}
    finds = {key: _parse_result(read_record(path)) for key, path in paths.items()}
    if paths:
        tell(f"resuming: {len(paths)} of {len(cases)} cases are finished")
    waiting = [case for key, case in cases.items() if key not in paths]
    # The longest first, so that no worker is left alone with a long case at the end.
    waiting.sort(key=lambda case: -case.problem.total_capacity)
    contradictions, errors = [], []
    tell(f"running {len(waiting)} cases")
    with closing(run_cases(waiting, jobs, scheduler, tell)) as outcomes:
        for done, (key, record, complaint) in enumerate(outcomes, len(paths) + 1):
            label = cases[key].label
            try:
                if record is None:
                    raise InputError(complaint)
                stored = keep_best(results, result := _parse_result(record), campaign.folder)
                paths[key], finds[key] = stored.path, result
                complaints = list(filter(None, [complaint, *stored.contradictions]))
                contradictions += [f"{label}: {text}" for text in complaints]
                if not complaints:
                    journal.add(key, stored.path)
                verb = "approaches" if result.is_approached else "found"
                tell(f"[{done}/{len(cases)}] {label}: {verb} {format_short(result.lower_bound)}")
            except InputError as error:
                errors.append(f"{label}: {error}")
                tell(f"[{done}/{len(cases)}] {label}: failed")
            on_share_done(done / len(cases))
    table = _comparison_table(campaign.title, _final_records(cases, paths, results), results)
    try:
        if table.rows:  # a run that saved nothing leaves the last table alone
            write_table(results / campaign.table, table)
    except InputError as error:
        errors.append(str(error))
    if not errors:
        journal.discard()
    in_order = [(case, finds[key]) for key, case in cases.items() if key in finds]
    return Summary(table, in_order, sorted(contradictions), sorted(errors))


def _parse_result(keys: Fields) -> Result:
    return cast(Result, parse_record(keys))


def _final_records(
    cases: dict[str, Case], paths: dict[str, Path], results: Path
) -> dict[Path, Result]:
    """Each case's saved record, once those of smaller capacities have been tried on it.

    `cases` and `paths` are by the case's key. A record that was set aside is left out.
    """
    kept = {
        key: paths[key]
        for key in cases
        if key in paths and paths[key].exists() and paths[key].suffix != ".old"
    }
    records = {path: _parse_result(read_record(path)) for path in set(kept.values())}
    for case, result in replay_at_larger_capacities(
        [(cases[key], records[path]) for key, path in kept.items()]
    ):
        with suppress(InputError):  # the case's own record then stays
            stored = keep_best(results, result)
            kept[case.key] = stored.path
            if stored.written or stored.path not in records:
                records[stored.path] = _parse_result(read_record(stored.path))
    return {path: records[path] for path in kept.values()}


def _comparison_table(title: str, records: dict[Path, Result], results: Path) -> Table:
    """The report's table of sequences, with cells that a spreadsheet can read as exact numbers."""
    rows = [
        replace(view_of(result).row(), record=path.relative_to(results).as_posix())
        for path, result in records.items()
    ]
    table = sequences_table(rows)
    has_samplers = any(result.proposed_by for result in records.values())
    table_rows = list(map(dict, table.rows))
    for cells, row, result in zip(table_rows, rows, records.values(), strict=True):
        published = dict.fromkeys(filter(None, (row.published.lower, row.published.upper)))
        cells["published"] = " to ".join(map(format_number, published))
        cells["proved"] = "" if row.proved is None else format_number(row.proved)
        cells["found exactly"] = format_number(row.ratio)
        if has_samplers:
            cells["sampler"] = result.proposed_by or "plans"
    return Table(title, table_rows, table.note, csv_only=("found exactly",))
