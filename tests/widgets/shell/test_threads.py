"""Qt objects must die on the window's thread. Breaking that crashes the process, often much later."""

import subprocess
import sys
import threading
import time
import weakref

from workbench.widgets.shell.application import settle
from workbench.widgets.shell.jobs import Job

GARBAGE_AND_A_BUSY_JOB = """
import gc, pathlib, sys, time
from PySide6.QtCore import QTimer
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import application, main_window

app = application(offscreen=True)
preferences.keep_in(pathlib.Path(sys.argv[1]))
with main_window() as window:
    garbage = [QTimer(interval=20)]
    garbage[0].start()
    garbage.append(garbage)
    del garbage
    window.jobs.wait("Allocating", lambda progress: len([[] for _ in range(300_000)]))
    time.sleep(0.03)
    app.processEvents()
print("automatic again:", gc.isenabled())
"""


def test_a_busy_job_does_not_collect_the_windows_garbage(tmp_path):
    command = [sys.executable, "-c", GARBAGE_AND_A_BUSY_JOB, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert "another thread" not in done.stderr
    assert (done.returncode, done.stdout) == (0, "automatic again: True\n")


def test_what_only_a_job_holds_is_let_go_on_the_windows_thread(window, monkeypatch):
    class Work:
        def __call__(self, progress):
            pass

    run = Job._run
    monkeypatch.setattr(Job, "_run", lambda *given: (run(*given), time.sleep(0.2)))  # slow to end

    threads, work = [], Work()
    weakref.finalize(work, lambda: threads.append(threading.current_thread()))
    window.jobs.run("Working", work)
    del work
    settle(window)
    assert threads == [threading.main_thread()]
