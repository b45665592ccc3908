"""A Dask cluster as a joblib back end. Importing this needs the extra `cluster`."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from distributed import Client
from joblib._dask import DaskDistributedBackend

from solvers.errors import InputError

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


class Cluster(DaskDistributedBackend):  # type: ignore[misc]
    def effective_n_jobs(self, n_jobs: int) -> int:
        """With one thread in the cluster, joblib would quietly do the work here."""
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, func: Any, callback: Any = None) -> Any:
        """joblib would wait for ever for a task that Dask has given up."""

        def report_failure(done: Future[Any]) -> None:
            if done.exception():
                callback(done.exception())

        future = super().submit(func, callback)
        future.add_done_callback(report_failure)
        return future

    def fresh(self) -> "Cluster":
        """A back end for another batch, if the scheduler is still there."""
        if self.client.status != "running":
            raise InputError("the Dask scheduler was lost. The same command resumes the campaign.")
        return Cluster(client=self.client)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"no worker joined {address} in {_WORKER_SECONDS} s.") from None
        yield Cluster(client=client)
