"""The night's outcomes, as nights.csv will have them."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QScrollArea, QWidget

from workbench.analysis.outcome import Value, known_outcomes, measure_outcomes, outcomes, scored
from workbench.widgets.shell import kit
from workbench.widgets.shell.workspace import Workspace

_CALM_MS = 150  # a run of quick edits is answered once


class OutcomesPanel(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self._workspace, self._worker = workspace, workspace.worker()
        self.caption = kit.label("", "muted", wrap=True)
        self.values = {each.key: kit.label(wrap=True) for each in outcomes() if each.listed}
        self._form = QFormLayout()
        for each in filter(lambda each: each.listed, outcomes()):
            title = kit.named(kit.label(each.title), each.title, each.definition)
            self._form.addRow(title, kit.named(self.values[each.key], each.title, each.definition))
            self._form.setRowVisible(title, False)
        body = QWidget()
        body.setLayout(kit.column(self.caption, self._form, None, margin=8))
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._calm = QTimer(self, singleShot=True, interval=_CALM_MS)
        self._calm.timeout.connect(self._measure)
        workspace.busy_checks.append(self._calm.isActive)
        workspace.closing.connect(self._calm.stop)
        workspace.changed.connect(self._outdate)

    def showEvent(self, event: QShowEvent) -> None:
        self._measure()

    def _outdate(self) -> None:
        if self.isVisible():
            self._calm.start()

    def _measure(self) -> None:
        document = self._workspace.document
        self._worker.run(lambda _: measure_outcomes(scored(document)), self._show)

    def _show(self, values: dict[str, Value]) -> None:
        known = {each.key: each.text(value) for each, value in known_outcomes(values)}
        for key, label in self.values.items():
            label.setText(known.get(key, ""))
            self._form.setRowVisible(label, key in known)
        source = f"From '{values['track']}', {values['review']}{', simulated' * bool(values['simulated'])}."
        self.caption.setText(
            f"{source} What is not listed is unknown. Point at a line for its definition."
            if values["track"]
            else "Scratching has not been scored yet. Press Detect."
        )
