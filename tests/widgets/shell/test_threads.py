"""Jobs and the window's thread. A mistake here crashes or hangs the process, often much later."""

import subprocess
import sys
import threading
import time
import weakref

from PySide6.QtWidgets import QDialog

from workbench.model.errors import CancelledError
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import main_window, settle
from workbench.widgets.shell.jobs import Job, Latest

START = """
import gc, pathlib, sys, time
from PySide6.QtCore import QTimer
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import application, main_window

app = application(offscreen=True)
preferences.keep_in(pathlib.Path(sys.argv[1]))
"""
GARBAGE_AND_A_BUSY_JOB = """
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
A_WAIT_AFTER_QT_WAS_TOLD_TO_EXIT = """
with main_window() as window:
    QTimer.singleShot(0, lambda: (app.exit(0), print(window.jobs.wait("Saving", lambda progress: "saved"))))
    app.exec()
"""


def run_alone(script, folder):
    command = [sys.executable, "-c", START + script, folder]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_a_wait_ends_even_while_the_system_shuts_the_program_down(tmp_path):
    assert run_alone(A_WAIT_AFTER_QT_WAS_TOLD_TO_EXIT, tmp_path).stdout == "saved\n"


def test_a_busy_job_does_not_collect_the_windows_garbage(tmp_path):
    done = run_alone(GARBAGE_AND_A_BUSY_JOB, tmp_path)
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


def test_an_open_dialogs_work_ends_before_the_window_goes(qapp, tmp_path):
    preferences.keep_in(tmp_path / "preferences")
    ended = threading.Event()

    def work(progress):
        try:
            for _ in range(500):
                progress.update(0)
                time.sleep(0.01)
        except CancelledError:
            ended.set()

    with main_window() as window:
        Latest(QDialog(window)).run(work, print)
    assert ended.is_set()
