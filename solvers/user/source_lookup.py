"""Finding the syntax tree of a function that is already compiled.

A file may have been edited since it was imported. So a text counts as the source only if compiling
it again gives the same names and constants at the same positions.
"""

import __future__

import ast
import inspect
import linecache
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_remembered: dict[str, set[str]] = defaultdict(set)


class Source(NamedTuple):
    text: str
    # More than one only if several lambdas begin on the same line.
    definitions: tuple[Definition, ...]


def remember_source(text: str, file: str = "") -> None:
    """Keep a text that this process may not find on disk. Without a file, it is tried for any."""
    _remembered[file].add(text)


def find_source(code: CodeType) -> Source | None:
    """None for code that has no source, such as a function made by `exec`."""
    flags = code.co_flags & __future__.annotations.compiler_flag
    for text in filter(None, _candidate_texts(code)):
        tree, compiled = _parse_and_compile(text, flags)
        namesakes = (other for other in compiled if other.co_name == code.co_name)
        if _outline(code) in map(_outline, namesakes):
            nodes = (node for node in ast.walk(tree) if isinstance(node, Definition))
            if definitions := tuple(node for node in nodes if _defines(node, code)):
                return Source(text, definitions)
    return None


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and that of the functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _candidate_texts(code: CodeType) -> Iterator[str]:
    yield from tuple(_remembered[code.co_filename])
    linecache.checkcache(code.co_filename)
    yield "".join(linecache.getlines(code.co_filename))  # a file, or a notebook's cell
    with suppress(OSError, TypeError, IndexError):  # the prompt, from Python 3.13
        yield "".join(inspect.findsource(code)[0])
    yield from tuple(_remembered[""])
    if "-c" in sys.orig_argv[:-1]:
        yield sys.orig_argv[sys.orig_argv.index("-c") + 1]


@lru_cache(maxsize=64)
def _parse_and_compile(text: str, flags: int) -> tuple[ast.Module, list[CodeType]]:
    """Compiled whole, as a file is, and statement by statement, as a notebook's cell is."""
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            units = [tree, *(ast.Module([statement], []) for statement in tree.body)]
            modules = [compile(unit, "", "exec", flags, dont_inherit=True) for unit in units]
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], []), []
    return tree, [code for module in modules for code in nested_code(module)]


def _outline(code: CodeType) -> list[object]:
    return [
        (
            (inner.co_firstlineno, inner.co_names, inner.co_varnames, inner.co_freevars),
            [value for value in inner.co_consts if isinstance(value, str)],
            set(inner.co_positions()),
        )
        for inner in nested_code(code)
    ]


def _defines(node: Definition, code: CodeType) -> bool:
    first_line = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
    return (getattr(node, "name", "<lambda>"), first_line) == (code.co_name, code.co_firstlineno)
