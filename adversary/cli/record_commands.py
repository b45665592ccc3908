"""The commands that read records."""

import re
from pathlib import Path
from typing import Annotated

import typer

from adversary.api.checking import examine
from adversary.checker.real_root import RealRoot
from adversary.cli import options
from adversary.cli.terminal import progress_display, tell
from adversary.records.contradictions import contradicted_proofs
from adversary.records.files import record_files
from adversary.records.kinds.family import Family
from adversary.report.algebraic_notation import root_in_words
from adversary.tables import Table, as_text, one_line
from solvers.algorithms.catalogue import CATALOGUE
from solvers.errors import InputError
from solvers.model.numbers import format_short

_SLOW_TO_CHECK = 100_000


def verify(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE|FOLDER...")],
    algorithm: options.OwnAlg = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Prove again what the checker cannot check by itself.")
    ] = False,
) -> None:
    """Check every figure in saved records. Code that a record names is never run."""
    files = [file for path in paths for file in (record_files(path) if path.is_dir() else [path])]
    if not files:
        raise InputError(f"there are no records in {', '.join(map(str, paths))}.")
    if algorithm:
        from adversary.inputs.algorithms import locate

        locate(algorithm, Path())  # so that a bad name is one error, not one for each record
    invalid, unreadable, true = 0, 0, {}
    for number, file in enumerate(files, 1):
        try:
            with progress_display() as progress:
                if file.is_file() and file.stat().st_size > _SLOW_TO_CHECK:
                    progress(f"checking {file} ({number} of {len(files)})")
                record, verdict = examine(file, algorithm, prove)
        except InputError as error:
            tell(f"error: {error}")
            unreadable += 1
            continue
        if record is None or verdict.ratio is None:
            print(one_line(f"INVALID {file}: {verdict.reason}"), flush=True)
            invalid += 1
        else:
            limit = getattr(record, "limit", None)
            shown = (
                f"approaches {format_short(limit.ratio)}"
                if limit
                else f"ratio {format_short(verdict.ratio)}"
            )
            if isinstance(record, Family):
                fit = f"fit the conjecture {record.formula}" if record.formula else "and no formula"
                shown = f"{len(record.finds)} finds {fit}"
            remarks = [shown, *verdict.notes]
            if isinstance(exact := record.bounds.lower, RealRoot):
                remarks.insert(1, f"in exact form, {root_in_words(exact)}")
            print(one_line(f"valid   {file}: {'; '.join(remarks)}"), flush=True)
            true[str(file)] = record
    for name, reason in contradicted_proofs(true).items():
        print(one_line(f"INVALID {name}, after all: {reason}"))
        invalid += 1
    if len(files) > 1:
        print(
            f"{len(files) - invalid - unreadable} valid, {invalid} invalid, {unreadable} unreadable"
        )
    raise typer.Exit(1 if invalid else 2 if unreadable else 0)


def explain(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A saved record.")],
    algorithm: options.OwnAlg = None,
    figure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also draw it: .svg, .pdf, .png, or .tex for TikZ."),
    ] = None,
    tours: Annotated[
        bool, typer.Option("--tours", help="Also show a sequence's tours and conflicting pairs.")
    ] = False,
) -> None:
    """Print a record for a person: its steps, its cases or its rules."""
    from adversary.report.explain import explain_record

    with progress_display():
        text = explain_record(file, algorithm, figure, tours)
    print(text)
    if figure:
        tell(f"saved {figure}")


def export(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A strategy or an automaton, on a line.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.v", help="The Coq file to write.")],
) -> None:
    """Write a bound and its proof as one file that Coq checks."""
    from adversary.report.coq.export import export_record

    with progress_display():
        export_record(file, out)
    tell(f"saved {out}")
    if not re.fullmatch(r"[^\W\d][\w']*", out.stem):
        tell("notice: coqc wants a name of letters, digits and _, so rename it first.")


def report(folder: Annotated[Path, typer.Argument(metavar="FOLDER")] = options.RESULTS) -> None:
    """Write index.html, README.md and LaTeX tables for a folder of records."""
    from adversary.report.build import write_report

    page, notices, contradictory = write_report(folder)
    for notice in notices:
        tell(f"notice: {notice}")
    print(page)
    raise typer.Exit(int(contradictory))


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
