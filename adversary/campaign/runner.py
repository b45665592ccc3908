"""Running a campaign: save each record as it arrives, resume after a break, write the table."""

import hashlib
import shutil
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, cast

from adversary.campaign.cases import Campaign
from adversary.campaign.dispatch import outcomes
from adversary.campaign.larger_capacities import lifted_finds
from adversary.paper import comparison
from adversary.records.check import check
from adversary.records.fields import Fields
from adversary.records.files import read_record, require_writable, write_atomically
from adversary.records.kinds import parse_record
from adversary.records.kinds.sequence import Result
from adversary.records.store import keep_best
from adversary.tables import Table, write_table
from solvers.errors import InputError
from solvers.model.numbers import brief


class Summary(NamedTuple):
    table: Table
    # Finds outside the paper's bounds or above a claim.
    contradictions: list[str]
    errors: list[str]


class _Journal:
    """One note for each finished case of a run that has not ended, naming its record."""

    def __init__(self, results: Path, campaign: Campaign) -> None:
        # Edits to a campaign keep its journal: each note is keyed by all that its case depends on.
        name = hashlib.sha256(campaign.name.encode()).hexdigest()[:12]
        self._results, self._folder = results, results / f".resume-{name}"

    def finished(self, key: str) -> Path | None:
        try:
            path = self._results / (self._folder / key).read_text(encoding="utf-8")
            return path if check(read_record(path), thorough=False)[1] else None
        except (OSError, ValueError):
            return None

    def note(self, key: str, record: Path) -> None:
        write_atomically(self._folder / key, record.relative_to(self._results).as_posix())

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def _result(keys: Fields) -> Result:
    return cast(Result, parse_record(keys))


def run_campaign(
    campaign: Campaign, results: Path, jobs: int, scheduler: str | None, tell: Callable[[str], None]
) -> Summary:
    require_writable(results / f"{campaign.name}.csv")
    journal, cases = _Journal(results, campaign), {case.key: case for case in campaign.cases}
    saved = {key: path for key in cases if (path := journal.finished(key))}
    if saved:
        tell(f"resuming: {len(saved)} of {len(cases)} cases are finished")
    # The longest first, so that no worker is left alone with a long case at the end.
    waiting = sorted(
        (cases[key] for key in cases if key not in saved), key=lambda it: -it.problem.total_capacity
    )
    contradictions, errors = [], []
    tell(f"running {len(waiting)} cases")
    with closing(outcomes(waiting, jobs, scheduler, tell)) as stream:
        for done, (key, record, complaint) in enumerate(stream, len(saved) + 1):
            label = cases[key].label
            try:
                if record is None:
                    raise InputError(complaint)
                stored = keep_best(results, result := _result(record))
                saved[key] = stored.path
                complaints = list(filter(None, [complaint, *stored.contradictions]))
                contradictions += [f"{label}: {it}" for it in complaints]
                if not complaints:
                    journal.note(key, saved[key])
                tell(f"[{done}/{len(cases)}] {label}: found {brief(result.ratio)}")
            except InputError as error:
                errors.append(f"{label}: {error}")
                tell(f"[{done}/{len(cases)}] {label}: failed")
    kept = [it for it in cases if it in saved and saved[it].exists() and saved[it].suffix != ".old"]
    for case, result in lifted_finds([(cases[it], _result(read_record(saved[it]))) for it in kept]):
        with suppress(InputError):  # the case's own record then stays
            saved[case.key] = keep_best(results, result).path
    paths = dict.fromkeys(saved[key] for key in kept)
    rows = [
        comparison.compare_with_paper(_result(read_record(path))).row(
            path.relative_to(results).as_posix()
        )
        for path in paths
    ]
    table = Table(campaign.title, rows, comparison.NOTE, comparison.CSV_ONLY)
    try:
        if rows:  # a run that saved nothing leaves the last table alone
            write_table(results / campaign.name, table)
    except InputError as error:
        errors.append(str(error))
    if not errors:
        journal.discard()
    return Summary(table, sorted(contradictions), sorted(errors))
