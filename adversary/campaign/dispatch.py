"""Sending cases to workers, here or on a Dask cluster, and going on when a worker dies."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from importlib.util import find_spec

from adversary.campaign.cases import Case
from adversary.campaign.worker import Outcome, run_case, worker_died
from adversary.workers import map_in_parallel
from solvers.errors import InputError


def run_cases(
    cases: Sequence[Case], jobs: int, scheduler: str | None, tell: Callable[[str], None]
) -> Generator[Outcome, None, None]:
    """One outcome for each case, as they finish."""
    if scheduler is None:
        yield from _run_locally(cases, jobs)
        return
    if not find_spec("distributed"):
        raise InputError('--scheduler needs Dask. Install this package with the extra "cluster".')
    from adversary.campaign.cluster import run_on_cluster

    yield from run_on_cluster(cases, scheduler, tell)


def _run_locally(cases: Sequence[Case], jobs: int) -> Generator[Outcome, None, None]:
    """Run the cases in a pool of processes.

    A worker that dies takes the whole pool with it. The cases that were under way are then run
    one at a time, so that only a case that kills its own worker is given up.
    """
    waiting = {case.key: case for case in cases}
    suspects: list[Case] = []
    while waiting:
        batch = [suspects.pop(0)] if suspects else list(waiting.values())
        pool = map_in_parallel(run_case, [(case,) for case in batch], jobs, in_order=False)
        try:
            with closing(pool):
                for outcome in pool:
                    del waiting[outcome.key]
                    yield outcome
        except Exception as error:
            if len(batch) > 1:
                suspects = list(waiting.values())[: 2 * jobs]
            else:
                yield worker_died(waiting.pop(batch[0].key).key, error)
