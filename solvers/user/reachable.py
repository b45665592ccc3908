"""Everything that a user's function can reach: its helpers, its variables and its libraries.

Two walks that give the same `values` show that nothing was remembered in between.
"""

import builtins
import io
import logging
import math
import numbers
import random
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from solvers.user.faults import is_library
from solvers.user.syntax import Name, Reading, read_code

_CLOCK, CHANCE, _SELF = "the clock", "random numbers", "a look at the running program"
UNPREDICTABLE = (_CLOCK, CHANCE)
_BY_MODULE = {
    **dict.fromkeys(("time", "datetime", "_datetime", "timeit"), _CLOCK),
    **dict.fromkeys(("secrets", "uuid"), CHANCE),
    **dict.fromkeys(("inspect", "traceback", "gc", "importlib"), _SELF),
}
_BY_NAME = {
    "builtins.type": "a test of type with type(); isinstance() can be followed",
    **{f"builtins.{it}": f"{it}()" for it in ("id", "eval", "exec", "globals", "input", "dir")},
    **dict.fromkeys(("builtins.__import__", "sys._getframe", "sys.gettrace"), _SELF),
    **dict.fromkeys(("sys.getsizeof", "sys.getrefcount", "posix.getpid"), _SELF),
    **dict.fromkeys(("posix.urandom", "posix.getrandom", "nt.urandom"), CHANCE),
    "posix.times": _CLOCK,
    "time.sleep": "",
}
# Libraries whose answers depend on their arguments alone, and which make no floats of fractions.
_EXACT_LIBRARIES = {
    *("builtins", "fractions", "bisect", "heapq", "itertools", "functools", "operator", "copy"),
    *("collections", "dataclasses", "typing", "numbers", "abc", "enum", "logging", "solvers"),
}
_PURE_LIBRARIES = _EXACT_LIBRARIES | {"math", "statistics"}
_ATOMS = (type(None), str, bytes, numbers.Number, range, Enum)
_METHODS_OF_A_GENERATED_CLASS = ("__call__", "__init__", "__post_init__")


