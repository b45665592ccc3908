"""A time limit that Ctrl-C and SIGTERM can end early, so that work stops with its best so far."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from solvers.errors import InputError

# The reason that a record gives for stopping, after Ctrl-C or SIGTERM.
INTERRUPTED = "interrupted"
# A function that is called now and then with a one-line status message.
Progress = Callable[[str], None]


def no_progress(_message: str) -> None:
    pass


@dataclass
class Clock:
    """A deadline. It also expires on an interrupt, or when the `outer` clock does."""

    # Wall-clock time, since a worker process is given a copy.
    deadline: float = math.inf
    interrupted: bool = False
    outer: "Clock | None" = field(default=None, repr=False)

    @property
    def expired(self) -> bool:
        ended = self.outer is not None and self.outer.expired
        return ended or self.interrupted or time.time() >= self.deadline

    @property
    def was_interrupted(self) -> bool:
        return self.interrupted or (self.outer is not None and self.outer.was_interrupted)

    @property
    def why_it_ended(self) -> str:
        return INTERRUPTED if self.was_interrupted else "the time was up"

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.time())

    def within(self, seconds: float) -> "Clock":
        """A clock that expires after `seconds`, or with this one if that is sooner."""
        return Clock(min(self.deadline, time.time() + seconds), outer=self)


def checked_seconds(seconds: float | None) -> float | None:
    """A time limit from the user: None, or a positive finite number."""
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a positive number, not {seconds}.")
    return seconds


@contextmanager
def interruptible() -> Iterator[Clock]:
    """Give a clock that the first Ctrl-C or SIGTERM expires. A second raises KeyboardInterrupt."""
    clock = Clock()

    def on_signal(*_: object) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupted = True

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for signal_number in (signal.SIGINT, signal.SIGTERM):
                if (previous := signal.getsignal(signal_number)) is not None:
                    signal.signal(signal_number, on_signal)
                    stack.callback(signal.signal, signal_number, previous)
        yield clock
