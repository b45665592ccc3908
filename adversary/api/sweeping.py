"""What is the ratio in terms of k? `sweep`."""

from collections.abc import Sequence
from pathlib import Path

from adversary.api.arguments import checked_budget, chosen_class
from adversary.api.public_records import Family, for_user
from adversary.clock import Progress, interruptible, no_progress
from adversary.inputs.algorithms import AlgorithmSpec, locate
from adversary.records.claims import parse_claim
from adversary.records.construction import equidistant_problem
from solvers import limits
from solvers.errors import InputError, excerpt
from solvers.model.numbers import parse_whole

_MOST_SIZES = 200


def sweep(
    algorithm: AlgorithmSpec,
    *,
    k: str | int | Sequence[int] | None = None,
    capacity: int | str | None = None,
    claim: object = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress = no_progress,
    any_layout: bool = False,
    any_metric: bool = False,
) -> Family:
    """Conjecture the ratio on k equidistant servers as a `formula`, with a `construction`.

    `k` is "3..12", (3, 12) or range(3, 13). Without it, go on until a formula is confirmed.
    With `claim`, stop at the first k that refutes it: see `refuted` and `counterexample`.
    With `any_layout` or `any_metric`, the ratio is the worst over that class of spaces.
    """
    spaces = chosen_class(any_layout, any_metric)
    sizes = None if k is None else _read_range(k)
    if "," in str(capacity):
        raise InputError("k varies in a sweep, so give one capacity for all servers.")
    capacity = parse_whole(1 if capacity is None else capacity, "the capacity")
    seed, seconds, _ = checked_budget(seed, seconds, None)
    first = equidistant_problem(sizes[0] if sizes else 2, capacity)
    limits.require_at_most(
        capacity * (sizes[-1] if sizes else 2), limits.REQUESTS, "slots to search"
    )
    formula = None if claim is None else parse_claim(claim, first).formula
    setup = locate(algorithm, Path(), seconds)
    if not spaces:
        setup(first)  # to refuse a bad algorithm before the engine is loaded
    with interruptible() as clock:
        from adversary.engines.sweep.engine import run_sweep
        from adversary.engines.sweep.finders import EquidistantFinder, Finder
        from adversary.workers import job_count

        finder: Finder = EquidistantFinder(setup, capacity, job_count(jobs), seconds)
        if spaces:
            from adversary.engines.sweep.class_finder import CLASS_SECONDS, ClassFinder

            finder = ClassFinder(setup, capacity, job_count(jobs), seconds or CLASS_SECONDS, spaces)
        family: Family = for_user(run_sweep(finder, sizes, seed, formula, clock, progress))
        return family


def _read_range(k: str | int | Sequence[int]) -> range:
    """Both ends are included, except in a `range`. One number is a range by itself."""
    values = list(k[: _MOST_SIZES + 1]) if isinstance(k, Sequence) else [k]
    ends: Sequence[object] = k.split("..") if isinstance(k, str) else values
    if not isinstance(k, str) and len(values) > 2:
        start = parse_whole(values[0], "k")
        ends = (start, values[-1]) if values == list(range(start, start + len(values))) else ()
    if len(ends) not in (1, 2):
        raise InputError(f"k must be a range such as 3..12, not {excerpt(k)}.")
    first, last = (parse_whole(end, "each end of the range of k") for end in (ends[0], ends[-1]))
    if first > last:
        raise InputError(f"the range {first}..{last} is empty. Put the smaller k first.")
    limits.require_at_most(last, limits.SERVERS, "servers")
    limits.require_at_most(last - first + 1, _MOST_SIZES, "values of k")
    return range(first, last + 1)
