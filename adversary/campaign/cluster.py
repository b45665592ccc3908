"""Running cases on a Dask cluster. Importing this needs the extra `cluster`."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from distributed import Client, Future, KilledWorker

from adversary.campaign.cases import Case
from adversary.campaign.worker import Outcome, run_case, worker_died
from solvers.errors import InputError

# How long the scheduler may take to answer, and how long the cluster may be without a worker.
SCHEDULER_SECONDS, WORKER_SECONDS = 15, 60
_RESUME = "Finished cases are saved, and the same command resumes the campaign."
# A finished case, or the number of workers now, or None when nothing more will come.
_Event = Outcome | int | None


def run_on_cluster(
    cases: Sequence[Case], address: str, tell: Callable[[str], None]
) -> Iterator[Outcome]:
    """One outcome for each case, as they finish. Raises if the scheduler or all workers go."""
    lost = InputError(f"the Dask scheduler at {address} was lost. {_RESUME}")
    with _connect(address) as client:
        # Any call can hang on a scheduler that is gone, so another thread makes them.
        events: queue.Queue[_Event] = queue.Queue()
        threading.Thread(
            target=_submit_and_watch, args=(client, cases, events), daemon=True
        ).start()
        left, idle_since = len(cases), None
        while left:
            try:
                event = events.get(timeout=SCHEDULER_SECONDS)
            except queue.Empty:
                raise lost from None
            if event is None:
                raise lost
            if isinstance(event, Outcome):
                left -= 1
                yield event
            elif event:
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                tell(f"the cluster has no worker; waiting {WORKER_SECONDS} s for one")
            elif time.monotonic() - idle_since > WORKER_SECONDS:
                raise InputError(f"no worker joined {address} in {WORKER_SECONDS} s. {_RESUME}")


def _submit_and_watch(client: Client, cases: Sequence[Case], events: queue.Queue[_Event]) -> None:
    """Make every call to the scheduler, and report what happens as events."""
    with suppress(Exception):
        waiting: dict[str, Future] = {}
        for case in cases:
            waiting[case.key] = client.submit(run_case, case, pure=False, priority=-len(waiting))
            events.put(1)  # a sign of life, since many cases take long to submit
        while waiting and client.status == "running":
            events.put(len(client.nthreads()))
            for key in [key for key, future in waiting.items() if future.done()]:
                if waiting[key].cancelled():
                    raise ConnectionError
                try:
                    events.put(waiting[key].result(timeout=SCHEDULER_SECONDS / 3))
                except TimeoutError:  # its worker went before the result was fetched
                    break
                except KilledWorker as error:
                    events.put(worker_died(key, error))
                except Exception as error:
                    if waiting[key].status != "error":
                        raise
                    events.put(Outcome(key, None, f"its worker could not run it: {error!r:.200}"))
                del waiting[key]
            time.sleep(0.1)
    events.put(None)


@contextmanager
def _connect(address: str) -> Iterator[Client]:
    """A client, with logging off: Dask logs a traceback for each broken connection."""
    client = None
    logging.disable()
    try:
        try:
            client = Client(address, timeout=SCHEDULER_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        yield client
    finally:
        if client is not None:
            with suppress(Exception):
                client.close(timeout=2)
        logging.disable(logging.NOTSET)
