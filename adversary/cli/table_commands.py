"""The commands that run many cases and write a table."""

from typing import Annotated

import typer

from adversary.cli import options
from adversary.cli.terminal import progress_bar, progress_display, tell
from adversary.records.files import write_atomically
from adversary.tables import as_text


def campaign(
    file: Annotated[
        str, typer.Argument(metavar="FILE.toml", help="A campaign file, or `standard`.")
    ],
    results: options.Results = options.RESULTS,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Search every case of a campaign file. The same command resumes an interrupted run."""
    from adversary.campaign.cases import campaign_file, read_campaign

    plan = read_campaign(campaign_file(file))
    from adversary.campaign.runner import run_campaign
    from adversary.workers import job_count

    with progress_display():
        table, _, contradictions, errors = run_campaign(
            plan, results, job_count(jobs), scheduler, tell
        )
    alike = ["layout"] if all(row["layout"] == "equidistant" for row in table.rows) else []
    print(as_text(table, leave_out=["record", *alike]), flush=True)
    for line in contradictions + errors:
        tell(f"failed: {line}")
    tell(f"{len(table.rows)} records and the table {plan.table}.md are in {results}")
    raise typer.Exit(1 if contradictions else 2 if errors else 0)


def rediscover(results: options.Results = options.RESULTS, jobs: options.Jobs = None) -> None:
    """Find the paper's worst cases again, and compare: what `make search` runs."""
    from adversary.campaign.cases import campaign_file, read_campaign
    from adversary.campaign.rediscovery.findings import SUMMARY, gather_findings
    from adversary.campaign.rediscovery.summary import summary_text
    from adversary.campaign.rediscovery.verdict import failures_of
    from adversary.workers import job_count

    plan = read_campaign(campaign_file("standard"))
    with progress_bar() as show:
        findings = gather_findings(plan, results, job_count(jobs), show)
    failures = failures_of(findings)
    summary = summary_text(findings, failures, results)
    print(summary, end="", flush=True)
    for line in failures:
        tell(f"failed: {line}")
    write_atomically(results / SUMMARY, summary)
    raise typer.Exit(1 if failures else 0)


def paper(results: options.Results = options.RESULTS) -> None:
    """Test the paper's statements on seeded layouts."""
    from adversary.paper.statements import check_paper

    with progress_display():
        table, as_expected = check_paper(results, tell)
    print(as_text(table, leave_out=["says", "control"]))
    raise typer.Exit(0 if as_expected else 1)
