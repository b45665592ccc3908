"""A time limit that Ctrl-C and SIGTERM can end early, so that work stops with its best so far."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from solvers.errors import InputError

# Why work stopped, after Ctrl-C or SIGTERM.
INTERRUPTED = "interrupted"
# Told, now and then, how the work stands.
Progress = Callable[[str], None]


def no_progress(_message: str) -> None:
    pass


@dataclass
class Clock:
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
        """A clock for one part of the work."""
        return Clock(min(self.deadline, time.time() + seconds), outer=self)


def checked_seconds(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a positive number, not {seconds}.")
    return seconds


@contextmanager
def interruptible() -> Iterator[Clock]:
    """The first Ctrl-C or SIGTERM only expires the clock. A second one raises."""
    clock = Clock()

    def on_signal(*_: object) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupted = True

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if (previous := signal.getsignal(number)) is not None:
                    signal.signal(number, on_signal)
                    stack.callback(signal.signal, number, previous)
        yield clock
