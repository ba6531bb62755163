"""Marks a segment for as long as a key is held."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent

from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace

KEY = Qt.Key.Key_H
_TICK_MS = 15
_TICKS = 14  # a fifth of a second. Counted, so that one slow frame cannot use up the wait
_SLIP_S = 0.5  # of playing; more than can pass in that wait


class Hold(QObject):
    """A shortcut reports only the press, so this watches for the release, wherever the focus is.

    X11 and remote desktops repeat a held key as releases and presses, which Qt does not always recognise.
    A finger slips, too. So a release counts only when no press follows at once.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._scoring, self._timeline = workspace.service(Scoring), workspace.timeline
        self._playback = workspace.playback
        self._application = QCoreApplication.instance() or self
        self._released_s, self._ticks = 0.0, 0
        self._doubt = QTimer(self, interval=_TICK_MS)
        self._doubt.timeout.connect(self._tick)
        workspace.settling.connect(self._settle)

    def press(self) -> None:
        if abs(self._timeline.cursor_s - self._released_s) > _SLIP_S * self._playback.speed:
            self._settle()  # the cursor has jumped, so this is another bout
        if self._doubt.isActive():
            self._doubt.stop()
        elif self._scoring.marked_s is not None:  # chosen from the menu, where there is no release
            self._release()
            self._settle()
        else:
            self._scoring.begin_mark()
            self._application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == KEY:
            if event.isAutoRepeat():
                self._doubt.stop()
            elif event.type() == QEvent.Type.KeyRelease:
                self._release()
        elif event.type() == QEvent.Type.ApplicationDeactivate:
            self._release()
        return False

    def _release(self) -> None:
        self._released_s, self._ticks = self._timeline.cursor_s, 0
        self._doubt.start()

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks >= _TICKS:
            self._settle()

    def _settle(self) -> None:
        if self._doubt.isActive():
            self._doubt.stop()
            self._application.removeEventFilter(self)
            self._scoring.end_mark(self._released_s)
