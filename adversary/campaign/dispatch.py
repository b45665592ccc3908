"""Sending cases to workers, here or on a Dask cluster, and going on when a worker dies."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager

from adversary.campaign.cases import Case
from adversary.campaign.worker import Outcome, run_case
from adversary.workers import side_by_side
from solvers.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def connected(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install this package with the extra "cluster".'
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield


def outcomes(cases: Sequence[Case], jobs: int, on_cluster: bool) -> Generator[Outcome, None, None]:
    """One outcome for each case, as they finish.

    A worker that dies takes the whole pool with it. The cases that were under way are then run
    one at a time, so that only a case that kills its own worker is given up.
    """
    waiting = {case.key: case for case in cases}
    suspects: list[Case] = []
    while waiting:
        batch = [suspects.pop(0)] if suspects else list(waiting.values())
        alone = len(batch) == 1
        tasks = [(case,) for case in batch]
        pool = side_by_side(
            run_case,
            tasks,
            -1 if on_cluster else jobs,
            "dask" if on_cluster else "loky",
            in_order=False,
        )
        with closing(pool):
            while True:
                try:
                    outcome = next(pool)
                except StopIteration:
                    break
                except Exception as error:
                    if not alone:
                        suspects = list(waiting.values())[: 2 * jobs]
                        break
                    outcome = Outcome(
                        batch[0].key, None, f"its worker died ({type(error).__name__})"
                    )
                del waiting[outcome.key]
                yield outcome
