"""Whether a value is only printed or logged, so that it cannot change an answer.

This is a small data-flow analysis. It follows a value outwards through the expressions that
build text, into a local variable, and into a helper. Any other use counts as a real one.
"""

import ast
import inspect
import logging
import pprint
import sys
import warnings
from collections.abc import Collection, Mapping
from types import CodeType, FrameType, FunctionType
from typing import Any

from solvers.user.faults import is_generated, is_library
from solvers.user.source_lookup import Definition
from solvers.user.syntax import LOGGING_METHODS, FunctionSyntax
from solvers.user.watchdog import call_watched

_OUTPUT_METHODS = {"write", "writelines", *LOGGING_METHODS}
_OUTPUT_FUNCTIONS = (
    *(print, pprint.pprint, pprint.pp, warnings.warn),
    *(getattr(logging, method) for method in LOGGING_METHODS),
)
# Calls that pass their arguments on to their result, and nowhere else.
_FORMATTERS = {
    *("str", "repr", "ascii", "format", "format_map", "pformat", "join", "ljust", "rjust"),
    *("float", "round", "len", "list", "tuple", "map", "next"),
}
# Expressions that do the same with their parts.
_CARRIERS = (
    *(ast.JoinedStr, ast.FormattedValue, ast.BinOp, ast.UnaryOp, ast.Attribute, ast.Subscript),
    *(ast.Tuple, ast.List, ast.Dict, ast.Starred, ast.keyword, ast.ListComp, ast.GeneratorExp),
)


