"""Setting an algorithm up for a class of spaces, and refusing one that is not defined on it."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from adversary.inputs.algorithms import Setup
from adversary.records.coverage import ANY_LAYOUT
from adversary.symbolic.concolic import ConcolicOracle
from adversary.symbolic.linear import CannotFollow, unknowns
from adversary.symbolic.opaque_points import NEEDS_A_LINE
from adversary.symbolic.unknown_spaces import UnknownLayout, UnknownMetric
from solvers.algorithms.online import Algorithm, play
from solvers.errors import AlgorithmError, InputError
from solvers.model.problem import Problem
from solvers.user.faults import place_of_exception
from solvers.user.watchdog import output_suppressed

_USE_LAYOUTS = "so it needs a line. Use --any-layout, or ask only state.distance(request, j)."


def set_up_for_class(
    setup: Setup, template: Problem, spaces: str, earlier: Algorithm | None = None
) -> Algorithm:
    """The algorithm on one problem of the class. `template` is on a line.

    A global that is filled once shows only in the first set-up, so `earlier` counts too.
    """
    if spaces == ANY_LAYOUT:
        earlier = earlier or setup(template)
        algorithm = setup(UnknownLayout(template.capacities).example())
        return replace(algorithm, resumable=algorithm.resumable and earlier.resumable)
    space = UnknownMetric(template.capacities)
    try:
        algorithm = setup(space.example())
    except InputError as error:
        try:
            on_line = setup(template)
        except InputError:
            raise error from None
        if not on_line.black_box:
            raise InputError(
                f"{on_line.name} is defined on a line only. Use --any-layout."
            ) from None
        _require_no_positions(on_line, template)
        raise AlgorithmError(f"{error} The code works on a line: use --any-layout.") from None
    if algorithm.black_box and algorithm.resumable:
        _require_no_positions(algorithm, template)
    return algorithm


def _require_no_positions(algorithm: Algorithm, template: Problem) -> None:
    """Names can be compared, so code that takes them for positions may run without an error."""
    space = UnknownMetric(template.capacities, between_requests=False)
    oracle = ConcolicOracle((Fraction(1),) * space.count)
    problem, requests = space.symbolic(unknowns(space.count, oracle))
    try:
        with algorithm.guard(None), output_suppressed(), suppress(InputError):
            play(algorithm, problem, requests)
    except CannotFollow as refusal:
        if refusal.args == (NEEDS_A_LINE,):
            place = place_of_exception(refusal, algorithm.name)
            raise InputError(
                f"{place}: the code treats points as numbers, {_USE_LAYOUTS}"
            ) from None
