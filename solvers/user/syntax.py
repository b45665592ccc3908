"""What one piece of a user's code names and does, read from its bytecode."""

import dis
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from types import CodeType
from typing import NamedTuple

_PRINTERS = {"print", "pprint", "stdout", "stderr", "warn", "log"}
_LOG_LEVELS = {"debug", "info", "warning", "error", "critical"}
_TEXT_MAKERS = {
    *("str", "repr", "ascii", "format", "format_map", "pformat", "substitute", "getvalue"),
    *("__str__", "__repr__", "__format__", "array2string", "array_str", "array_repr", "dumps"),
}
_REFLECTION = {"setattr", "delattr", "getattr", "vars", "attrgetter", "methodcaller"}
_Span = tuple[tuple[int, int], tuple[int, int]]


class Name(NamedTuple):
    text: str
    # "global", "import" or "attribute".
    role: str
    place: str
    # True if it stands inside a call that prints, where it cannot change an answer.
    only_printed: bool
    # The name just before it: `random` in `random.choice`.
    owner: object = None


class Reading(NamedTuple):
    names: tuple[Name, ...]
    prints: bool
    # The first line that makes text which may go elsewhere than to a printer, or "".
    keeps_text: str
    catches: bool
    makes_floats: bool
    # Whether it may rebind a global, an attribute or a variable of an enclosing function.
    assigns: bool


@cache
def read_code(code: CodeType) -> Reading:
    """The reading covers the lambdas, comprehensions and functions inside."""
    steps = [(inner, step) for inner in _nested(code) for step in dis.get_instructions(inner)]
    printing = list(_printing_spans([step for _, step in steps]))
    raising = [_span(step) for _, step in steps if step.opname == "RAISE_VARARGS"]
    harmless = [*printing, *raising, *_printed_locals([step for _, step in steps], printing)]
    names, keeps_text, makes_floats = [], "", False
    for (_, before), (inner, step) in pairwise([steps[0], *steps]):
        place = f"{inner.co_filename}, line {_span(step)[0][0]}"
        if step.opcode in dis.hasname:
            role = "global" if step.opname.endswith(("GLOBAL", "_NAME")) else "attribute"
            role = "import" if step.opname == "IMPORT_NAME" else role
            names.append(Name(step.argval, role, place, _within(step, printing), before.argval))
        if _makes_text(step) and not _within(step, harmless):
            keeps_text = keeps_text or place
        makes_floats |= step.argrepr in ("/", "/=", "**") or _holds_float(step.argval)
    catches = any(step.opname == "PUSH_EXC_INFO" for _, step in steps)
    assigns = any(_assigns(step, code) for _, step in steps)
    return Reading(tuple(names), bool(printing), keeps_text, catches, makes_floats, assigns)


def _assigns(step: dis.Instruction, code: CodeType) -> bool:
    if step.opname.startswith(("STORE_", "DELETE_")):
        return step.opcode in dis.hasname or step.argval in code.co_freevars
    named = step.opcode in dis.hasname
    return named and (step.argval in _REFLECTION or step.argval.startswith("__"))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _holds_float(constant: object) -> bool:
    if isinstance(constant, tuple | frozenset):
        return any(map(_holds_float, constant))
    return isinstance(constant, float)


def _makes_text(step: dis.Instruction) -> bool:
    if step.opcode in dis.hasname:
        return step.argval in _TEXT_MAKERS
    template = step.opname == "LOAD_CONST" and isinstance(step.argval, str) and "%" in step.argval
    return template or step.opname.startswith("FORMAT_")


def _span(step: dis.Instruction) -> _Span:
    first, last, start, end = (it or 0 for it in step.positions or (0, 0, 0, 0))
    return (first, start), (last, end)


def _within(step: dis.Instruction, spans: list[_Span]) -> bool:
    start, end = _span(step)
    return any(first <= start and end <= last for first, last in spans)


def _printing_spans(steps: list[dis.Instruction]) -> Iterator[_Span]:
    """A call starts where the name that it calls does."""
    printers = _PRINTERS | _LOG_LEVELS
    starts = {_span(it)[0] for it in steps if it.opcode in dis.hasname and it.argval in printers}
    for step, following in pairwise(steps):
        unused = step.opname.startswith("CALL") and following.opname == "POP_TOP"
        if unused and _span(step)[0] in starts:
            yield _span(step)


def _printed_locals(steps: list[dis.Instruction], printing: list[_Span]) -> Iterator[_Span]:
    """The values given to variables that are read only to be printed."""
    read_elsewhere = {
        name
        for step in steps
        if step.opname.startswith("LOAD_") and "CONST" not in step.opname
        if not _within(step, printing)
        for name in (step.argval if isinstance(step.argval, tuple) else [step.argval])
    }
    for value, step in pairwise(steps):
        if step.opname == "STORE_FAST" and step.argval not in read_elsewhere:
            yield _span(value)
