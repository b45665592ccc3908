"""What one function of a user's code names and does, read from its syntax tree.

The list of names is the code object's own (`co_names`), and the tree only says how each is used.
Without a tree, every name may be a global, a module or an attribute, and the function may do
anything. Opcodes are never read, since they change with each version of Python.
"""

import ast
from collections.abc import Iterator
from functools import cached_property, lru_cache
from types import CodeType
from typing import Literal, NamedTuple

from solvers.user.source_lookup import Definition, find_source, nested_code

# Functions that reach an attribute by a name that is computed.
REFLECTION = {"setattr", "delattr", "getattr", "vars", "attrgetter", "methodcaller", "__dict__"}
LOGGING_METHODS = {"debug", "info", "warning", "error", "critical", "exception", "log"}
_PRINTING_NAMES = {"print", "pprint", "stdout", "stderr", "warn", "write", *LOGGING_METHODS}


class NameUse(NamedTuple):
    """One mention of something outside the function, such as `np.random.rand`."""

    name: str
    role: Literal["global", "import", "unknown"]
    attributes: tuple[str, ...]
    place: str
    # The whole dotted expression, if there is a tree.
    node: ast.AST | None = None


class FunctionSyntax:
    """Covers the lambdas, comprehensions, classes and functions inside the function too."""

    def __init__(self, code: CodeType) -> None:
        self.code, self.source = code, find_source(code)
        self.codes = list(nested_code(code))
        self.names = dict.fromkeys(name for inner in self.codes for name in inner.co_names)
        constants = (value for inner in self.codes for value in inner.co_consts)
        self.strings = [value for value in constants if isinstance(value, str)]
        self.definitions = self.source.definitions if self.source else ()
        self.nodes = [node for root in self.definitions for node in _body_nodes(root)]
        self.parents = {
            child: node
            for node in (*self.definitions, *self.nodes)
            for child in ast.iter_child_nodes(node)
        }

    def place(self, node: ast.AST | None = None) -> str:
        return f"{self.code.co_filename}, line {getattr(node, 'lineno', self.code.co_firstlineno)}"

    @cached_property
    def uses(self) -> list[NameUse]:
        local = {*self.code.co_varnames, *self.code.co_cellvars, *self.code.co_freevars}
        imports, uses = list(self._imports()), []
        for node in self.nodes:
            if not isinstance(node, ast.Name):
                continue
            attributes, whole = self._attributes_after(node)
            if node.id in self.names and (node.id not in local or node.id in self.outer_variables):
                uses.append(NameUse(node.id, "global", attributes, self.place(node), whole))
            uses += [
                NameUse(module, "import", (*path, *attributes), self.place(node), whole)
                for variable, module, path in imports
                if variable == node.id
            ]
        uses += [
            NameUse(module, "import", path, self.place())
            for variable, module, path in imports
            if variable in self.outer_variables or variable not in local
        ]
        names_in_tree = {word for node in self.nodes for word in _identifiers(node)}
        unexplained = (name for name in self.names if name not in names_in_tree)
        return uses + [NameUse(name, "unknown", (), self.place()) for name in unexplained]

    @cached_property
    def outer_variables(self) -> set[str]:
        declarations = (node for node in self.nodes if isinstance(node, ast.Global | ast.Nonlocal))
        return {name for node in declarations for name in node.names}

    @cached_property
    def binders(self) -> list[tuple[str, ast.AST | None]]:
        """Each variable or attribute that is bound at run time, except by import, and where."""
        if not self.source:
            return [
                (name, None) for code in self.codes for name in (code.co_name, *code.co_varnames)
            ]
        nodes = (node for root in self.definitions for node in ast.walk(root))
        return [(word, node) for node in nodes if self._binds(node) for word in _identifiers(node)]

    @cached_property
    def probes_special_methods(self) -> bool:
        """Whether it may tell types apart as `hasattr(request, "__index__")` does."""
        special = (text for text in self.strings if text.startswith("__") and text.endswith("__"))
        return not {"hasattr", "getattr"}.isdisjoint(self.names) and any(special)

    @cached_property
    def prints(self) -> bool:
        return not _PRINTING_NAMES.isdisjoint(self.names)

    @cached_property
    def may_catch(self) -> bool:
        handlers = ast.Try | ast.TryStar | ast.With
        return not self.source or any(isinstance(node, handlers) for node in self.nodes)

    @cached_property
    def may_make_floats(self) -> bool:
        constants = tuple(value for code in self.codes for value in code.co_consts)
        return not self.source or _holds_float(constants) or any(map(_may_divide, self.nodes))

    @cached_property
    def may_assign(self) -> bool:
        """Whether it may rebind a global, an attribute or a variable of an enclosing function."""
        attributes = (node for node in self.nodes if isinstance(node, ast.Attribute))
        return (
            not self.source
            or bool(self.outer_variables)
            or any(not isinstance(node.ctx, ast.Load) for node in attributes)
            or any(name in REFLECTION or name.startswith("__") for name in self.names)
        )

    def _binds(self, node: ast.AST) -> bool:
        if isinstance(node, ast.Name | ast.Attribute):
            return not isinstance(node.ctx, ast.Load)
        binders = ast.arg | ast.FunctionDef | ast.ClassDef | ast.MatchAs
        return isinstance(node, binders) and node not in self.definitions

    def _attributes_after(self, node: ast.AST) -> tuple[tuple[str, ...], ast.AST]:
        attributes = []
        while isinstance(parent := self.parents[node], ast.Attribute):
            attributes.append(parent.attr)
            node = parent
        return tuple(attributes), node

    def _imports(self) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """(the variable, the module, the path from the module to the variable's value)"""
        for node in self.nodes:
            if isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                for alias in node.names:
                    yield alias.asname or alias.name, module, (alias.name,)
            elif isinstance(node, ast.Import):
                for alias in node.names:
                    package = alias.name.partition(".")[0]
                    yield alias.asname or package, alias.name if alias.asname else package, ()


def syntax_of(code: CodeType) -> FunctionSyntax:
    return _syntax_in_file(code, code.co_filename)


@lru_cache(maxsize=4096)
def _syntax_in_file(code: CodeType, _file: str) -> FunctionSyntax:
    """The file is part of the key, because equal code objects may come from different files."""
    return FunctionSyntax(code)


def _body_nodes(definition: Definition) -> Iterator[ast.AST]:
    body = definition.body if isinstance(definition.body, list) else [definition.body]
    return (node for statement in body for node in ast.walk(statement))


def _identifiers(node: ast.AST) -> Iterator[str]:
    fields = (getattr(node, field, None) for field in ("id", "attr", "name", "module", "arg"))
    return (word for word in fields if isinstance(word, str))


def _holds_float(constant: object) -> bool:
    if isinstance(constant, tuple | frozenset):
        return any(map(_holds_float, constant))
    return isinstance(constant, float)


def _may_divide(node: ast.AST) -> bool:
    """A power counts, since its exponent may be negative, unless both operands are literals."""
    match node:
        case ast.BinOp(ast.Constant(), ast.Pow(), ast.Constant()):
            return False
    return isinstance(getattr(node, "op", None), ast.Div | ast.Pow)
