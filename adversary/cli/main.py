"""The `adversary` command: its subcommands, and how errors become exit statuses."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence

import typer

from adversary.cli import batches, producing, reading
from adversary.cli.terminal import tell
from adversary.records.check import InvalidRecord
from solvers.errors import InputError, Notice

app = typer.Typer(
    help="Find, prove and check worst cases of online facility assignment algorithms.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for _command in (
    *(
        producing.search,
        producing.score,
        producing.prove,
        producing.game,
        producing.solve,
        producing.design,
    ),
    *(producing.construct, producing.play, reading.verify, reading.explain, reading.report),
    *(batches.campaign, batches.paper),
):
    app.command()(_command)
app.command("list")(reading.list_algorithms)


def run(arguments: Sequence[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", Notice)
            warnings.showwarning = lambda message, *_, **__: tell(f"notice: {message}")
            app(arguments, prog_name="adversary")
    except InputError as error:
        tell(f"error: {error}")
        return 1 if isinstance(error, InvalidRecord) else 2
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Only this stream reaches standard output. Workers and C code write to descriptor 1, which
    # from here on is standard error.
    sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace")
    os.dup2(2, 1)
    sys.exit(run(sys.argv[1:]))
