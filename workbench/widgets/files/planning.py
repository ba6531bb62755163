"""Keeps the import dialog's timeline true to the files and corrections, off the GUI thread."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QWidget

from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.plan import Plan, Planner
from workbench.model.document import Document
from workbench.widgets.files.timeline import SourceTimeline
from workbench.widgets.shell import kit
from workbench.widgets.shell.jobs import Latest
from workbench.widgets.shell.remedies import in_window

_SHOWN_ROWS = 6


class Planning(QWidget):
    planned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.planner, self.view = Planner(), SourceTimeline()
        self.words = kit.label("", "muted", wrap=True)
        self.doubts = kit.label("", "warning", wrap=True)
        self.doubts.setMaximumHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setWidget(self.view)
        layout = kit.column(self._scroll, self.words, self.doubts)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._worker = Latest(self)
        self._asked: object = None
        self._show(None, "")

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def ask(self, paths: Sequence[Path], options: ImportOptions, session: Path, document: Document) -> None:
        asked = (list(paths), options, session)
        if asked == self._asked:
            return
        self._asked = asked
        if not paths:
            self._worker.stop()
            self._show(None, "")
            return
        self.words.setText("Finding where each file lies in time…")
        self.words.show()
        self._worker.run(
            lambda progress: self.planner.plan(paths, options, session, document, progress),
            lambda plan: self._asked is asked and self._show(plan, ""),
            lambda error: self._asked is asked and self._show(None, in_window(error).problem),
        )

    def stop(self) -> None:
        self._asked = None
        self._worker.stop()
        self.words.hide()

    def _show(self, plan: Plan | None, problem: str) -> bool:
        self.view.show_plan(plan)
        n_rows = len(self.view.rows)
        self._scroll.setFixedHeight(self.view.y_of(min(n_rows, _SHOWN_ROWS)) + 2)
        self._scroll.setVisible(bool(n_rows))
        self.words.hide()
        doubts = "\n".join(in_window(each).problem for each in plan.warnings) if plan else problem
        self.doubts.setText(doubts)
        self.doubts.setToolTip(kit.plain_tip(doubts))
        self.doubts.setVisible(bool(doubts))
        self.planned.emit()
        return True
