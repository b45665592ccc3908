"""Checking the arguments that several public functions share."""

from adversary.clock import checked_seconds
from adversary.records.coverage import ANY_LAYOUT, ANY_METRIC
from solvers.errors import InputError
from solvers.model.numbers import parse_whole


def checked_budget(
    seed: int, seconds: float | None, trials: int | None
) -> tuple[int, float | None, int | None]:
    trials = None if trials is None else parse_whole(trials, "trials")
    return parse_whole(seed, "the seed", least=0), checked_seconds(seconds), trials


def chosen_class(any_layout: bool, any_metric: bool, only_k_is_given: bool = True) -> str:
    """The class of spaces that the flags name, or "" for none."""
    if any_layout and any_metric:
        raise InputError("give --any-layout or --any-metric, not both. Every line is a metric.")
    spaces = ANY_LAYOUT if any_layout else ANY_METRIC if any_metric else ""
    if spaces and not only_k_is_given:
        raise InputError(f"--{spaces} chooses where the servers are, so give only -k K.")
    return spaces
