"""Watching a user's code as it runs, for what its source cannot show."""

import importlib
import random
import sys
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from fractions import Fraction
from types import CodeType, FrameType, TracebackType
from typing import Any

from adversary.symbolic.linear import Linear
from solvers.user.faults import is_library
from solvers.user.libraries import RANDOMNESS, drew_since, shared_generator_states
from solvers.user.output_flow import OutputFlow


@contextmanager
def noting_calls_of_print(flow: OutputFlow) -> Iterator[None]:
    """Lets code that has no source still pass a request straight to `print`."""

    def on_event(frame: FrameType, event: str, function: object) -> None:
        if function is print:
            flow.printing_frame = frame if event == "c_call" else None

    profiler = sys.getprofile()
    sys.setprofile(on_event)
    try:
        yield
    finally:
        sys.setprofile(profiler)


@contextmanager
def tracing(
    hidden_inputs: list[tuple[str, str]],
    place: str,
    own_files: Container[str],
    on_return: Callable[[CodeType, object], None],
) -> Iterator[None]:
    """Add (place, what) for errors that an unknown may have caused, and for unseeded draws.

    `on_return` is given what each of the user's own functions returns.
    """

    def on_event(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and _depends_on_type(error := argument[1], argument[2]):
            here = f"{frame.f_code.co_filename}, line {frame.f_lineno}"
            hidden_inputs.append((here, f"a {type(error).__name__} that the code catches"))
        elif event == "return":
            on_return(frame.f_code, argument)
        return on_event

    def on_call(frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        if code.co_filename in own_files or not is_library(code.co_filename):
            frame.f_trace_lines = False
            return on_event
        if code.co_filename == random.__file__:
            unseeded = code.co_name == "seed" and frame.f_locals.get("a") is None
            copying = frame.f_back and frame.f_back.f_back
            copied = copying and copying.f_code.co_name == "_reconstruct"
            if (unseeded and not copied) or code.co_qualname.startswith("SystemRandom"):
                hidden_inputs.append((place, RANDOMNESS))
        return None

    importlib.import_module("numpy.random")  # now, since its import seeds a generator
    before, tracer = shared_generator_states(), sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(tracer)
    if drew_since(before):
        hidden_inputs.append((place, RANDOMNESS))


def _depends_on_type(error: BaseException, trace: TracebackType | None) -> bool:
    """Whether a real number might not have raised it. A missing key is missing for any number."""
    if isinstance(error, AttributeError):
        return type(error.obj) is Linear or issubclass(type(error.obj), Fraction | int)
    if isinstance(error, LookupError | StopIteration | GeneratorExit | ZeroDivisionError):
        return False
    return isinstance(error, TypeError) or is_library(_file_that_raised(trace))


def _file_that_raised(trace: TracebackType | None) -> str:
    while trace and trace.tb_next:
        trace = trace.tb_next
    return trace.tb_frame.f_code.co_filename if trace else ""
