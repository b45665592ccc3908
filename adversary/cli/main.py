"""The `adversary` command: its subcommands, and how errors become exit statuses."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated

import typer

from adversary.cli import (
    algorithm_commands,
    bound_commands,
    record_commands,
    sweep_command,
    table_commands,
    tuning_commands,
)
from adversary.cli.plain_help import PlainCommand, PlainGroup
from adversary.cli.terminal import input_messages, spell_out_missing_letters, tell
from adversary.records.check import InvalidRecord
from solvers.errors import InputError, Notice

app = typer.Typer(
    help="Find, prove and check worst cases of online facility assignment algorithms.",
    cls=PlainGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
_QUESTIONS: dict[str, tuple[Callable[..., None], ...]] = {
    "How bad can my algorithm get?": (
        algorithm_commands.search,
        algorithm_commands.prove,
        sweep_command.sweep,
        algorithm_commands.score,
        record_commands.list_algorithms,
    ),
    "How good can any algorithm be?": (
        bound_commands.solve,
        bound_commands.game,
        algorithm_commands.play,
    ),
    "Which setting or rule is best?": (tuning_commands.tune, tuning_commands.design),
    "Is this record true, and why?": (
        record_commands.verify,
        record_commands.explain,
        record_commands.export,
        record_commands.report,
    ),
    "What do many cases, or the paper, say?": (
        table_commands.rediscover,
        table_commands.campaign,
        table_commands.paper,
        algorithm_commands.construct,
    ),
}
for _question, _commands in _QUESTIONS.items():
    for _command in _commands:
        # `list` is taken in Python, so that command's function has a longer name.
        _name = _command.__name__.removesuffix("_algorithms")
        app.command(_name, cls=PlainCommand, rich_help_panel=_question)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ofal-adversary {version('ofal-adversary')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str]) -> int:
    try:
        with warnings.catch_warnings(), input_messages():
            warnings.simplefilter("always", Notice)
            tell_once = cache(tell)
            warnings.showwarning = lambda message, *_, **__: tell_once(f"notice: {message}")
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
    sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
    spell_out_missing_letters()
    os.dup2(2, 1)
    sys.exit(run(sys.argv[1:]))
