"""Running cases on a Dask cluster. Importing this needs the extra `cluster`."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from distributed import Client, Future, KilledWorker

from adversary.campaign.cases import Case
from adversary.campaign.worker import Outcome, run_case, worker_died
from solvers.errors import InputError

# How long the scheduler may take to answer, and how long the cluster may be without a worker.
SCHEDULER_SECONDS, WORKER_SECONDS = 15, 60
_RESUME = "Finished cases are saved, and the same command resumes the campaign."


def on_cluster(
    cases: Sequence[Case], address: str, tell: Callable[[str], None]
) -> Iterator[Outcome]:
    lost = InputError(f"the Dask scheduler at {address} was lost. {_RESUME}")
    with _connected(address) as client:
        # Any call can hang on a scheduler that is gone, so another thread makes them.
        news: queue.Queue[Outcome | int | None] = queue.Queue()
        threading.Thread(target=_attend, args=(client, cases, news), daemon=True).start()
        left, idle_since = len(cases), None
        while left:
            try:
                item = news.get(timeout=SCHEDULER_SECONDS)
            except queue.Empty:
                raise lost from None
            if item is None:
                raise lost
            if isinstance(item, Outcome):
                left -= 1
                yield item
            elif item:
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                tell(f"the cluster has no worker; waiting {WORKER_SECONDS} s for one")
            elif time.monotonic() - idle_since > WORKER_SECONDS:
                raise InputError(f"no worker joined {address} in {WORKER_SECONDS} s. {_RESUME}")


def _attend(client: Client, cases: Sequence[Case], news: queue.Queue[Outcome | int | None]) -> None:
    """Report each outcome, and now and then the number of workers. None says that it is over."""
    with suppress(Exception):
        waiting: dict[str, Future] = {}
        for case in cases:
            waiting[case.key] = client.submit(run_case, case, pure=False, priority=-len(waiting))
            news.put(1)
        while waiting and client.status == "running":
            news.put(len(client.nthreads()))
            for key in [key for key, future in waiting.items() if future.done()]:
                if waiting[key].cancelled():
                    raise ConnectionError
                try:
                    news.put(waiting[key].result(timeout=SCHEDULER_SECONDS / 3))
                except TimeoutError:  # its worker went before the result was fetched
                    break
                except KilledWorker as error:
                    news.put(worker_died(key, error))
                except Exception as error:
                    if waiting[key].status != "error":
                        raise
                    news.put(Outcome(key, None, f"its worker could not run it: {error!r:.200}"))
                del waiting[key]
            time.sleep(0.1)
    news.put(None)


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    """Dask logs a traceback for each broken connection, where one message will do."""
    with ExitStack() as stack:
        logging.disable()
        stack.callback(logging.disable, logging.NOTSET)
        try:
            client = Client(address, timeout=SCHEDULER_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=2)
