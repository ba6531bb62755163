"""Opening, saving and closing the window's session."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QMessageBox

from workbench.io.store.journal import journal_path
from workbench.io.store.session import Session
from workbench.model.errors import CancelledError, InputError, StorageError, WorkbenchError
from workbench.model.progress import Progress
from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.frame import Frame

KINDS = "Sessions (*.h5)"
_ELSEWHERE = "Save elsewhere…"
_RECENT = 8


def recent_sessions() -> list[Path]:
    return [Path(name) for name in preferences.get("recent", [])]


def _note_recent(path: Path) -> None:
    others = [str(other) for other in recent_sessions() if other != path]
    preferences.put("recent", [str(path), *others][:_RECENT])


class Sessions:
    def __init__(self, window: Frame, attach: Callable[[Session], None], detach: Callable[[], None]) -> None:
        self._window, self._attach, self._detach = window, attach, detach

    def is_open(self, path: Path) -> bool:
        return self._window.has_session and self._window.workspace.session.path == path.resolve()

    def try_open(self, path: Path) -> None:
        try:
            self.open(path)
        except WorkbenchError as error:
            self._window.show_error(error)

    def open(self, path: Path, *, read_only: bool = False) -> None:
        window = self._window
        if self.is_open(path) and not self.close():
            return

        def work(progress: Progress) -> tuple[Session, str]:
            try:
                return Session.open(path, read_only=read_only), ""
            except StorageError as error:
                return Session.open(path, read_only=True), str(error)

        session, reason = window.jobs.wait("Opening", work)
        if not self.close():
            session.close(save=False)
            return
        session.author = preferences.get("scorer", session.author)
        try:
            self._attach(session)
        except Exception:
            if window.has_session:
                window.workspace.memory.clear()  # the remembered view may be the cause
                self._detach()
            session.close(save=False)
            raise
        _note_recent(session.path)
        if reason:
            buttons = ("Try again", lambda: self.try_open(path)), ("Save a copy…", self.save_as)
            text = f"Read-only, as it stood at {time.strftime('%H:%M')}. {reason}"
            window.banners.post("read-only", text, *buttons, closable=False)
        elif session.has_unsaved:
            window.banners.post("recovered", "This session was not closed properly. Every edit is back.")

    def demo(self) -> None:
        def work(progress: Progress) -> Path:
            from workbench.analysis.demo import FOLDER_NAME, make_demo

            return make_demo(Path(documents) / FOLDER_NAME, progress)

        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        if self.close():
            self._window.jobs.run("Simulating a night", work, self.try_open)

    def save(self) -> None:
        window = self._window
        window.workspace.settling.emit()
        save = window.workspace.session.save
        window.jobs.run(
            "Saving", save, lambda _: window.notify("Saved."), self.offer_elsewhere, expendable=True
        )

    def save_as(self) -> bool:
        window = self._window
        session = window.workspace.session
        folder = session.path.parent if session.path.exists() else Path.home()
        path = kit.ask_save(window, "Save as", folder / f"{session.path.stem} copy.h5", KINDS)
        if path is None:
            return False
        if path.resolve() == session.path:
            raise InputError("That is the open session itself. Choose another name or folder.")
        window.workspace.settling.emit()
        if not window.jobs.stop_if_agreed():
            return False
        window.jobs.wait("Saving", lambda progress: session.save_copy(path, progress))
        with contextlib.suppress(WorkbenchError):  # the reason for saving elsewhere may still hold
            window.jobs.wait("Saving", session.save)
        self._release()
        self.open(path)
        return True

    def close(self) -> bool:
        """Save and close. False where the user chose to stay."""
        window = self._window
        if not window.has_session:
            return True
        window.workspace.playback.pause()
        window.workspace.settling.emit()
        if not window.jobs.stop_if_agreed():
            return False
        session = window.workspace.session
        if session.has_unsaved and not session.read_only:
            try:
                window.jobs.wait("Saving", session.save)
            except CancelledError:
                return False
            except WorkbenchError as error:
                if not self._leave_anyway(error, journal_path(session.path).exists()):
                    return False
        self._release()
        return True

    def offer_elsewhere(self, error: BaseException) -> None:
        if not isinstance(error, StorageError):
            self._window.show_error(error)
            return
        box = kit.message(self._window, "Not saved", str(error))
        elsewhere = box.addButton(_ELSEWHERE, QMessageBox.ButtonRole.ActionRole)
        elsewhere.clicked.connect(lambda: kit.guarded(self._window, self.save_as))

    def _release(self) -> None:
        session = self._window.workspace.session
        self._window.jobs.cancel_all()
        self._detach()
        self._window.banners.clear()
        self._window.status.clearMessage()
        session.close(save=False)

    def _leave_anyway(self, error: WorkbenchError, journal_is_there: bool) -> bool:
        leave = "Close, keeping the journal" if journal_is_there else "Close without saving"
        answer = kit.ask(self._window, "Not saved", str(error), [_ELSEWHERE, leave])
        if answer == _ELSEWHERE:
            try:
                return self.save_as()
            except WorkbenchError as again:
                return self._leave_anyway(again, journal_is_there)
        return answer == leave
