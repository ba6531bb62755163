"""A lab's own keys, each of which gives the selected segment a label."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from workbench.model import segment_edits
from workbench.model.document import Document
from workbench.widgets.review.debounce import Debounce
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
        if labels.LABELS.changed(before, self._workspace.document):
            self._bind()

    def _bind(self) -> None:
        for shortcut in self._shortcuts:
            shortcut.setEnabled(False)
            shortcut.deleteLater()
        # Where this user and the session give one key to two labels, Qt would run neither.
        defined = labels.defined(self._workspace.document)
        self._shortcuts = [
            QShortcut(
                QKeySequence(key),
                self._owner,
                partial(self._relabel, label),
                autoRepeat=False,
                context=Qt.ShortcutContext.ApplicationShortcut,  # the video's own window too
            )
            for key, label in {each.get("key"): label for label, each in defined.items()}.items()
            if key
        ]
        self._workspace.service(Debounce).guard(*self._shortcuts)

    def _relabel(self, label: str) -> None:
        self._workspace.service(Scoring).decide(partial(segment_edits.describe, label=label))
