"""The commands that read records."""

from pathlib import Path
from typing import Annotated

import typer

from adversary import api
from adversary.cli import options as o
from adversary.cli.terminal import tell, working
from adversary.inputs.algorithms import locate
from adversary.records.files import record_files
from adversary.tables import Table, as_text, one_line
from solvers.algorithms.catalogue import CATALOGUE
from solvers.errors import InputError
from solvers.exact import brief


def verify(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE|FOLDER...")],
    algorithm: o.OwnAlg = None,
) -> None:
    """Check every figure in saved records. Code that a record names is never run."""
    files = [file for path in paths for file in (record_files(path) if path.is_dir() else [path])]
    if not files:
        raise InputError(f"there are no records in {', '.join(map(str, paths))}.")
    if algorithm:
        locate(algorithm, Path())  # so that a bad name is one error, not one for each record
    invalid = unreadable = 0
    for file in files:
        try:
            with working():
                verdict = api.verify(file, algorithm)
        except InputError as error:
            tell(f"error: {error}")
            unreadable += 1
            continue
        invalid += not verdict.valid
        if verdict.ratio is None:
            print(one_line(f"INVALID {file}: {verdict.reason}"))
        else:
            remarks = [f"ratio {brief(verdict.ratio)}", *verdict.notes]
            print(one_line(f"valid   {file}: {'; '.join(remarks)}"))
    if len(files) > 1:
        print(
            f"{len(files) - invalid - unreadable} valid, {invalid} invalid, {unreadable} unreadable"
        )
    raise typer.Exit(1 if invalid else 2 if unreadable else 0)


def explain(
    file: Path,
    algorithm: o.OwnAlg = None,
    figure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also draw it: .svg, .pdf, .png, or .tex for TikZ."),
    ] = None,
) -> None:
    """Say why a sequence is bad, or print a strategy as a case analysis."""
    from adversary.report.explain import explained

    with working():
        text = explained(file, algorithm, figure)
    print(text)
    if figure:
        tell(f"saved {figure}")


def report(folder: Annotated[Path, typer.Argument()] = o.RESULTS) -> None:
    """Write index.html, README.md and LaTeX tables for a folder of records."""
    from adversary.report.build import write_report

    page, notices = write_report(folder)
    for notice in notices:
        tell(f"notice: {notice}")
    print(page)


def list_algorithms() -> None:
    """Show the built-in algorithms and their settings."""
    rows = [
        {
            "name": name,
            "runs on": "a line" if entry.line_only else "any metric",
            "what it is": entry.summary,
        }
        for name, entry in CATALOGUE.items()
    ]
    print(as_text(Table("", rows)))
    print("\nSettings follow a colon, as in idas:a=-1,b=9. Your own: path/to/file.py:function")
