"""The main window. It holds the parts together; features reach them through it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMenu, QWidget

from workbench.io.store.session import Session, is_session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.widgets.shell import kit, place, preferences, theme
from workbench.widgets.shell.commands import Commands
from workbench.widgets.shell.declarations import ActionOf, FeatureOf, PanelOf
from workbench.widgets.shell.docks import Docks
from workbench.widgets.shell.frame import REMARK_MS, Frame
from workbench.widgets.shell.remedies import in_window
from workbench.widgets.shell.sessions import Sessions, recent_sessions
from workbench.widgets.shell.side_effects import SideEffects
from workbench.widgets.shell.stage import Stage
from workbench.widgets.shell.workspace import Workspace

_FRAME_SIZE = QSize(8, 32)  # room for the system's title bar, whose size is unknown until the window shows


class MainWindow(Frame):
    def __init__(self, features: Sequence[FeatureOf["MainWindow"]]) -> None:
        theme.apply()
        super().__init__()
        self._stage: Stage | None = None
        self._toolbar_views: list[QWidget] = []
        self.features = features
        self.sessions = Sessions(self, self._attach, self._detach)
        self._refusal_timer = QTimer(self, singleShot=True, interval=REMARK_MS)
        self._refusal_timer.timeout.connect(lambda: self.banners.remove("refusal"))
        self._centre = kit.column(self.banners)
        self._centre.setSpacing(0)
        holder = QWidget()
        holder.setLayout(self._centre)
        self.setCentralWidget(holder)
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() - _FRAME_SIZE).boundedTo(QSize(1600, 900)))
        self.restoreGeometry(QByteArray.fromBase64(preferences.get("geometry", "").encode()))
        panels = [panel for feature in self.features for panel in feature.panels]
        declared = [action for feature in self.features for action in feature.actions]
        toggles = [_toggle(panel) for panel in sorted(panels, key=lambda each: each.title) if panel.listed]
        self.commands: Commands[MainWindow] = Commands(self, [*toggles, *declared])
        self.docks: Docks[MainWindow] = Docks(self, panels)
        self._add_recent_menu()
        self.jobs.changed.connect(self.refresh)
        self._build_views()

    # For features

    @property
    def stage(self) -> Stage:
        assert self._stage is not None
        return self._stage

    def open_session(self, path: Path) -> None:
        self.sessions.try_open(path)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open a session, or offer to import anything else."""
        if len(paths) == 1 and (is_session(paths[0]) or paths[0].suffix == ".h5"):
            self.open_session(paths[0])
            return
        for feature in self.features:
            if feature.import_files:
                kit.guarded(self, partial(feature.import_files, self, paths))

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

    def _attach(self, session: Session) -> None:
        workspace = self._workspace = Workspace(self, session, self.jobs)
        place.recall(workspace)
        for changed in (workspace.changed, workspace.selection_changed, workspace.playback.changed):
            changed.connect(self.refresh)
        workspace.mode_changed.connect(self._follow_mode)
        workspace.changed.connect(self._follow_edit)
        workspace.said.connect(self.notify)
        workspace.failed.connect(self._show_refusal)
        SideEffects(workspace, self.banners)
        self._build_views()
        self._follow_mode()
        for feature in self.features:
            if feature.opened:
                feature.opened(self)

    def _detach(self) -> None:
        workspace = self.workspace
        workspace.playback.pause()
        workspace.settling.emit()
        self.docks.remember()
        workspace.closing.emit()
        place.keep(workspace)
        workspace.blockSignals(True)
        self._workspace = None
        self.docks.clear()
        self._build_views()
        workspace.deleteLater()

    def set_dark(self, dark: bool) -> None:
        session = self._workspace.session if self._workspace else None
        if session:
            self._detach()
        self.banners.clear(keep="read-only")
        preferences.put("dark", dark)
        theme.apply()
        self.commands.paint_icons()
        self.docks.clear(everything=True)
        if session:
            self._attach(session)
        else:
            self._build_views()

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

    def _add_recent_menu(self) -> None:
        file_menu = self.commands.menus["File"]
        menu = QMenu("Open recent", file_menu)
        file_menu.insertMenu(file_menu.actions()[1], menu)

        def fill() -> None:
            menu.clear()
            for path in recent_sessions():
                menu.addAction(kit.plain_item(str(path)), partial(self.open_session, path))
            menu.setEnabled(not menu.isEmpty())

        file_menu.aboutToShow.connect(fill)

    def _build_views(self) -> None:
        for old in filter(None, (self._stage, *self._toolbar_views)):
            old.hide()
            old.deleteLater()
        self._stage, self._toolbar_views = None, []
        self.refresh()
        views = sorted((view for each in self.features for view in each.views), key=lambda view: view.order)
        middle = "stage" if self.has_session else "start"
        self._stage = Stage({view.id: view.build(self) for view in views if view.place == middle})
        self._centre.addWidget(self._stage, 1)
        self._stage.setFocus()
        for view in views:
            if view.place == "toolbar" and self.has_session:
                self._toolbar_views.append(view.build(self))
                self.commands.toolbar_middle.addWidget(self._toolbar_views[-1])

    def _follow_mode(self) -> None:
        self.refresh()
        step = self.workspace.step
        self.stage.show_only({view.id for each in self.features for view in each.views if step in view.steps})
        self.docks.follow()
        self.banners.remove("blind")
        if blind := self.workspace.blind:
            self.banners.clear(keep="read-only")  # a detector's warnings and the guide tell of its results
            text = f"Scoring '{blind.track}' blind. Play, and hold H while scratching lasts."
            self.banners.post(
                "blind", text, ("Finish", self.commands.actions["tracks.blind"].trigger), closable=False
            )
        self._advise()

    def _follow_edit(self, before: Document) -> None:
        now = self.workspace.document
        if before.sources is not now.sources or before.channels is not now.channels:
            self.docks.follow()
        self._advise()

    def _advise(self) -> None:
        advisers = [feature.advice for feature in self.features if feature.advice and not self.blind]
        self.banners.advise([advice for adviser in advisers for advice in adviser(self.workspace)])

    def _show_refusal(self, error: BaseException) -> None:
        if isinstance(error, InputError):  # a slip of the keys should not need a dialog dismissed
            self.banners.post("refusal", in_window(error))
            self._refusal_timer.start()
        else:
            self.sessions.offer_elsewhere(error)


def _toggle(panel: PanelOf[MainWindow]) -> ActionOf[MainWindow]:
    return ActionOf(
        id=f"panel.{panel.id}",
        text=panel.title,
        menu="View/Panels",
        icon=panel.icon,
        tip=f"Show or hide the panel '{panel.title}'",
        order=60,
        needs_session=panel.needs_session,
        while_blind=panel.while_blind,
        run=lambda window: window.docks.toggle(panel.id),
    )