class OutputFlow:
    def __init__(
        self, functions: Collection[FunctionSyntax], bindings: Mapping[str, list[object]]
    ) -> None:
        """`bindings` has, for a name, each value that the functions can reach by that name."""
        self._functions, self._bindings = functions, bindings
        self._owners = {code: function for function in functions for code in function.codes}
        self._rebound = {name for function in functions for name, _ in function.binders}
        self._ends: dict[tuple[CodeType, int, str], set[str]] = {}
        self._under_way: set[tuple[ast.AST, str]] = set()
        # The frame that is inside `print`, if a profiler is set to note it.
        self.printing_frame: FrameType | None = None

    def is_only_printed(self, node: ast.AST) -> bool:
        owners = (function for function in self._functions if node in function.parents)
        return all(self._destinations(node, function) <= {"output"} for function in owners)

    def is_printing(self, frames: list[FrameType]) -> bool:
        """Whether the value now being computed is only printed. The innermost frame is first."""
        inner_function = ""
        for frame in frames:
            code = frame.f_code
            if (function := self._owners.get(code)) is None:
                if code.co_filename == logging.__file__:
                    return True
                if is_library(code.co_filename) or is_generated(code):
                    continue
                return False
            if frame is self.printing_frame:
                return self._has_usual_meaning("write")
            key = code, frame.f_lasti, inner_function
            if key not in self._ends:
                self._ends[key] = self._destinations_of_frame(frame, function, inner_function)
            if "return" not in self._ends[key] or "elsewhere" in self._ends[key]:
                return self._ends[key] <= {"output"}
            inner_function = code.co_name
        return False

    def _destinations_of_frame(
        self, frame: FrameType, function: FunctionSyntax, inner_function: str
    ) -> set[str]:
        nodes = _running_nodes(frame, function)
        for node in nodes:
            known = not isinstance(node, ast.Call) or (
                _callee(node) == inner_function or self._is_formatter(node) or self._is_output(node)
            )
            if not known:  # such as `keys.sort(key=str)`
                return {"elsewhere"}
        ends = {end for node in nodes for end in self._destinations(node, function)}
        return ends if nodes else {"elsewhere"}

    def _destinations(self, node: ast.AST, function: FunctionSyntax) -> set[str]:
        """Where the node's value ends up: some of "output", "return" and "elsewhere"."""
        parent = function.parents.get(node)
        if isinstance(node, ast.Call) and self._is_output(node):
            result_is_used = _callee(node) == "write" and not isinstance(parent, ast.Expr)
            return {"elsewhere" if result_is_used else "output"}
        if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            return {"elsewhere"}
        match parent:
            case ast.Call() if (
                node is parent.func or self._is_formatter(parent) or self._is_output(parent)
            ):
                return self._destinations(parent, function)
            case ast.IfExp() if node is not parent.test:
                return self._destinations(parent, function)
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                return self._destinations_of_variable(name, function)
            case ast.Return():
                return {"return"}
            case ast.Assert() if node is parent.msg:
                return self._destinations_of_error()
            case ast.Call() if isinstance(function.parents.get(parent), ast.Raise):
                return self._destinations_of_error()
        if isinstance(parent, _CARRIERS):
            return self._destinations(parent, function)
        return {"elsewhere"}

    def _destinations_of_error(self) -> set[str]:
        """The text of an exception is output, unless the code can catch it and read it."""
        caught = any(function.may_catch for function in self._functions)
        return {"elsewhere" if caught else "output"}

    def _destinations_of_variable(self, name: str, function: FunctionSyntax) -> set[str]:
        key = function.definitions[0], name
        if name in function.outer_variables or name in function.names.keys() - _locals(function):
            return {"elsewhere"}
        if key in self._under_way:
            return set()
        self._under_way.add(key)
        ends: set[str] = set()
        for node in function.nodes:
            if isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Load):
                ends |= self._destinations(node, function)
        self._under_way.remove(key)
        # An inner function may return the variable to any caller.
        shared = any(name in code.co_cellvars for code in function.codes)
        return {"elsewhere"} if shared and "return" in ends else ends

    def _is_formatter(self, call: ast.Call) -> bool:
        return _callee(call) in _FORMATTERS and self._has_usual_meaning(_callee(call))

    def _has_usual_meaning(self, name: str) -> bool:
        """Whether the user's code has given this name no meaning of its own."""
        return name not in self._rebound and all(
            getattr(value, "__name__", None) == name and not self._syntax(value)
            for value in self._bindings.get(name, ())
        )

    def _is_output(self, call: ast.Call) -> bool:
        name = _callee(call)
        if not self._has_usual_meaning("write"):
            return False
        if name in self._rebound:
            return all(map(self._only_prints, self._bindings.get(name, ()))) and all(
                isinstance(node, ast.FunctionDef)
                and not node.decorator_list
                and self._only_prints_arguments(node, function)
                for function in self._functions
                for bound, node in function.binders
                if bound == name
            )
        if values := self._bindings.get(name):
            return all(map(self._only_prints, values))
        return isinstance(call.func, ast.Attribute) and name in _OUTPUT_METHODS

    def _only_prints(self, value: object) -> bool:
        if not (function := self._syntax(value)):
            is_logger = isinstance(getattr(value, "__self__", None), logging.Logger)
            return is_logger or any(value is printer for printer in _OUTPUT_FUNCTIONS)
        return bool(function.source) and all(
            self._only_prints_arguments(definition, function) for definition in function.definitions
        )

    def _only_prints_arguments(self, definition: Definition, function: FunctionSyntax) -> bool:
        names = {node.arg for node in ast.walk(definition.args) if isinstance(node, ast.arg)}
        return all(
            self._destinations_of_variable(name, function) <= {"output"}
            for name in names - {"self"}
        )

    def _syntax(self, value: object) -> FunctionSyntax | None:
        return self._owners.get(value.__code__) if isinstance(value, FunctionType) else None


def _locals(function: FunctionSyntax) -> set[str]:
    return {*function.code.co_varnames, *function.code.co_cellvars}


def _callee(call: ast.Call) -> str:
    return str(getattr(call.func, "id", None) or getattr(call.func, "attr", "?"))


def _running_nodes(frame: FrameType, function: FunctionSyntax) -> list[ast.AST]:
    """The expressions at the frame's position. There are none if that is not known."""
    position = inspect.getframeinfo(frame, context=0).positions
    if position is None or None in position:
        return []
    start, end = (
        (position.lineno, position.col_offset),
        (position.end_lineno, position.end_col_offset),
    )
    spans: dict[ast.AST, tuple[Any, Any]] = {
        node: ((node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset))
        for node in function.nodes
        if isinstance(node, ast.expr)
    }
    exact = [node for node, span in spans.items() if span == (start, end)]
    # A method call that spans lines is placed from its name to its end.
    calls = [node for node in spans if isinstance(node, ast.Call)]
    return exact or [node for node in calls if spans[node][0] <= start and spans[node][1] == end]


def is_printing(flow: OutputFlow) -> bool:
    """Whether what the user's code is computing now is only printed. True outside that code."""
    frames = []
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code is not call_watched.__code__:
        frames.append(frame)
        frame = frame.f_back
    return frame is None or flow.is_printing(frames)
