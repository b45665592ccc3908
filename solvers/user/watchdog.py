"""Stops a call into a user's code that does not return, and keeps its prints out of the way."""

import ctypes
import io
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import Any

LONGEST_CALL = 10.0
_SHORTEST_CALL = 1.0
_TICK = 0.1


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.guarded = False
        # The arguments of the call under way, or None. It is a list so that a watcher can share it.
        self.call: list[object] = [None]


_this_thread = _ThreadState()


class Hung(BaseException):
    """Not an Exception, so that the user's own `except Exception` cannot swallow it."""


class _Discard(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


def call_watched(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a user's code. It only leaves a mark for the watcher, so a call pays for no timer.

    The watcher must not read this thread's frames instead: they may be freed while it does.
    """
    call = _this_thread.call
    outer, call[0] = call[0], arguments
    try:
        return function(*arguments)
    finally:
        call[0] = outer


@contextmanager
def time_limited(seconds: float | None) -> Iterator[None]:
    """Raise `Hung` inside any watched call of this thread that outlasts the time limit."""
    if _this_thread.guarded:
        yield
        return
    patience = LONGEST_CALL if seconds is None else max(seconds, _SHORTEST_CALL)
    thread, done, under_way = threading.get_ident(), threading.Event(), _this_thread.call
    # A signal also ends a sleep, but only the main thread can take one.
    by_signal = threading.current_thread() is threading.main_thread() and hasattr(signal, "SIGUSR1")

    def on_signal(_number: int, _frame: object) -> None:
        if under_way[0] is not None:
            raise Hung

    def watch() -> None:
        seen, since = None, time.monotonic()
        while not done.wait(_TICK):
            call = under_way[0]
            if call is None or call is not seen:
                seen, since = call, time.monotonic()
            elif time.monotonic() - since < patience:
                continue
            elif by_signal:
                signal.pthread_kill(thread, signal.SIGUSR1)
            else:
                hung = ctypes.py_object(Hung)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), hung)

    watcher = threading.Thread(target=watch, daemon=True)
    with ExitStack() as stack:
        if by_signal:
            previous = signal.signal(signal.SIGUSR1, on_signal)
            stack.callback(signal.signal, signal.SIGUSR1, previous or signal.SIG_DFL)
        watcher.start()
        stack.callback(watcher.join)
        stack.callback(done.set)
        _this_thread.guarded = True
        stack.callback(setattr, _this_thread, "guarded", False)
        yield


@contextmanager
def output_suppressed() -> Iterator[None]:
    """A search calls the function millions of times; nobody wants to read that many prints."""
    if threading.current_thread() is not threading.main_thread():
        yield  # standard output belongs to the whole process
        return
    with redirect_stdout(_Discard()):
        yield
