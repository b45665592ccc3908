"""Phrases that several kinds of record share: lists, and the bounds on the best possible ratio."""

from collections.abc import Iterable
from itertools import groupby

from adversary.checker.real_root import LowerBound
from adversary.report.notation import (
    algebraic_text,
    full_ratio_text,
    gap_text,
    lower_bound_text,
    upper_bound_text,
)
from solvers.model.numbers import Ratio


def comma_list(items: Iterable[object], max_items: int = 24) -> str:
    texts = list(map(str, items))
    rest = f", ... ({len(texts)} in all)" if len(texts) > max_items else ""
    return ", ".join(texts[:max_items]) + rest


def consecutive_groups(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in increasing order, split wherever one is skipped."""
    groups = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    return [[number for _, number in group] for _, group in groups]


def as_ranges(numbers: Iterable[int]) -> str:
    """Whole numbers as in "0-2,5"."""
    runs = consecutive_groups(numbers)
    return ",".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def best_possible_text(lower: LowerBound, upper: Ratio) -> str:
    if lower == upper:
        return f"the best possible ratio is exactly {full_ratio_text(lower)}"
    exact = f" ({text})" if (text := algebraic_text(lower)) else ""
    bounds = f"{lower_bound_text(lower)}{exact} and {upper_bound_text(upper)}"
    return f"the best possible ratio lies between {bounds} (gap {gap_text(lower, upper)})"
