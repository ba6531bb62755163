"""Running nights on this machine's cores.

The workers are fresh interpreters of their own and not a multiprocessing pool: a pool fails every night in
flight when one worker dies, and runs the caller's script again unless that guards its main code.
"""

import collections
import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence

from workbench.model.progress import Progress
from workbench.study.job import Job
from workbench.study.records import Record

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")
_GRACE_S = 5.0

Lines = queue.SimpleQueue[tuple["Worker", str]]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """Its lines arrive in the queue; an empty one says that it has ended."""

    def __init__(self, lines: Lines, threads: int) -> None:
        environment = dict.fromkeys(_THREAD_LIMITS, str(threads)) | dict(os.environ)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "workbench.study.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.stderr else subprocess.DEVNULL,
            env=environment | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            encoding="ascii",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.done = 0.0
        threading.Thread(target=self._listen, args=(lines,), daemon=True).start()

    def _listen(self, lines: Lines) -> None:
        assert self.process.stdout
        with self.process.stdout:
            for line in self.process.stdout:
                if line.startswith("{") and line.endswith("\n"):
                    lines.put((self, line))
        lines.put((self, ""))

    def give(self, job: Job) -> None:
        self.done = 0.0
        with contextlib.suppress(OSError):  # it has died, which its last line will say
            print(job.as_json(), file=self.process.stdin, flush=True)

    def dismiss(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def wait(self) -> int:
        try:
            return self.process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()


def run_locally(
    jobs: Sequence[Job], workers: int | None, progress: Progress
) -> Generator[Record, None, None]:
    """Yield each night's record as it is finished."""
    count = min(workers or usable_cores(), len(jobs))
    waiting = collections.deque(jobs)
    lines: Lines = queue.SimpleQueue()
    busy: dict[Worker, Job] = {}
    started: list[Worker] = []

    def employ(worker: Worker) -> None:
        if waiting:
            busy[worker] = waiting.popleft()
            worker.give(busy[worker])
        else:
            worker.dismiss()

    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                started.append(Worker(lines, max(usable_cores() // count, 1)))
                employ(started[-1])
            finished = len(jobs) - len(waiting) - len(busy)
            under_way = sum(worker.done for worker in busy)
            progress.update((finished + under_way) / len(jobs), f"{finished:,} of {len(jobs):,} nights done")
            try:
                worker, line = lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if worker not in busy:
                continue
            said = json.loads(line or "{}")
            if "done" in said:
                worker.done = said["done"]
            elif "record" in said:
                del busy[worker]
                employ(worker)
                yield Record.from_json(said["record"])
            else:
                worker.dismiss()
                message = (
                    f"Its worker stopped with code {worker.wait()}, perhaps for lack of memory. "
                    "Run again, with fewer --jobs if it recurs."
                )
                yield Record.failure(busy.pop(worker).night, message)
    finally:
        for worker in started:
            worker.dismiss()
        for worker in started:
            worker.wait()