class Reach:
    def __init__(self, root: object) -> None:
        # (the variable, something in it), in a fixed order.
        self.values: list[tuple[str, Any]] = []
        self.readings: dict[CodeType, Reading] = {}
        # (place, what): ways in which an answer may depend on more than the sequence.
        self.escapes: list[tuple[str, str]] = []
        self.libraries: set[str] = set()
        self.holds_unknown = self._holds_objects = False
        # (namespace, name) wherever the code finds math.isclose.
        self.isclose_names: list[tuple[dict[str, Any], str]] = []
        self._seen: dict[int, tuple[int, object]] = {}
        self._attributes: dict[Name, None] = {}
        self._modules: dict[str, ModuleType] = {}
        inner = getattr(root, "func", root)
        self._home = str(getattr(inner, "__module__", "")).partition(".")[0]
        self._waiting: deque[tuple[object, Name]] = deque([(root, Name("", "", "", False))])
        done: set[tuple[str, Name]] = set()
        while self._waiting:
            self._visit(*self._waiting.popleft())
            if not self._waiting:  # a module may be passed around, so try every attribute on it
                for title, module in list(self._modules.items()):
                    for name in self._attributes:
                        if (title, name) not in done:
                            done.add((title, name))
                            self._look_up(module, name)

    @property
    def makes_floats(self) -> bool:
        held = any(isinstance(value, float) or value is float for _, value in self.values)
        written = any(reading.makes_floats for reading in self.readings.values())
        return held or written or not self.libraries <= _EXACT_LIBRARIES

    @property
    def pure(self) -> bool:
        """Whether the walk saw all that an answer can depend on."""
        return not self.escapes and self.libraries <= _PURE_LIBRARIES

    @property
    def inert(self) -> bool:
        """Whether the code has no way to change what the walk saw, so that none need follow."""
        assigns = any(reading.assigns for reading in self.readings.values())
        return self.pure and not (assigns or self._holds_objects)

    def changed_since(self, earlier: "Reach") -> str | None:
        """A variable that differs, if any does."""
        if self.values == earlier.values:
            return None
        pairs = zip([*self.values, None], [*earlier.values, None], strict=False)
        now, before = next((a, b) for a, b in pairs if a != b)
        return (now or before or ("",))[0]

    def _look_up(self, module: ModuleType, name: Name) -> None:
        if module.__name__.endswith("random") and name.owner != "random":
            # Perhaps a method of a seeded generator. Only running the code can tell.
            self.libraries.add("random")
        elif name.text in vars(module):
            self._take(vars(module), name)
        elif name.text == "random" and module.__name__ == "numpy":  # imported on first use
            self._waiting.append((module.random, name))

    def _take(self, namespace: dict[str, Any], name: Name) -> None:
        value = namespace[name.text]
        if value is math.isclose:
            self.isclose_names.append((namespace, name.text))
        self._waiting.append((value, name))

    def _visit(self, value: Any, name: Name) -> None:
        kind = type(value)
        if hasattr(kind, "_as_key"):  # a linear expression
            self.values.append((name.text, value._as_key()))
            self.holds_unknown = True
        elif issubclass(kind, _ATOMS):
            self.values.append((name.text, "nan" if value != value else value))
        elif (what := _escape(value)) and name.place and not name.only_printed:
            self.escapes.append((name.place, what))
        elif id(value) in self._seen and kind is not tuple:
            self.values.append((name.text, ("as before", self._seen[id(value)][0])))
        else:
            if kind is not tuple:
                self._seen[id(value)] = len(self._seen), value
            try:
                parts = list(self._parts(value, name))
            except Exception:  # an object may answer any attribute with anything
                parts = []
                self.escapes.append((name.place, f"{name.text}, whose state is hidden"))
            label = value if isinstance(value, type) else getattr(value, "__code__", kind)
            self.values += [(name.text, label), (name.text, len(parts))]
            self._waiting += [it if isinstance(it, _Named) else (it, name) for it in parts]

    def _parts(self, value: Any, name: Name) -> Iterator[Any]:
        if isinstance(value, ModuleType):
            self._modules[value.__name__] = value
        elif isinstance(value, logging.Logger) or value is sys.stdout or value is sys.stderr:
            return
        elif isinstance(value, FunctionType):
            yield from self._parts_of_function(value, name)
        elif isinstance(value, MethodType):
            yield from (value.__func__, value.__self__)
        elif str(type(value).__module__).startswith("numba."):  # its state is the compiler's
            yield from (type(value), getattr(value, "py_func", None))
        elif isinstance(value, partial):
            yield from (value.func, value.args, value.keywords)
        elif isinstance(value, staticmethod | classmethod | property):
            yield from (getattr(value, it, None) for it in ("__func__", "fget", "fset"))
        elif isinstance(value, type):
            yield from self._parts_of_class(value, name)
        else:
            yield from self._parts_of_object(value, name)

    def _parts_of_function(self, function: FunctionType, name: Name) -> Iterator[Any]:
        code = function.__code__
        for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # an empty cell
                place = f"{code.co_filename}, line {code.co_firstlineno}"
                yield _Named((cell.cell_contents, Name(variable, "", place, False)))
        if self._in_library(function.__module__, code.co_filename):
            return
        self.readings[code] = reading = read_code(code)
        for used in reading.names:
            if used.role == "import":
                if used.text not in sys.modules:
                    self.libraries.add(used.text.partition(".")[0])
                self._waiting.append((sys.modules.get(used.text), used))
            elif used.role == "attribute":
                self._attributes[used] = None
            elif used.text in function.__globals__:
                self._take(function.__globals__, used)
            elif used.text in vars(builtins):
                self._take(vars(builtins), used)
        here = Name(function.__name__, "", f"{code.co_filename}, line {code.co_firstlineno}", False)
        for part in (function.__defaults__, function.__kwdefaults__, vars(function)):
            yield _Named((part or None, here))

    def _parts_of_class(self, kind: type, name: Name) -> Iterator[Any]:
        file = getattr(sys.modules.get(kind.__module__), "__file__", None)
        built_in = kind.__module__.lstrip("_") in sys.stdlib_module_names and kind.__module__
        if self._in_library(kind.__module__, file or ("<frozen" if built_in else "")):
            return
        yield from kind.__bases__
        for key, member in vars(kind).items():
            code = getattr(member, "__code__", None)
            written = code and (
                code.co_filename != "<string>" or key in _METHODS_OF_A_GENERATED_CLASS
            )
            if written or not key.startswith(("__", "_abc")):
                yield _Named((member, name._replace(text=key)))

    def _parts_of_object(self, value: Any, name: Name) -> Iterator[Any]:
        yield type(value)
        self._holds_objects |= type(value) not in (tuple, frozenset, BuiltinFunctionType)
        owner = getattr(value, "__self__", None)
        if callable(value) and not hasattr(value, "__dict__"):  # compiled code
            if owner is None or isinstance(owner, ModuleType):
                self._in_library(getattr(value, "__module__", None), "<frozen")
            else:
                yield owner
        if isinstance(value, Mapping):
            yield from (part for item in value.items() for part in item)
        elif isinstance(value, list | tuple | deque | set | frozenset):
            yield from value
        elif isinstance(value, random.Random):
            yield hash(value.getstate()[1])
        elif hasattr(value, "bit_generator") or hasattr(value, "get_state"):
            yield (
                value.__reduce__()[1:] if hasattr(value, "get_state") else value.bit_generator.state
            )
        elif hasattr(type(value), "tobytes") or isinstance(value, bytearray):
            yield value.tolist() if getattr(value, "dtype", None) == "O" else bytes(value)
        elif isinstance(value, Iterator) and not (name.only_printed or _is_sink(value)):
            self.escapes.append((name.place, f"the iterator {name.text}, whose state is hidden"))
        slots = (it for base in type(value).__mro__ for it in vars(base).get("__slots__", ()))
        members = {it: getattr(value, it, None) for it in slots if not it.startswith("__")}
        for key, member in (members | dict(getattr(value, "__dict__", {}))).items():
            yield _Named((member, name._replace(text=str(key))))

    def _in_library(self, module: str | None, file: str) -> bool:
        package = (module or "builtins").partition(".")[0]
        if (package == self._home and package not in _PURE_LIBRARIES) or not is_library(file):
            return False
        self.libraries.add(package.lstrip("_"))
        return True


class _Named(tuple[object, Name]):
    """A part with a name of its own."""


def shared_generators() -> object:
    """The state of the generators that `random` and `numpy.random` draw from."""
    legacy = sys.modules.get("numpy.random")
    shared = legacy and legacy.get_state()
    return random.getstate(), shared and (shared[1].tobytes(), shared[2])


def _is_sink(value: object) -> bool:
    return isinstance(value, io.TextIOBase) and not value.readable()


def _escape(value: Any) -> str:
    """What the value lets an answer depend on, if that is more than the sequence."""
    owner = getattr(value, "__self__", value)
    shared = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", random)
    if owner is not random and (owner is shared or owner is vars(random)["_inst"]):
        return CHANCE
    if value is random.SystemRandom or isinstance(owner, random.SystemRandom):
        return CHANCE
    if not callable(value):
        return ""
    module = getattr(value, "__module__", None) or getattr(owner, "__module__", "")
    if module == "numpy.random" and getattr(value, "__name__", "") in ("seed", "sample", "ranf"):
        return CHANCE
    return _BY_NAME.get(f"{module}.{getattr(value, '__name__', '')}", _BY_MODULE.get(module, ""))
