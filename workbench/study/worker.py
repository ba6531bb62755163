"""A process that runs the nights it is handed, one JSON line in and JSON lines out."""

import json
import os
import queue
import signal
import threading

from workbench.model.errors import CancelledError
from workbench.model.progress import Progress


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl+C and ends this tidily
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "w", encoding="ascii", buffering=1)
    os.dup2(2, 1)
    # On Windows, loading a library can hang while another thread waits on standard input itself.
    orders = os.fdopen(os.dup(0), encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: queue.SimpleQueue[str] = queue.SimpleQueue()
    hung_up = threading.Event()

    def listen() -> None:
        for line in orders:
            jobs.put(line)
        hung_up.set()  # also when the parent was killed
        jobs.put("")

    threading.Thread(target=listen, daemon=True).start()
    from workbench.study.night import run_night

    def report(fraction: float, text: str) -> None:
        print(json.dumps({"done": fraction}), file=answers)

    progress = Progress(on_update=report, is_cancelled=hung_up.is_set)
    try:
        while job := jobs.get():
            print(json.dumps({"record": run_night(job, progress)}), file=answers)
    except (CancelledError, BrokenPipeError):
        return


if __name__ == "__main__":
    main()
