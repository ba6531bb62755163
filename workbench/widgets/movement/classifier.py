"""Shiba's classifier: choose the sessions, learn the threshold, read the held-out scores."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
)

from workbench.algorithms.movement.shiba import PERIOD_S
from workbench.analysis.movement.classifier import (
    PERIOD_RANGE_S,
    Classification,
    ClassifierOptions,
    classify_turnovers,
)
from workbench.model.errors import InputError
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class ClassifierDialog(QDialog):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.setWindowTitle("Shiba's turnover classifier")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window = window
        self._paths: list[Path] = []
        self._result: Classification | None = None
        self._closed = False
        self.sessions = kit.tidy_table(QTableWidget(0, 2), "Sessions")
        self.sessions.setHorizontalHeaderLabels(["Session", "Subject (double-click to change)"])
        self.sessions.setColumnWidth(0, 300)
        self.sessions.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked | QAbstractItemView.EditTrigger.EditKeyPressed
        )
        self.track = kit.named(QLineEdit(), "Labels", "The name of the track that labels the turnovers.")
        self.track.setPlaceholderText("the reference, else the movements")
        self.period = kit.named(QDoubleSpinBox(), "Period", "The paper's periods last 30 s.")
        self.period.setRange(*PERIOD_RANGE_S)
        self.period.setDecimals(0)
        self.period.setSuffix(" s")
        self.period.setValue(PERIOD_S)
        self.threshold = kit.named(QLineEdit(), "Threshold", "A threshold from elsewhere needs no labels.")
        self.threshold.setPlaceholderText("learn it")
        self.rest_only = kit.named(
            QCheckBox("Rest periods only"),
            "Rest periods only",
            "Leave out periods with other labelled events.",
        )
        self.remove_offset = kit.named(
            QCheckBox("Remove the sensors' offset"), "Remove offset", "The paper does not, so its sum creeps."
        )
        self.run_button = kit.button(
            "Classify", self._run, "Score every period of these sessions.", primary=True
        )
        self.export_button = kit.button("Export periods…", self._export, "Write each period's C_M and class.")
        self.export_button.setEnabled(False)
        self.scores = kit.tidy_table(QTableWidget(), "Scores")
        self.remarks = kit.label(
            "Add a labelled session for each subject, then press Classify.", "muted", wrap=True
        )
        form = QFormLayout()
        form.addRow("Labels", self.track)
        form.addRow("Period", kit.row(self.period, self.rest_only, self.remove_offset, None))
        form.addRow("Threshold", self.threshold)
        choosing = kit.row(
            kit.button("Add sessions…", self._ask, "Each needs a right and a left piezo."),
            kit.button("Remove", self._remove, "Take the chosen session off the list."),
            None,
        )
        closing = kit.row(self.export_button, None, kit.button("Close", self.close), self.run_button)
        self.setLayout(
            kit.column(self.sessions, choosing, form, self.scores, self.remarks, closing, margin=14)
        )
        self.resize(720, 600)
        self.finished.connect(lambda: setattr(self, "_closed", True))
        if window.has_session:
            self.add([window.workspace.session.path])

    def add(self, paths: list[Path]) -> None:
        for path in dict.fromkeys(path.resolve() for path in paths):
            if path in self._paths:
                continue
            # Studies often keep each person's night, under one name, in a folder of their own.
            repeated = path.stem in (other.stem for other in self._paths)
            session = QTableWidgetItem(f"{path.parent.name}/{path.name}")
            session.setToolTip(kit.plain_tip(str(path)))
            session.setFlags(session.flags() & ~Qt.ItemFlag.ItemIsEditable)
            row = len(self._paths)
            self._paths.append(path)
            self.sessions.insertRow(row)
            self.sessions.setItem(row, 0, session)
            self.sessions.setItem(row, 1, QTableWidgetItem(session.text() if repeated else path.stem))

    def _ask(self) -> None:
        self.add(kit.ask_open(self, "Add sessions", "Sessions (*.h5)"))

    def _remove(self) -> None:
        if (row := self.sessions.currentRow()) >= 0:
            self.sessions.removeRow(row)
            del self._paths[row]

    def _run(self) -> None:
        text = self.threshold.text().strip()
        try:
            threshold = float(text.replace(",", ".")) if text else None
        except ValueError:
            raise InputError(f"'{text}' is no threshold. Give a number, or leave it empty.") from None
        options = ClassifierOptions(
            track=self.track.text().strip() or None,
            period_s=self.period.value(),
            rest_only=self.rest_only.isChecked(),
            remove_offset=self.remove_offset.isChecked(),
            threshold=threshold,
        )
        paths = list(self._paths)
        subjects = [item.text() for row in range(len(paths)) if (item := self.sessions.item(row, 1))]
        self._window.jobs.run(
            "Classifying turnovers",
            lambda progress: classify_turnovers(paths, subjects=subjects, options=options, progress=progress),
            self._show,
        )

    def _show(self, result: Classification) -> None:
        if self._closed:
            return
        self._result = result
        header, rows = result.table()
        self.scores.setColumnCount(len(header))
        self.scores.setRowCount(len(rows))
        self.scores.setHorizontalHeaderLabels(header)
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.scores.setItem(row, column, QTableWidgetItem(text))
        self.scores.resizeColumnsToContents()
        self.scores.scrollToBottom()
        self.remarks.setText(" ".join(result.remarks()))
        self.export_button.setEnabled(True)

    def _export(self) -> None:
        result = self._result
        folder = self._paths[0].parent if self._paths else Path.home()
        path = result and kit.ask_save(self, "Export periods", folder / "periods.csv", "CSV (*.csv)")
        if result and path:
            if path.resolve() in self._paths:
                raise InputError(f"{path} is one of the sessions. Choose another name.")
            result.write_periods(path)
