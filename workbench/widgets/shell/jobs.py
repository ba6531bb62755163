"""Work that runs off the GUI thread. Results always come back on it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer, Signal, SignalInstance
from PySide6.QtWidgets import QProgressDialog, QWidget

from workbench.model.errors import CancelledError
from workbench.model.progress import Progress
from workbench.widgets.shell import kit

_Result = TypeVar("_Result")
_POLL_MS = 80
_QUIET_WAIT_MS = 300  # a wait shorter than this shows no dialog


@dataclass(eq=False)
class Job:
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[Exception], object] | None
    fraction: float = 0.0
    text: str = ""
    warnings: list[str] = field(default_factory=list)
    expendable: bool = False  # stopping it loses nothing, so nobody is asked
    cancelled: bool = False
    result: Any = None
    error: Exception | None = None
    _thread: threading.Thread | None = None

    def cancel(self) -> None:
        self.cancelled = True

    def start(self, ended: SignalInstance) -> None:
        self._thread = threading.Thread(target=self._run, args=(ended,), name=self.title, daemon=True)
        self._thread.start()

    def join(self) -> None:
        """Whoever lets go of the job last destroys the Qt objects it holds; that must not be its thread."""
        if self._thread:
            self._thread.join()

    def _run(self, ended: SignalInstance) -> None:
        progress = Progress(
            on_update=self._update, on_warning=self.warnings.append, is_cancelled=lambda: self.cancelled
        )
        try:
            self.result = self.work(progress)
        except Exception as error:
            self.error = error
        ended.emit(self)

    def _update(self, fraction: float, text: str) -> None:
        self.fraction, self.text = fraction, text or self.text


class Jobs(QObject):
    """Long work with a progress bar and a cancel button in the status bar."""

    progressed = Signal()
    changed = Signal()  # a job started or ended
    warned = Signal(object)  # a list, since Qt would turn an `Advice` into bare text
    failed = Signal(object)
    _ended = Signal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.running: list[Job] = []
        self._window = window
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self.progressed)

    def run(
        self,
        title: str,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
        *,
        expendable: bool = False,
    ) -> Job:
        """Run `work` on a thread, then `done` here. Warnings are shown; so are errors, unless `failed`."""
        job = Job(title, work, done, failed, expendable=expendable)
        self.running.append(job)
        job.start(self._ended)
        self._poll.start()
        self.changed.emit()
        return job

    def wait(self, title: str, work: Callable[[Progress], _Result]) -> _Result:
        """Like `run`, for a step that nothing else may overtake. The window keeps painting meanwhile."""
        job = self.run(title, work, failed=lambda error: None)
        self._wait_for(job)
        if job.error:
            raise job.error
        return job.result

    def stop_if_agreed(self) -> bool:
        """End every job, after asking where work would be lost. False if the user keeps it running."""
        titles = dict.fromkeys(job.title for job in self.running if not (job.expendable or job.cancelled))
        if titles:
            text = f"Still running: {', '.join(titles)}.\n\nIf you stop now, it has to be started again."
            if kit.ask(self._window, "Stop the work?", text, ["Stop it"], "Let it finish") is None:
                return False
        self.cancel_all()
        return True

    def cancel_all(self) -> None:
        """Returns when every job has ended."""
        while self.running:
            for job in self.running:
                job.cancel()
            self._wait_for(self.running[0])

    def _wait_for(self, job: Job) -> None:
        loop = QEventLoop()
        self.changed.connect(loop.quit)

        def spin(events: QEventLoop.ProcessEventsFlag) -> None:
            if loop.exec(events) < 0:  # Qt has been told to exit, and runs no more loops
                job.join()
                QCoreApplication.sendPostedEvents(self)

        patience = QTimer(singleShot=True, interval=_QUIET_WAIT_MS)
        patience.timeout.connect(loop.quit)
        patience.start()
        while job in self.running and patience.isActive():
            spin(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        patience.stop()  # an error's traceback can keep this frame, and the timer with it
        if job in self.running:
            dialog = QProgressDialog("", "Cancel", 0, 0, self._window)
            dialog.setLabel(kit.label(f"{job.title}…"))
            dialog.setWindowTitle("Scratch Workbench")
            dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
            dialog.canceled.connect(job.cancel)
            while job in self.running:
                dialog.show()
                spin(QEventLoop.ProcessEventsFlag.AllEvents)
            dialog.hide()
            dialog.deleteLater()
        self.changed.disconnect(loop.quit)

    def _finish(self, job: Job) -> None:
        job.join()
        self.running.remove(job)
        if not self.running:
            self._poll.stop()
        try:
            if job.error:
                raise job.error
            if job.done:
                job.done(job.result)
        except Exception as error:
            if job.failed and job.error:
                job.failed(error)
            elif not isinstance(error, CancelledError):
                self.failed.emit(error)
        if job.warnings:
            self.warned.emit(list(dict.fromkeys(job.warnings)))
        self.changed.emit()


class Latest(QObject):
    """Quiet work for a view: one request runs, and only the newest of those that came meanwhile follows."""

    failed = Signal(object)
    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._next: Job | None = None
        self._current: Job | None = None
        self._is_closed = False
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def run(
        self,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        if not self._is_closed:
            self._next = Job("", work, done, failed)
            self._start()

    def close(self) -> None:
        """Stop for good: the views that a result would reach are going."""
        self._is_closed = True
        self.stop()

    def stop(self) -> None:
        self._next = None
        if self._current:
            self._current.cancel()
            self._current.join()

    def _start(self) -> None:
        if self._next and not self._current:
            self._current, self._next = self._next, None
            self._current.start(self._ended)

    def _finish(self, job: Job) -> None:
        job.join()
        self._current = None
        self._start()
        if job.cancelled or isinstance(job.error, CancelledError):
            return
        if job.error:
            (job.failed or self.failed.emit)(job.error)
        elif job.done:
            job.done(job.result)


def close_workers(parent: QObject) -> None:
    """Call it before `parent` goes, since no thread may report to an object that is gone."""
    for worker in parent.findChildren(Latest):
        worker.close()
