"""joblib pools whose workers never outlive the process that started them."""

import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from typing import Any, Literal, TypeVar

import cloudpickle
import joblib

from solvers.limits import require_at_most
from solvers.model.numbers import parse_whole

_Value = TypeVar("_Value")
_MOST_JOBS = 1024


def job_count(jobs: int | None) -> int:
    """The number of workers for a user's `jobs`. None, like joblib's -1, means every core."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    require_at_most(count := parse_whole(jobs, "jobs"), _MOST_JOBS, "jobs")
    return count


def is_picklable(value: object) -> bool:
    """Whether the value can be sent to a worker process."""
    try:
        pickle.loads(cloudpickle.dumps(value))
    except Exception:
        return False
    return True


def _exit_with_parent(parent: int) -> None:
    """Make a worker ignore Ctrl-C, which its parent handles, and exit if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def map_in_parallel(
    function: Callable[..., _Value],
    arguments: Iterable[tuple[Any, ...]],
    jobs: int,
    backend: Literal["loky", "threading"] = "loky",
    in_order: bool = True,
) -> Generator[_Value, None, None]:
    """Yield the function's result for each tuple of arguments. "loky" uses processes."""
    if jobs == 1:
        yield from (function(*call) for call in arguments)
        return
    options = {"initializer": _exit_with_parent, "initargs": (os.getpid(),), "max_nbytes": None}
    pool = joblib.Parallel(
        n_jobs=jobs,
        backend=backend,
        batch_size=1,
        return_as="generator" if in_order else "generator_unordered",
        **(options if backend == "loky" else {}),
    )
    results = pool(joblib.delayed(function)(*call) for call in arguments)
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it outside the filter)
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of tasks left unfinished
            results.close()
