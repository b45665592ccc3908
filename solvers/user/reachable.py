"""Everything that a user's function can reach: its helpers, its variables and its libraries.

This is a breadth-first walk of the object graph, which stops at library code. Two walks that give
the same `values` show that nothing was remembered in between.
"""

import ast
import builtins
import importlib.util
import io
import logging
import math
import numbers
import random
import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cache, cached_property, partial
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any, NamedTuple

from solvers.user.faults import is_generated, is_library
from solvers.user.libraries import (
    EXACT_LIBRARIES,
    FILE_INPUT,
    INTROSPECTION,
    INTROSPECTIVE_ATTRIBUTES,
    PURE_LIBRARIES,
    RANDOMNESS,
    TRUSTED_LIBRARIES,
    UNPREDICTABLE,
    hidden_input_of,
    is_unseeded_generator,
    package_of,
)
from solvers.user.output_flow import OutputFlow
from solvers.user.syntax import REFLECTION, FunctionSyntax, NameUse, syntax_of
from solvers.user.watchdog import Hung, call_watched

_ATOMS = (type(None), str, bytes, numbers.Number, range, Enum)
_CACHE = type(cache(abs))
_DEFINED_BY_A_CLASS_STATEMENT = 1 << 9  # a bit of `type.__flags__`
_MISSING = object()


class _Origin(NamedTuple):
    """How the walk came to a value."""

    variable: str
    place: str
    # The expression that names the value itself, and not something that holds it.
    node: ast.AST | None = None
    # Whether it is a private part of a library's object, such as a lock.
    inside_library: bool = False


_Part = tuple[object, _Origin]


