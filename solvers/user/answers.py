"""What a user's function may return: a free server, or weights for some."""

import math
import numbers
import operator
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from solvers.algorithms.randomised import Weights
from solvers.errors import excerpt
from solvers.model.state import State
from solvers.user.floats import Exact, intended_fraction


class InvalidAnswer(Exception):
    """Its text completes "the algorithm returned ..."."""


def checked_server(answer: Any, state: State) -> int:
    """The answer as the index of a free server. numpy's integers count; True and 1.0 do not."""
    try:
        index = -1 if type(answer) is bool else operator.index(answer)
    except TypeError:
        index = -1
    if not 0 <= index < len(state.servers):
        raise InvalidAnswer(f"{excerpt(answer)}, which is not a server index")
    if not state.remaining[index]:
        raise InvalidAnswer(f"server {index}, which is full")
    return index


def checked_weights(answer: Mapping[Any, Any], state: State, exact: bool) -> Weights:
    """The positive weights, by server. A full server may be listed with weight 0."""
    weights = {}
    for key, weight in answer.items():
        is_number = isinstance(weight, numbers.Real) or hasattr(type(weight), "_as_key")
        is_float = isinstance(weight, numbers.Real) and not isinstance(weight, numbers.Rational)
        if not is_number or (is_float and not math.isfinite(weight)) or weight < 0:
            raise InvalidAnswer(f"the weight {excerpt(weight)}, which is no number of 0 or more")
        if weight == 0:
            continue
        if not exact:
            weight = float(weight)
        elif is_float:
            Exact.floats_met += 1
            weight = intended_fraction(float(weight))
        elif isinstance(weight, numbers.Rational):
            weight = Fraction(int(weight.numerator), int(weight.denominator))
        weights[checked_server(key, state)] = weight
    if not weights:
        raise InvalidAnswer("no weight above 0")
    return weights
