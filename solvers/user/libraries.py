"""Which library code a proof may rely on, and which is a hidden input.

A hidden input is anything besides the requests that an answer can depend on, such as the clock.
A library that is not listed here counts as one.
"""

import random
import sys
from typing import Any

CLOCK, RANDOMNESS, INTROSPECTION = "the clock", "random numbers", "a look at the running program"
UNPREDICTABLE = (CLOCK, RANDOMNESS)
# Their results depend on their arguments alone, and they make no floats of fractions.
EXACT_LIBRARIES = {
    *("builtins", "fractions", "bisect", "heapq", "itertools", "functools", "operator", "copy"),
    *("collections", "dataclasses", "typing", "numbers", "abc", "enum", "logging", "solvers"),
    "reprlib",
}
PURE_LIBRARIES = EXACT_LIBRARIES | {"math", "statistics"}
# These may also draw random numbers or raise on an unknown, which a proof watches for as it runs.
TRUSTED_LIBRARIES = PURE_LIBRARIES | {
    *("random", "cmath", "decimal", "array", "struct", "string", "re", "textwrap", "json"),
    *("pickle", "pprint", "warnings", "py_warnings", "contextlib", "types", "graphlib"),
    *("numpy", "scipy", "numba", "pandas", "networkx", "sympy", "mpmath", "gmpy2", "ortools"),
    *("sortedcontainers", "more_itertools", "toolz", "typing_extensions", "adversary"),
}
# Attributes that lead from an ordinary object to the interpreter's own state.
INTROSPECTIVE_ATTRIBUTES = {
    *("__globals__", "__builtins__", "__subclasses__", "__traceback__", "__closure__"),
    *("gi_frame", "tb_frame", "f_back"),
}
FILE_INPUT = "reading a file; read it once, outside the function"
_BY_PACKAGE = {
    **dict.fromkeys(("time", "datetime", "timeit"), CLOCK),
    **dict.fromkeys(("secrets", "uuid"), RANDOMNESS),
    **dict.fromkeys(("inspect", "traceback", "gc", "importlib"), INTROSPECTION),
}
_BY_NAME = {
    "builtins.type": "a test of type with type(); isinstance() can be followed",
    **{
        f"builtins.{name}": f"{name}()"
        for name in ("id", "hash", "eval", "exec", "globals", "locals", "input", "dir")
    },
    **dict.fromkeys(("builtins.__import__", "sys._getframe", "sys.gettrace"), INTROSPECTION),
    **dict.fromkeys(("posix.urandom", "posix.getrandom", "nt.urandom"), RANDOMNESS),
    **dict.fromkeys(("io.open", "numpy.load", "numpy.loadtxt", "numpy.fromfile"), FILE_INPUT),
    "posix.times": CLOCK,
}
_HARMLESS = {
    "time.sleep",
    "os.getenv",
    "os._Environ",
    "sys.setrecursionlimit",
    "sys.float_info",
    "sys.exit",
}


def package_of(module: object) -> str:
    """`_heapq` is `heapq`, and `numpy.linalg` is `numpy`."""
    return str(module or "builtins").partition(".")[0].lstrip("_")


def hidden_input_of(value: Any, module: str) -> str:
    """What a function or class of a library lets an answer depend on, or ""."""
    package, name = package_of(module), getattr(value, "__name__", "")
    if f"{package}.{name}" in _HARMLESS:
        return ""
    if module.startswith("numpy.random") and name in ("seed", "sample", "ranf"):
        return RANDOMNESS
    unknown = f"{package}.{name}, which may depend on more than its arguments"
    by_package = "" if package in TRUSTED_LIBRARIES else _BY_PACKAGE.get(package, unknown)
    return _BY_NAME.get(f"{package}.{name}", by_package)


def is_unseeded_generator(value: object) -> bool:
    """Also true of a method of one, such as `random.choice`."""
    owner = getattr(value, "__self__", value) if callable(value) else value
    numpys = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", vars(random)["_inst"])
    return (
        owner is numpys
        or owner is vars(random)["_inst"]
        or value is random.SystemRandom
        or type(owner) is random.SystemRandom
    )


def shared_generator_states() -> tuple[object, object]:
    """The state of the generators that `random` and `numpy.random` draw from."""
    numpy_random = sys.modules.get("numpy.random")
    state = numpy_random and numpy_random.get_state()
    return random.getstate(), state and (state[1].tobytes(), state[2])


def drew_since(states: tuple[object, object]) -> bool:
    """numpy's generator is left out if it did not exist yet, since an import is no draw."""
    pairs = zip(states, shared_generator_states(), strict=True)
    return any(before not in (None, now) for before, now in pairs)
