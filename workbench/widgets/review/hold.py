"""Marks a segment for as long as a key is held."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent

from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace

KEY = Qt.Key.Key_H


class Hold(QObject):
    """A shortcut reports only the press, so this watches for the release, wherever the focus is."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._scoring = workspace.service(Scoring)
        self._application = QCoreApplication.instance() or self

    def press(self) -> None:
        if self._scoring.marked_s is not None:  # chosen from the menu, where there is no release
            self._release()
        else:
            self._scoring.begin_mark()
            self._application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        released = isinstance(event, QKeyEvent) and event.key() == KEY and not event.isAutoRepeat()
        if (kind == QEvent.Type.KeyRelease and released) or kind == QEvent.Type.ApplicationDeactivate:
            self._release()
        return False

    def _release(self) -> None:
        self._application.removeEventFilter(self)
        self._scoring.end_mark()
