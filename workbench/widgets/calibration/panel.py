"""The stored calibration, the ringing that it was read from, and the signal check."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from workbench.algorithms.calibration.ringing import Ringing
from workbench.analysis.calibration.stored import (
    CALIBRATION,
    SIGNAL_CHECK,
    Calibration,
    stored_calibration,
    stored_check,
)
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.progress import Progress
from workbench.widgets.calibration.plots import RingingPlots
from workbench.widgets.calibration.running import run_calibration, run_check
from workbench.widgets.shell import kit, theme

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_COLUMNS = ("Channel", "Gain", "Offset", "Polarity")


class CalibrationPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self._worker = self._workspace.worker()
        self.origin = kit.combo(
            "Calibrate from",
            [("A tap, else the night", "auto"), ("The tap at the cursor", "tap"), ("The night", "night")],
            "Taps are sought in the first five minutes. For a later one, put the cursor on it.",
        )
        self.calibrate_button = kit.button(
            "Calibrate", self._calibrate, "Measure the bed and check the signals.", primary=True
        )
        self.check_button = kit.button("Check", lambda: run_check(window), "Only check the signals.")
        self.remove_button = kit.icon_button(
            "delete-outline",
            "Remove the calibration",
            self._remove,
            "Let the detectors read the legs as recorded.",
        )
        self.headline = kit.label("", "heading", wrap=True)
        self.plots = RingingPlots()
        self.table = kit.tidy_table(QTableWidget(0, len(_COLUMNS)), "Each leg's calibration")
        self.table.setHorizontalHeaderLabels(_COLUMNS)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.notes = kit.label("", "muted", wrap=True)
        self.findings = kit.label(wrap=True)
        self._hint = kit.hint(
            "Tap the middle of the bed while recording, or use the night itself. Press Calibrate."
        )
        controls = kit.row(self.origin, self.calibrate_button, self.check_button, self.remove_button)
        controls.setStretch(0, 1)
        parts = (self.findings, self._hint, self.headline, self.table, self.notes, self.plots)
        self.setLayout(kit.column(controls, *parts, None, margin=8))
        self._workspace.changed.connect(self._follow)
        self._refresh()

    def _calibrate(self) -> None:
        origin = self.origin.currentData()
        run_calibration(self._window, origin, self._workspace.timeline.cursor_s if origin == "tap" else None)

    def _remove(self) -> None:
        self._workspace.apply(Edit("Remove calibration", (CALIBRATION.put(None),)))

    def _follow(self, before: Document) -> None:
        now = self._workspace.document
        if CALIBRATION.changed(before, now) or SIGNAL_CHECK.changed(before, now):
            self._refresh()

    def _refresh(self) -> None:
        document = self._workspace.document
        calibration, check = stored_calibration(document), stored_check(document)
        self._hint.setVisible(calibration is None and check is None)
        self.findings.setText("\n".join(check.lines) if check else "")
        self.findings.setVisible(check is not None)
        self.remove_button.setEnabled(calibration is not None)
        self.headline.setVisible(calibration is not None)
        self.table.setVisible(calibration is not None)
        self.notes.setVisible(bool(calibration and calibration.notes))
        self.plots.hide()
        if calibration:
            self.headline.setText(calibration.headline)
            self.notes.setText("\n".join(calibration.notes))
            self._fill_table(calibration)
        self._worker.run(self._read_ringing, self._draw)

    def _fill_table(self, calibration: Calibration) -> None:
        self.table.setRowCount(len(calibration.channels))
        colours = _colours(len(calibration.channels))
        for row, (name, each) in enumerate(calibration.channels.items()):
            offset = f"{each.offset:.3g} {self._workspace.document.channel(name).unit}"
            cells = (name, f"{each.gain:.3f}", offset, "normal" if each.polarity > 0 else "reversed")
            items = [QTableWidgetItem(text) for text in cells]
            items[0].setForeground(QColor(colours[row]))  # the legend of the plots
            for column, item in enumerate(items):
                self.table.setItem(row, column, item)
        rows = self.table.verticalHeader().length() + self.table.horizontalHeader().sizeHint().height()
        self.table.setFixedHeight(rows + 2 * self.table.frameWidth())

    def _read_ringing(self, progress: Progress) -> Ringing | None:
        from workbench.analysis.calibration.measuring import stored_ringing

        return stored_ringing(self._workspace.session)

    def _draw(self, ringing: Ringing | None) -> None:
        self.plots.setVisible(ringing is not None)
        if ringing:
            self.plots.draw(ringing, _colours(len(ringing.response)))


def _colours(count: int) -> list[str]:
    series = theme.colours().series
    return [series[number % len(series)] for number in range(count)]
