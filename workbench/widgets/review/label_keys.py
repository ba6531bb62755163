"""A lab's own keys, each of which gives the selected segment a label."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from workbench.model import segment_edits
from workbench.model.document import Document
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces import labels


class LabelKeys(QObject):
    def __init__(self, owner: QWidget, workspace: Workspace) -> None:
        super().__init__(owner)
        self._owner, self._workspace = owner, workspace
        self._shortcuts: list[QShortcut] = []
        workspace.changed.connect(self._follow_edit)
        self._bind()

    def _follow_edit(self, before: Document) -> None:
        if before.settings.get(labels.LABELS) != self._workspace.document.settings.get(labels.LABELS):
            self._bind()

    def _bind(self) -> None:
        for shortcut in self._shortcuts:
            shortcut.setEnabled(False)
            shortcut.deleteLater()
        self._shortcuts = [
            QShortcut(QKeySequence(key), self._owner, partial(self._relabel, label), autoRepeat=False)
            for label, definition in labels.defined(self._workspace.document).items()
            if (key := definition.get("key"))
        ]

    def _relabel(self, label: str) -> None:
        self._workspace.service(Scoring).decide(partial(segment_edits.describe, label=label))
