"""The main window. It holds the parts together; features reach them through it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from workbench.io.store.session import Session, is_session
from workbench.model.document import Document
from workbench.model.errors import CancelledError, InputError, WorkbenchError
from workbench.widgets.shell import actions, crash, guide, kit, memory, preferences, theme
from workbench.widgets.shell.commands import Commands
from workbench.widgets.shell.docks import Docks
from workbench.widgets.shell.feature import find_features
from workbench.widgets.shell.jobs import Jobs
from workbench.widgets.shell.notices import Banners, StatusBar
from workbench.widgets.shell.sessions import Sessions
from workbench.widgets.shell.side_effects import SideEffects
from workbench.widgets.shell.stage import Stage
from workbench.widgets.shell.welcome import Welcome
from workbench.widgets.shell.workspace import Workspace

_REMARK_MS = 6000
_FRAME_SIZE = QSize(8, 32)  # room for the system's title bar, whose size is unknown until the window shows


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme.apply()
        self._workspace: Workspace | None = None
        self._page: QWidget | None = None
        self.features = find_features()
        self.jobs: Jobs = Jobs(self)
        self.sessions: Sessions = Sessions(self)
        self.banners = Banners()
        self._refusal_timer = QTimer(self, singleShot=True, interval=_REMARK_MS)
        self._refusal_timer.timeout.connect(lambda: self.banners.remove("refusal"))
        self.status = StatusBar(self.jobs)
        self._centre = kit.column(self.banners)
        self._centre.setSpacing(0)
        holder = QWidget()
        holder.setLayout(self._centre)
        self.setCentralWidget(holder)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(theme.icon("bed-outline", theme.LIGHT.accent))
        self.resize((self.screen().availableSize() - _FRAME_SIZE).boundedTo(QSize(1600, 900)))
        self.restoreGeometry(QByteArray.fromBase64(preferences.get("geometry", "").encode()))
        panels = [panel for feature in self.features for panel in feature.panels]
        declared = [action for feature in self.features for action in feature.actions]
        self.commands = Commands(self, [*actions.ACTIONS, *actions.panel_actions(panels), *declared])
        self.docks: Docks = Docks(self, panels)
        actions.add_recent_menu(self)
        self.jobs.changed.connect(self.refresh)
        self.jobs.warned.connect(self.warn)
        self.jobs.failed.connect(self.show_error)
        self._show_page(Welcome(self))

    # For features

    @property
    def has_session(self) -> bool:
        return self._workspace is not None

    @property
    def workspace(self) -> Workspace:
        assert self._workspace is not None, "no session is open"
        return self._workspace

    @property
    def stage(self) -> Stage:
        assert isinstance(self._page, Stage), "no session is open"
        return self._page

    @property
    def busy(self) -> bool:
        checks = self._workspace.busy_checks if self._workspace else []
        return bool(self.jobs.running) or any(check() for check in checks)

    def open_session(self, path: Path) -> None:
        try:
            self.sessions.open(path)
        except WorkbenchError as error:
            self.show_error(error)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open a session, or offer to import anything else."""
        if len(paths) == 1 and (is_session(paths[0]) or paths[0].suffix == ".h5"):
            self.open_session(paths[0])
        else:
            from workbench.widgets.files.importing import import_dialog

            kit.guarded(self, lambda: import_dialog(self, list(paths)))

    def notify(self, text: str) -> None:
        """A passing remark in the status bar."""
        self.status.showMessage(text, _REMARK_MS)

    def warn(self, text: str) -> None:
        """A banner that stays until it is dismissed."""
        self.banners.post("warning", text)

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, CancelledError):
            self.notify("Cancelled.")
        elif isinstance(error, WorkbenchError):
            kit.message(self, "Scratch Workbench", str(error))
        else:
            crash.report(self, error)

    def refresh(self) -> None:
        """Bring the actions, the title and the status up to date."""
        self.commands.refresh()
        if self._workspace is None:
            self.setWindowTitle("Scratch Workbench")
            self.status.state.setText("")
            return
        session = self._workspace.session
        notes = " (simulated)" * session.document.simulated + " (read-only)" * session.read_only
        self.setWindowTitle(f"{session.path.name}{notes} – Scratch Workbench")
        self.status.state.setText(
            "Read-only" if session.read_only else f"{session.author} · every edit is kept"
        )

    # The session's comings and goings

    def attach(self, session: Session) -> None:
        workspace = self._workspace = Workspace(self, session, self.jobs)
        memory.recall(workspace)
        for changed in (workspace.changed, workspace.selection_changed, workspace.playback.changed):
            changed.connect(self.refresh)
        workspace.mode_changed.connect(self._follow_mode)
        workspace.changed.connect(self._follow_sources)
        workspace.said.connect(self.notify)
        workspace.failed.connect(self._show_refusal)
        SideEffects(workspace, self.banners)
        self._show_page(Stage(self))
        self.docks.open_usual()
        self._show_blind()
        guide.offer(self)

    def detach(self) -> None:
        workspace = self.workspace
        workspace.playback.pause()
        workspace.settling.emit()
        self.docks.remember()
        workspace.closing.emit()
        memory.keep(workspace)
        workspace.blockSignals(True)
        self._workspace = None
        self.docks.clear()
        self._show_page(Welcome(self))
        workspace.deleteLater()

    def set_dark(self, dark: bool) -> None:
        session = self._workspace.session if self._workspace else None
        if session:
            self.detach()
        self.banners.clear(keep="read-only")
        preferences.put("dark", dark)
        theme.apply()
        self.commands.paint_icons()
        self.docks.clear(everything=True)
        if session:
            self.attach(session)
        else:
            self._show_page(Welcome(self))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.jobs.stop_if_agreed() and self.sessions.close():
            preferences.put("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        else:
            event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """An Enter that a panel's field passes on gives the letters back to scoring."""
        if self.has_session and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.stage.setFocus()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        QTimer.singleShot(0, self, lambda: self.open_files(paths))  # lets the file manager go first

    def _show_page(self, page: QWidget) -> None:
        if self._page:
            self._page.hide()
            self._page.deleteLater()
        self._page = page
        self._centre.addWidget(page, 1)
        page.setFocus()
        self.refresh()

    def _follow_mode(self) -> None:
        self.docks.follow_mode()
        self._show_blind()
        self.refresh()

    def _show_blind(self) -> None:
        self.banners.remove("blind")
        if blind := self.workspace.blind:
            self.banners.clear(keep="read-only")  # a detector's warnings and the guide tell of its results
            text = f"Scoring '{blind.track}' blind. Play, and hold H while scratching lasts."
            self.banners.post(
                "blind", text, ("Finish", self.commands.actions["tracks.blind"].trigger), closable=False
            )

    def _follow_sources(self, before: Document) -> None:
        if len(before.sources) != len(self.workspace.document.sources):
            self.docks.open_usual()

    def _show_refusal(self, error: BaseException) -> None:
        if isinstance(error, InputError):  # a slip of the keys should not need a dialog dismissed
            self.banners.post("refusal", str(error))
            self._refusal_timer.start()
        else:
            self.sessions.offer_elsewhere(error)