class Reachable:
    def __init__(self, root: object) -> None:
        # (a variable, something in it), in a fixed order.
        self.values: list[tuple[str, Any]] = []
        self.functions: dict[CodeType, FunctionSyntax] = {}
        self.libraries: set[str] = set()
        # The functions under `functools.cache`, whose stored results are not among the `values`.
        self.caches: list[Any] = []
        # (namespace, name) wherever the code finds math.isclose.
        self.isclose_names: list[tuple[dict[str, Any], str]] = []
        self.holds_unknown = self.uses_generator = self._holds_mutable = False
        self._suspects: list[tuple[_Origin, str]] = []
        self._bindings: dict[str, list[object]] = defaultdict(list)
        self._seen: dict[int, tuple[int, object]] = {}
        # Modules that are passed around as values, so that any attribute may be read from them.
        self._loose_modules: dict[ModuleType, _Origin] = {}
        # The user's own package is read even if it is installed like a library.
        self._own_package = package_of(getattr(getattr(root, "func", root), "__module__", ""))
        self._waiting: deque[_Part] = deque([(root, _Origin("", ""))])
        tried: set[tuple[ModuleType, str]] = set()
        while self._waiting:
            self._visit(*self._waiting.popleft())
            if not self._waiting:
                self._try_names_on_loose_modules(tried)

    @cached_property
    def output_flow(self) -> OutputFlow:
        return OutputFlow(self.functions.values(), self._bindings)

    @cached_property
    def hidden_inputs(self) -> list[tuple[str, str]]:
        """(place, what) for each way in which an answer may depend on more than the requests."""
        return [
            (origin.place, what)
            for origin, what in self._suspects
            if not (origin.node and self.output_flow.is_only_printed(origin.node))
        ]

    @property
    def may_make_floats(self) -> bool:
        held = any(isinstance(value, float) or value is float for _, value in self.values)
        written = any(function.may_make_floats for function in self.functions.values())
        return held or written or not self.libraries <= EXACT_LIBRARIES

    @property
    def is_pure(self) -> bool:
        """Whether the walk saw all that an answer can depend on."""
        return not self.hidden_inputs and self.libraries <= PURE_LIBRARIES

    @property
    def is_immutable(self) -> bool:
        """Whether the code has no way to change what the walk saw, so that one walk is enough."""
        assigns = any(function.may_assign for function in self.functions.values())
        return self.is_pure and not (assigns or self._holds_mutable)

    def changed_since(self, earlier: "Reachable") -> str | None:
        """A variable that differs, if any does."""
        if self.values == earlier.values:
            return None
        pairs = zip([*self.values, None], [*earlier.values, None], strict=False)
        now, before = next((a, b) for a, b in pairs if a != b)
        return (now or before or ("",))[0]

    def _visit(self, value: Any, origin: _Origin) -> None:
        kind = type(value)
        if hasattr(kind, "_as_key"):  # a linear expression
            self.values.append((origin.variable, value._as_key()))
            self.holds_unknown = True
            return
        if issubclass(kind, _ATOMS):
            self.values.append((origin.variable, "nan" if value != value else value))
            if kind.__module__ in ("builtins", "fractions") or self._is_library_class(kind):
                return
        try:
            if self._is_hidden_input(value, origin):
                return
            if id(value) in self._seen:
                self.values.append((origin.variable, ("as before", self._seen[id(value)][0])))
                return
            if kind is not tuple:  # whether equal tuples are one object is an accident
                self._seen[id(value)] = len(self._seen), value
            parts = list(self._parts(value, origin._replace(node=None)))
        except Exception:  # an object may answer any attribute with anything
            parts = []
            self._suspects.append((origin, f"{origin.variable}, whose state is hidden"))
        label = (
            value if isinstance(value, type) else value.__code__ if kind is FunctionType else kind
        )
        self.values += [(origin.variable, label), (origin.variable, len(parts))]
        self._waiting += parts

    def _is_hidden_input(self, value: Any, origin: _Origin) -> bool:
        """Notes the hidden input, and the library that the value belongs to."""
        what = ""
        if is_unseeded_generator(value):
            what = RANDOMNESS
            self.libraries.add("random")
        elif value is sys.modules:
            what = INTROSPECTION
        elif isinstance(value, Iterator) and not _is_output_stream(value):
            what = f"the iterator {origin.variable}, whose state is hidden"
            # Unlike a built-in iterator, one that the user wrote keeps its state in attributes.
            what *= self._is_library_class(type(value))
        elif module := self._library_module(value):
            self.libraries.add(package_of(module))
            self.uses_generator |= "random" in module.replace("_", ".").split(".")
            what = hidden_input_of(value, module)
            if self._is_harmless(what, origin):
                what = ""
        if what:
            self._suspects.append((origin, what))
        return bool(what)

    def _is_harmless(self, what: str, origin: _Origin) -> bool:
        if origin.inside_library:
            return what not in UNPREDICTABLE
        owners = (syntax for syntax in self.functions.values() if origin.node in syntax.parents)
        if not (what and origin.node and (syntax := next(owners, None))):
            return False
        if what == FILE_INPUT:
            return _opens_for_writing(syntax.parents[origin.node])
        return what == "hash()" and syntax.code.co_name == "__hash__"

    def _library_module(self, value: Any) -> str:
        """The module of a library's function or class, and "" for anything else."""
        if isinstance(value, type):
            return str(value.__module__) if self._is_library_class(value) else ""
        if isinstance(value, FunctionType):
            # Not `__module__`, which a decorator copies from the function that it wraps.
            module = str(value.__globals__.get("__name__"))
            if is_generated(value.__code__) or module.startswith("namedtuple_"):
                return "dataclasses"
            return module if self._is_library(module, value.__code__.co_filename) else ""
        if isinstance(value, BuiltinFunctionType):
            owner = value.__self__
            home = owner if isinstance(owner, type) else type(owner)
            is_method = owner is not None and not isinstance(owner, ModuleType)
            return self._library_module(home) if is_method else value.__module__ or "builtins"
        module = getattr(value, "__module__", "") if callable(value) else ""
        exported = module and getattr(sys.modules.get(module), getattr(value, "__name__", ""), None)
        return module if exported is value and self._is_library(module, _file_of(module)) else ""

    def _is_library_class(self, kind: type) -> bool:
        module = str(kind.__module__)
        # A class that is made by `exec` or by a call may claim one of these modules.
        if (
            module in ("builtins", "types", "abc")
            and kind.__flags__ & _DEFINED_BY_A_CLASS_STATEMENT
        ):
            return getattr(sys.modules[module], kind.__name__, None) is kind
        return self._is_library(module, _file_of(module))

    def _is_library(self, module: str, file: str) -> bool:
        package = package_of(module)
        is_own = package == self._own_package and package not in TRUSTED_LIBRARIES
        return not is_own and module != "__main__" and is_library(file)

    def _parts(self, value: Any, origin: _Origin) -> Iterator[_Part]:
        held: tuple[object, ...] = ()
        if isinstance(value, ModuleType):
            self._loose_modules[value] = origin
        elif isinstance(value, logging.Logger) or _is_output_stream(value):
            return
        elif isinstance(value, FunctionType):
            yield from self._parts_of_function(value, origin)
        elif isinstance(value, type):
            yield from self._parts_of_class(value, origin)
        elif isinstance(value, MethodType):
            held = value.__func__, value.__self__
        elif isinstance(value, BuiltinFunctionType):
            held = () if isinstance(value.__self__, ModuleType) else (value.__self__,)
        elif str(type(value).__module__).startswith("numba."):  # its state is the compiler's
            held = type(value), getattr(value, "py_func", None)
        elif isinstance(value, partial):
            held = value.func, value.args, value.keywords, vars(value)
        elif isinstance(value, staticmethod | classmethod | property):
            held = tuple(getattr(value, name, None) for name in ("__func__", "fget", "fset"))
        elif not self._library_module(value):
            yield from self._parts_of_object(value, origin)
        yield from ((part, origin) for part in held)

    def _parts_of_function(self, function: FunctionType, origin: _Origin) -> Iterator[_Part]:
        code, is_own = function.__code__, not self._library_module(function)
        if is_own:
            syntax = self.functions[code] = syntax_of(code)
            origin = _Origin(function.__name__, syntax.place())
            for use in syntax.uses:
                yield from self._resolve(use, function.__globals__)
            if not INTROSPECTIVE_ATTRIBUTES.isdisjoint(syntax.names):
                self._suspects.append((origin, INTROSPECTION))
            if syntax.probes_special_methods:
                self._suspects.append((origin, "a test of type by a special method's name"))
        elif function.__globals__.get(code.co_name) is function:
            return  # anything else may be a wrapper around the user's code
        origin = origin._replace(inside_library=not is_own)
        for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # an empty cell
                yield self._named_part(variable, cell.cell_contents, origin)
        for part in (function.__defaults__, function.__kwdefaults__, vars(function)):
            yield part or None, origin

    def _parts_of_class(self, kind: type, origin: _Origin) -> Iterator[_Part]:
        if self._is_library_class(kind):
            return
        origin = origin._replace(inside_library=False)
        yield from ((base, origin) for base in (*kind.__bases__, type(kind)) if base is not type)
        for name, member in vars(kind).items():
            is_code = callable(member) or isinstance(member, classmethod | property)
            is_bookkeeping = name.startswith(("__", "_abc")) and not is_code
            if not is_bookkeeping and not name.startswith("__annotate"):
                yield self._named_part(name, member, origin)

    def _parts_of_object(self, value: Any, origin: _Origin) -> Iterator[_Part]:
        kind = type(value)
        self._holds_mutable |= kind not in (tuple, frozenset)
        if kind is _CACHE:
            self.caches.append(value)
        yield from ((part, origin) for part in (kind, *_contents(value)))
        slots = (name for base in kind.__mro__ for name in _slots_of(base))
        members = {name: getattr(value, name, None) for name in slots}
        is_private = self._is_library_class(kind) and kind.__module__ != "types"
        for name, member in (members | dict(getattr(value, "__dict__", {}))).items():
            if not str(name).startswith("__annotat"):
                yield self._named_part(
                    str(name), member, origin._replace(inside_library=is_private)
                )

    def _named_part(self, variable: str, value: object, origin: _Origin) -> _Part:
        self._bindings[variable].append(value)
        return value, origin._replace(variable=variable)

    def _resolve(self, use: NameUse, namespace: dict[str, Any]) -> Iterator[_Part]:
        """What a dotted name stands for, as far as it leads through modules."""
        origin = _Origin(use.name, use.place, use.node)
        name, value = use.name, _MISSING
        if use.role == "import":
            value = self._import(use.name, namespace.get("__package__"), origin)
        else:
            value = self._look_up(namespace if name in namespace else vars(builtins), name)
        if use.role == "unknown" and name in sys.modules and not name.startswith("__"):
            yield sys.modules[name], origin
        for attribute in use.attributes:
            if not isinstance(value, ModuleType) or attribute.startswith("__"):
                break
            if attribute not in vars(value) and hasattr(value, "__path__"):
                self._import(f"{value.__name__}.{attribute}", None, origin)
            if attribute not in vars(value):
                getattr(value, attribute, None)  # a library may load it on first use
            name, value = attribute, self._look_up(vars(value), attribute)
        if value is not _MISSING:
            yield self._named_part(name, value, origin)

    def _look_up(self, namespace: dict[str, Any], name: str) -> Any:
        value = namespace.get(name, _MISSING)
        if value is math.isclose:
            self.isclose_names.append((namespace, name))
        return value

    def _import(self, name: str, package: str | None, origin: _Origin) -> Any:
        """An import on a rare path may not have run yet, and must be read all the same."""
        with suppress(Exception, SystemExit, Hung):  # the same error stops the user's own import
            name = importlib.util.resolve_name(name, package)
            if name in sys.modules:
                return sys.modules[name]
            spec = importlib.util.find_spec(name.partition(".")[0])
            is_foreign = spec and self._is_library(name, spec.origin or "")
            if not is_foreign or package_of(name) in TRUSTED_LIBRARIES:
                return call_watched(importlib.import_module, name)
            self._suspects.append((origin, f"the module {name}, which is not a known library"))
        return _MISSING

    def _try_names_on_loose_modules(self, tried: set[tuple[ModuleType, str]]) -> None:
        for module, origin in self._loose_modules.items():
            package = package_of(module.__name__)
            if module.__name__.endswith("random") or package == "numpy":
                # `.random()` may as well be a method of a seeded generator. A run will tell.
                self.libraries.add(package)
            for syntax in self.functions.values():
                for name in (*syntax.names, *syntax.strings):
                    if (module, name) in tried:
                        continue
                    tried.add((module, name))
                    if name in REFLECTION and package not in TRUSTED_LIBRARIES:
                        what = f"a computed attribute of the module {module.__name__}"
                        self._suspects.append((origin, what))
                    value = self._look_up(vars(module), name)
                    is_name_of_module = name.startswith("__")
                    if not (value is _MISSING or is_name_of_module or is_unseeded_generator(value)):
                        self._waiting.append(
                            self._named_part(name, value, _Origin("", syntax.place()))
                        )


