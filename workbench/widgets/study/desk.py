"""The window's study. It outlasts sessions, so that a run goes on while its first nights are reviewed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QFileDialog

from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.version import __version__
from workbench.study.results import Study, next_for_a_person, open_study, refreshed
from workbench.study.rows import NightRow
from workbench.widgets.shell import preferences
from workbench.widgets.shell.jobs import Latest

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_LAST = "study"  # the preference that holds the latest folder of results
_LOOK_MS = 1500


class _Seen(NamedTuple):
    path: Path | None
    revision: str | None
    running: bool


class Desk(QObject):
    changed = Signal()

    @classmethod
    def of(cls, window: "MainWindow") -> "Desk":
        return window.findChild(cls) or cls(window)

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.study: Study | None = None
        self.rows: list[NightRow] = []
        self.fraction, self.doing = 0.0, ""
        self._out: Path | None = None
        self._cancelled = False
        self._runner, self._reader = Latest(self), Latest(self)
        self._look = QTimer(self, interval=_LOOK_MS)
        self._look.timeout.connect(self._look_again)
        self._seen = _Seen(None, None, False)
        window.installEventFilter(self)
        self._look.start()

    @property
    def running(self) -> bool:
        return self._runner.busy

    @property
    def last(self) -> Path | None:
        """The folder of results that this user had open before."""
        name = preferences.get(_LAST, "")
        return Path(name) if name else None

    @property
    def current(self) -> NightRow | None:
        """The night that is open in the window."""
        if self.study is None or not self._window.has_session:
            return None
        path = self._window.workspace.session.path
        alike = (row for row in self.rows if row.session.endswith(path.name))
        return next((row for row in alike if self.study.session_of(row) == path), None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide and not event.spontaneous():  # closed, not minimised
            self._look.stop()
            self._runner.stop()
            self._reader.stop()
        return False

    def ask_open(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(
            self._window, "Open a study's results", str(self.last or "")
        ):
            self.open(Path(chosen))

    def open(self, out: Path) -> None:
        self._refuse_while_running()
        self._adopt(self._window.jobs.wait("Reading the study", lambda progress: open_study(out, progress)))
        self._window.docks.show("study")

    def run(self, out: Path, work: Callable[[Progress], Study]) -> None:
        self._refuse_while_running()
        self._reader.stop()
        self._out, self._cancelled, self.fraction, self.doing = out.resolve(), False, 0.0, "Starting"
        if self.study and self.study.out != self._out:
            self.study, self.rows = None, []
        warnings: list[str] = []

        def note(fraction: float, text: str) -> None:
            self.fraction, self.doing = fraction, text or self.doing

        def watched(progress: Progress) -> Study:
            stopped = lambda: self._cancelled or progress.is_cancelled()  # noqa: E731
            return work(Progress(on_update=note, on_warning=warnings.append, is_cancelled=stopped))

        def done(study: Study) -> None:
            self._reader.stop()
            self._adopt(study)
            self._window.notify(f"The study's tables and report are in {study.out}.")
            if warnings:
                self._window.warn("\n".join(warnings))

        def failed(error: Exception) -> None:
            self.changed.emit()
            self._window.show_error(error)

        self._runner.run(watched, done, failed)
        self._window.docks.show("study")
        self.changed.emit()

    def update(self) -> None:
        """Run the study again, on this computer: new nights are added, and the outputs follow the review."""
        from workbench.study.batch import run_plan

        study = self._needed()
        plan = replace(study.plan, version=__version__)
        self.run(
            study.out,
            lambda progress: run_plan(
                study.folder, study.out, plan, sheet=study.sheet, baseline=study.baseline, progress=progress
            ),
        )

    def cancel(self) -> None:
        self._cancelled = True

    def open_night(self, row: NightRow) -> None:
        if not row.session:
            raise InputError(f"{row.night}: {row.message}")
        if self.current is None or self.current.night != row.night:
            self._window.open_session(self._needed().session_of(row))
        self.changed.emit()

    def open_next(self) -> None:
        study, current = self._needed(), self.current
        self._reader.stop()
        self._adopt(self._window.jobs.wait("Reading the study", lambda progress: refreshed(study, progress)))
        if row := next_for_a_person(self.rows, current.night if current else None):
            self.open_night(row)
        else:
            self._window.notify(f"No {'other ' * bool(current)}night needs a person.")

    def _needed(self) -> Study:
        if self.study is None:
            raise InputError("No study is open. Run a folder of nights, or open a study's results.")
        return self.study

    def _refuse_while_running(self) -> None:
        if self.running:
            raise InputError("A study is running. Wait for it, or cancel it in the Study panel.")

    def _adopt(self, study: Study, rows: list[NightRow] | None = None) -> None:
        if rows is None or study.out == self._out:
            self.study, self.rows, self._out = study, rows or study.rows, study.out
            preferences.put(_LAST, str(study.out))
            self.changed.emit()

    def _look_again(self) -> None:
        """Follow the nights that a run finishes, and the review of the open one."""
        window, study, out, running = self._window, self.study, self._out, self.running
        session = window.workspace.session if window.has_session else None
        seen = _Seen(session.path, session.revision, running) if session else _Seen(None, None, running)
        if out is None or self._reader.busy or (seen == self._seen and not running):
            return
        before, self._seen, current = self._seen, seen, self.current
        only = [current.night] if current and before.path == seen.path else None

        def work(progress: Progress) -> tuple[Study, list[NightRow]]:
            found = (
                open_study(out, progress)
                if running or before.running or not study
                else refreshed(study, progress, only)
            )
            return found, found.rows

        # Early in a run there is nothing to read yet.
        self._reader.run(work, lambda found: self._adopt(*found), lambda error: None)
