"""Running nights on a Dask cluster. Only paths and each night's figures travel; the files are shared."""

import itertools
import queue
import time
from collections.abc import Generator, Sequence
from typing import Any

from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import Progress
from workbench.study.job import Job
from workbench.study.records import Record

_CONNECT_S = 5
_IN_FLIGHT = 4096  # keeps any cluster busy, and the scheduler's memory flat
_PATIENCE_S = 15.0


def run_on_cluster(jobs: Sequence[Job], client: Any, progress: Progress) -> Generator[Record, None, None]:
    """Yield each night's record as it is finished. Dask runs a lost worker's nights again on another."""
    from workbench.study.night import run_night

    waiting = iter(jobs)
    flying: dict[str, tuple[Any, Job]] = {}
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
    finished, heard_at = 0, time.monotonic()
    while finished < len(jobs):
        for job in itertools.islice(waiting, _IN_FLIGHT - len(flying)):
            future = client.submit(run_night, job.as_json(), pure=False)
            flying[future.key] = future, job
            future.add_done_callback(landed.put)
        progress.update(finished / len(jobs), f"{finished:,} of {len(jobs):,} nights done")
        try:
            future, job = flying.pop(landed.get(timeout=0.1).key)
        except queue.Empty:
            _check_alive(client)
            if time.monotonic() - heard_at > _PATIENCE_S:
                heard_at = time.monotonic()
                if not client.nthreads():
                    progress.warn("The scheduler has no workers. Waiting for one to start.")
            continue
        try:
            record = Record.from_json(future.result())
        except Exception as error:  # such as a night that killed one worker after another
            _check_alive(client)
            record = Record.failure(
                job.night, f"The cluster could not run it: {type(error).__name__}: {error}"
            )
        finished, heard_at = finished + 1, time.monotonic()
        yield record


def connect(address: str) -> Any:
    """A client, to be closed."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it: pip install "scratch-workbench[cluster]"'
        ) from error
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Check that it runs, and give its address as tcp://HOST:PORT."
        ) from error


def _check_alive(client: Any) -> None:
    if client.status != "running":
        raise WorkbenchError("The scheduler went away. Finished nights are kept; run again to go on.")