def _contents(value: Any) -> Iterator[object]:
    """What an object holds outside its attributes."""
    if isinstance(value, Mapping):
        yield from (part for item in value.items() for part in item)
        if isinstance(value, defaultdict):
            yield value.default_factory
    elif isinstance(value, list | tuple | deque | set | frozenset):
        yield from value
    elif isinstance(value, random.Random):
        yield hash(value.getstate()[1])
    elif hasattr(type(value), "bit_generator"):
        yield value.bit_generator.state
    elif hasattr(type(value), "get_state") and package_of(type(value).__module__) == "numpy":
        yield value.get_state(legacy=False)
    elif hasattr(type(value), "tobytes") or isinstance(value, bytearray):
        yield value.tolist() if getattr(value, "dtype", None) == "O" else bytes(value)
    elif callable(value) and hasattr(value, "__self__"):  # a compiled method
        yield value.__self__


def _slots_of(kind: type) -> Iterator[str]:
    """By their descriptors, whose names are already mangled."""
    members = vars(kind) if "__slots__" in vars(kind) else {}
    return (name for name, member in members.items() if isinstance(member, MemberDescriptorType))


def _file_of(module: str) -> str:
    is_built_in = module.partition(".")[0] in sys.stdlib_module_names
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None and package_of(module) in TRUSTED_LIBRARIES:
        return "<frozen"
    return file or ("<frozen" if is_built_in else "")


def _is_output_stream(value: object) -> bool:
    is_standard = value is sys.stdout or value is sys.stderr
    return is_standard or (isinstance(value, io.TextIOBase) and not value.readable())


def _opens_for_writing(call: ast.AST) -> bool:
    if not isinstance(call, ast.Call):
        return False
    modes = [*call.args[1:2], *(word.value for word in call.keywords if word.arg == "mode")]
    return any(isinstance(mode, ast.Constant) and mode.value in ("a", "w") for mode in modes)
