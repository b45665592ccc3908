"""A user's function or class together with its keyword settings, as one callable."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from solvers.errors import AlgorithmError, InputError, unknown
from solvers.model.numbers import looks_like_number, parse_number
from solvers.model.problem import Point
from solvers.model.state import State
from solvers.user.faults import place_of_function

Setting = int | Fraction | bool | str


def parse_setting(text: str) -> Setting:
    if not looks_like_number(text):
        return {"true": True, "false": False}.get(text.lower(), text)
    number = parse_number(text)
    return number.numerator if number.denominator == 1 else number


@dataclass(frozen=True)
class InstancePerSequence:
    """Runs a class. Its instance lives in the sequence's memory, so each sequence has its own."""

    func: type
    settings: Mapping[str, Setting]

    def __call__(self, state: State, request: Point) -> Any:
        if not state.memory:
            state.memory.update(instance=self.func(**self.settings), memory={})
        return state.memory["instance"](state._replace(memory=state.memory["memory"]), request)


def with_settings(code: Callable[..., Any], settings: Mapping[str, Setting]) -> Callable[..., Any]:
    try:
        parameters = list(inspect.signature(code).parameters.values())
    except ValueError:  # a compiled callable may have no signature to read
        return code
    is_class, place = isinstance(code, type), place_of_function(code)
    names = [
        parameter.name
        for parameter in parameters
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    takes_request = "state" in names[:1] or "request" in names[1:2]
    own = names if is_class else names[2:]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        for key in sorted(settings.keys() - set(own)):
            raise InputError(f"{place}: {unknown('setting', key, own)}")
    for parameter in parameters if is_class or takes_request else ():
        if (
            parameter.name in own
            and parameter.default is parameter.empty
            and parameter.name not in settings
        ):
            raise InputError(
                f"{place}: give the setting {parameter.name}, "
                f"as in FILE.py:NAME:{parameter.name}=1."
            )
    if isinstance(code, type):
        if not any("__call__" in vars(base) for base in code.__mro__):
            raise AlgorithmError(f"{place}: a class needs a method __call__(self, state, request).")
        return InstancePerSequence(code, settings)
    if not settings:
        return code
    bound = partial(code, **settings)
    vars(bound).update(ties=getattr(code, "ties", "left"))
    return bound
