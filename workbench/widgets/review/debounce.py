"""Keeps a key that bounces, or a double click, from deciding something that nobody has seen yet."""

import time

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QShortcut
from PySide6.QtWidgets import QAbstractButton

from workbench.widgets.shell.workspace import Workspace

QUIET_S = 0.2  # nobody sees a picture and answers sooner


class Debounce(QObject):
    """One for all the deciding keys, since a finger that rolls onto the next key is the same slip."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._decided_s = float("-inf")

    def guard(self, *triggers: QAction | QShortcut | QAbstractButton) -> None:
        """Call it after connecting their work, so that the wait begins when that is on the screen."""
        for trigger in triggers:
            trigger.installEventFilter(self)
            if isinstance(trigger, QAction):
                trigger.triggered.connect(self._note)
            elif isinstance(trigger, QShortcut):
                trigger.activated.connect(self._note)
            else:
                trigger.clicked.connect(self._note)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        deciding = event.type() in (QEvent.Type.Shortcut, QEvent.Type.MouseButtonDblClick)
        return deciding and time.monotonic() - self._decided_s < QUIET_S

    def _note(self) -> None:
        self._decided_s = time.monotonic()
