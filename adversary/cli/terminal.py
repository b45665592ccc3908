"""Messages and progress. They go to standard error, as does whatever a user's code prints."""

import codecs
import io
import logging
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache

from adversary.clock import Progress
from adversary.report.algebraic_notation import SUPERSCRIPTS
from adversary.tables import one_line

# The readers of files say here what they read.
_INPUT_LOG = logging.getLogger("adversary.inputs")
_SECONDS_BETWEEN_LINES = 2.0
_IN_ASCII = {"ε": "eps", "√": "sqrt", "≥": ">=", "≤": "<=", "≈": "~", "…": "...", "·": "*"}


def spell_out_missing_letters() -> None:
    """On a terminal that is not UTF-8, write ε² as eps^2, and other letters by their codes."""

    def spell(letter: str) -> str:
        if letter in SUPERSCRIPTS:
            return f"^{SUPERSCRIPTS.index(letter)}"
        return _IN_ASCII.get(letter) or letter.encode("ascii", "backslashreplace").decode()

    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        missing = "".join(map(spell, error.object[error.start : error.end]))
        return re.sub(r"(?<=\^\d)\^", "", missing), error.end

    codecs.register_error("spell-out", replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def tell(message: str) -> None:
    print(one_line(message), file=sys.stderr, flush=True)


@contextmanager
def input_messages() -> Iterator[None]:
    """Print what the readers say of each input file: once, though a campaign may read it often."""
    told, level = cache(tell), _INPUT_LOG.level

    def tell_once(record: logging.LogRecord) -> bool:
        told(record.getMessage())
        return False

    _INPUT_LOG.setLevel(logging.INFO)
    _INPUT_LOG.addFilter(tell_once)
    try:
        yield
    finally:
        _INPUT_LOG.removeFilter(tell_once)
        _INPUT_LOG.setLevel(level)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A spinner on a terminal; elsewhere a line now and then."""
    with redirect_stdout(sys.stderr):
        if not sys.stderr.isatty():
            yield _throttled_progress()
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda message: status.update(Text(message))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Gives a function that takes the task and the share done. Only a terminal shows the bar."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    hidden = not sys.stderr.isatty()
    with Bar(*columns, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task("", total=1)
        yield lambda text, share: bar.update(task, description=text, completed=share)


def _throttled_progress() -> Progress:
    """Prints a line every few seconds, and at once if a message begins with another word."""
    due, topic = 0.0, ""

    def progress(message: str) -> None:
        nonlocal due, topic
        first_word = message.partition(" ")[0]
        if time.monotonic() >= due or first_word != topic:
            tell(message)
            due, topic = time.monotonic() + _SECONDS_BETWEEN_LINES, first_word

    return progress
