"""The video panel, and the same panel as a window of its own."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QContextMenuEvent,
    QGuiApplication,
    QHideEvent,
    QKeyEvent,
    QKeySequence,
    QShowEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from workbench.analysis.video.motion import motion_region
from workbench.io.video.linking import cameras_of, parts_of, video_of
from workbench.model.records import Setting
from workbench.model.synced import WORDS, sync_states
from workbench.widgets.shell import kit
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.video import tasks
from workbench.widgets.video.controls import tone_popup
from workbench.widgets.video.feed import Feed
from workbench.widgets.video.picture import PictureView

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_ZOOMS = Setting("zooms", dict[str, tuple[float, float, float]])  # zoom, and the centre's x and y

_STALE_MS = 150


class VideoPanel(QWidget):
    def __init__(self, window: "MainWindow", feed: Feed | None = None) -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self.feed = feed or self._workspace.service(Feed)
        self.picture = PictureView()
        self.notice = kit.hint("")
        self.relink = kit.button("Relink…", self._relink, "Show where the video is now", primary=True)
        self.skip = kit.button("Go to the video", self._skip, "Move the cursor to the nearest frame")
        self.picture.setLayout(
            kit.column(None, self.notice, kit.row(None, self.relink, self.skip, None), None)
        )
        self.cameras = kit.combo("Camera")
        self.caption = kit.Line("muted")
        self.sync_state = kit.named(kit.label(), "State of the sync")
        self._states = sync_states(self._workspace.document)
        self.tone_button = kit.icon_button("brightness-6", "Brightness and contrast", self.adjust_tone)
        self._bar = kit.row(self.cameras, self.caption, self.sync_state, self.tone_button)
        self._bar.setContentsMargins(4, 0, 2, 0)
        self._bar.setSpacing(2)
        self._bar.insertSpacing(1, 4)
        for action_id in () if feed else ("video.back", "video.forward"):
            self._bar.insertWidget(self._bar.count() - 1, window.commands.button(action_id, text=False))
        for action_id in () if feed else ("video.region", "video.sound", "sync.show", "video.screen"):
            self._bar.addWidget(window.commands.button(action_id, text=False))
        layout = kit.column(self.picture, self._bar)
        layout.setSpacing(0)
        self.setLayout(layout)
        self._patience = QTimer(self, singleShot=True, interval=_STALE_MS)
        self._patience.timeout.connect(self._doubt)
        self.cameras.activated.connect(lambda: self.feed.set_camera(self.cameras.currentData()))
        self.picture.view_changed.connect(self._follow_view)
        self.picture.region_drawn.connect(lambda region: tasks.measure(window, region, self.feed.camera))
        self.feed.changed.connect(self._show)
        self.feed.camera_changed.connect(self._follow_camera)
        self._workspace.changed.connect(self._follow_region)
        self._workspace.timeline.cursor_moved.connect(self._wait)
        self._follow_camera()

    def adjust_tone(self) -> QMenu:
        return tone_popup(self.tone_button, self.feed)

    def showEvent(self, event: QShowEvent) -> None:
        self.feed.set_width(self.picture.useful_width)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._window.has_session and self._window.workspace is self._workspace:
            self.feed.set_width(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._window.commands.menus["Video"].popup(event.globalPos())

    def _follow_camera(self) -> None:
        cameras, self._states = cameras_of(self._workspace.document), sync_states(self._workspace.document)
        kit.fill(self.cameras, cameras, self.feed.camera)
        self.cameras.setVisible(len(cameras) > 1)
        zoom, x, y = (self._workspace.memory.get(_ZOOMS) or {}).get(self.feed.camera, (1.0, 0.5, 0.5))
        self.picture.look(zoom, QPointF(x, y))
        self._follow_region()
        self._show()

    def _follow_view(self) -> None:
        picture = self.picture
        view = (picture.zoom, picture.centre.x(), picture.centre.y())
        memory = self._workspace.memory
        memory.put(_ZOOMS, (memory.get(_ZOOMS) or {}) | {self.feed.camera: view})
        if self.isVisible():
            self.feed.set_width(picture.useful_width)

    def _follow_region(self) -> None:
        region = motion_region(self._workspace.document, self.feed.camera)
        if region != self.picture.region:
            self.picture.region = region
            self.picture.update()

    def _wait(self) -> None:
        if not self._patience.isActive():
            self._patience.start()

    def _doubt(self) -> None:
        if self.feed.busy and not self._workspace.playback.playing:
            self.picture.mark_stale()

    def _show(self) -> None:
        answer, has_video = self.feed.answer, bool(self.feed.camera)
        self.picture.show_image(self.feed.image)
        self._patience.stop()
        if self.feed.busy:
            self._patience.start()
        is_gap = answer is None and not self.feed.busy and self.isVisible()
        notice = answer.problem if answer else "The camera did not film this moment." * is_gap
        self.notice.setText(
            notice if has_video else "There is no video yet. Drop one on the window to add it."
        )
        self.notice.setVisible(bool(self.notice.text()))
        self.relink.setVisible(bool(answer and answer.problem))
        self.skip.setVisible(is_gap and has_video)
        if answer is None:
            self.caption.setText("")
            self.sync_state.clear()
            return
        source = answer.request.place.source
        frame = f"Frame {answer.number + 1:,} of {video_of(source).n_frames:,} · " * (not answer.problem)
        self.caption.say(f"{frame}{source.name}")
        state = self._states.get(source.id)
        self.sync_state.setText("" if state is None else "synced" if state else "⚠ not synced")
        self.sync_state.setToolTip("" if state is None else WORDS[state].capitalize())

    def _relink(self) -> None:
        if self.feed.answer:
            tasks.ask_relink(self._window, self.feed.answer.request.place.source)

    def _skip(self) -> None:
        cursor_s = self._workspace.timeline.cursor_s
        parts = parts_of(self._workspace.document, self.feed.camera)
        self.feed.step(1 if parts[-1].clock.offset_s > cursor_s else -1)


class VideoWindow(VideoPanel):
    """Fills another screen if there is one. With several cameras it shows the next, beside the panel's."""

    def __init__(self, window: "MainWindow") -> None:
        workspace = window.workspace
        super().__init__(window, workspace.service(_SecondFeed))
        self.setParent(window, Qt.WindowType.Window)
        self.setWindowTitle(f"Video – {workspace.session.path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # Every key works here too, except that Esc closes this window.
        self.addActions([each for each in window.actions() if QKeySequence("Esc") not in each.shortcuts()])
        self._bar.addWidget(kit.icon_button("fullscreen", "Fill the screen, or stop", self._toggle_full))
        self._bar.addWidget(kit.icon_button("close", "Close this window", self.close))
        cameras, shown = cameras_of(workspace.document), workspace.service(Feed).camera
        self.feed.set_camera(cameras[(cameras.index(shown) + 1) % len(cameras)])
        self._replaces_panel = len(cameras) == 1 and window.docks.is_open("video")
        if self._replaces_panel:
            window.docks.toggle("video")
        workspace.closing.connect(self._leave)
        self.resize(960, 600)
        other = next((screen for screen in QGuiApplication.screens() if screen is not window.screen()), None)
        if other:
            self.setGeometry(other.availableGeometry())
            self._toggle_full()
        self.show()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._replaces_panel:
            self._window.docks.show("video")

    def _leave(self) -> None:
        self._replaces_panel = False
        self.close()

    def _toggle_full(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)


class _SecondFeed(Feed):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "second_camera")
