"""The heat map at the cursor, and the cells from which heartbeat and breathing are read."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.algorithms.vitals.extraction import MIN_HEART_RATE_HZ
from workbench.analysis.vitals.finding import cell_names, parse_cells
from workbench.analysis.vitals.stored import summarise_sensors, vitals_changed
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.signal import Samples, Signal
from workbench.widgets.sheet.heat_map import Cell, HeatMap
from workbench.widgets.shell import kit
from workbench.widgets.vitals.running import find

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class SheetPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self._worker = self._workspace.worker()
        self._signal: Signal | None = None
        self._index: int | None = None
        self._used: list[Cell] = []
        self._result = ""
        self.sheets = kit.combo("Sheet", tip="The pressure sheet to show.")
        self.map = kit.named(
            HeatMap(), "Heat map", "Click cells to pick them. Dots mark the cells last read."
        )
        self.cells = kit.named(
            QLineEdit(), "Cells", "Row and column from 0, such as r4c9. Empty finds the chest."
        )
        self.cells.setPlaceholderText("Chest cells")
        self.cells.setClearButtonEnabled(True)
        self.method = kit.combo(
            "Method",
            [("Automatic", "auto"), ("Matsuo", "published")],
            "Matsuo's bands hold 6–18 breaths and 60–90 beats a minute. Automatic finds the bands.",
        )
        self.find_button = kit.button(
            "Find", self._find, "Find heartbeats and breaths in these cells.", primary=True
        )
        self.status = kit.Line("muted")
        self.too_slow = kit.Line("warning")
        self._hint = kit.hint(
            "This session has no pressure sheet. Import one, and give its rows and columns."
        )
        self._body = QWidget()
        controls = kit.row(self.sheets, self.cells, self.method, self.find_button)
        body = kit.column(self.map, self.status, self.too_slow, controls)
        body.setStretch(1, 0)
        body.setStretch(2, 0)
        self._body.setLayout(body)
        self.setLayout(kit.column(self._hint, self._body, margin=6))
        self.map.clicked.connect(self._toggle)
        self.map.hovered.connect(self._show_status)
        self.cells.textChanged.connect(self._show_cells)
        self.sheets.currentIndexChanged.connect(self._show_sheet)
        self._workspace.changed.connect(self._follow)
        self._workspace.timeline.cursor_moved.connect(self._fetch)
        self._show_sheet()

    def _follow(self, before: Document) -> None:
        document = self._workspace.document
        if before.channels is not document.channels or before.sources is not document.sources:
            self._show_sheet()
        elif vitals_changed(before, document):
            self._show_result()

    def _show_sheet(self) -> None:
        names = [name for name, channel in self._workspace.document.channels.items() if channel.grid]
        kit.fill(self.sheets, names)
        self.sheets.setVisible(len(names) > 1)
        self._hint.setVisible(not names)
        self._body.setVisible(bool(names))
        self._signal = signal = self._workspace.session.signal(self.sheets.currentData()) if names else None
        if signal and signal.grid:
            self.map.set_grid(signal.grid)
            self.too_slow.say(f"Sampled at {signal.rate_hz:.3g} Hz: too slow for a heartbeat.")
            self.too_slow.setVisible(signal.rate_hz < MIN_HEART_RATE_HZ)
            self._index = None
            self._fetch()
            self._show_result()

    def _fetch(self) -> None:
        if (signal := self._signal) is None:
            return
        cursor_s = self._workspace.timeline.cursor_s
        index = int(np.floor((cursor_s - signal.start_s) * signal.rate_hz + 1e-6))
        index -= index == signal.n_samples  # the cursor can rest on the very end
        if index != self._index:
            self._index = index
            self._worker.run(
                lambda progress: signal.read(index, index + 1), lambda frame: self._draw(signal, frame)
            )

    def _draw(self, signal: Signal, frame: Samples) -> None:
        if signal is self._signal:  # else another sheet was chosen meanwhile
            self.map.show_frame(frame.reshape(self.map.frame.shape))
            self._show_status()

    def _show_result(self) -> None:
        mine = [
            each
            for each in summarise_sensors(self._workspace.document)
            if each.channels == (self.sheets.currentData(),)
        ]
        self._used = sorted({cell for each in mine if each.count for cell in each.cells})
        units = {"beats": "bpm", "breaths": "breaths a minute"}
        rates = [f"{each.mean_per_min:.1f} {units[each.kind]}" for each in mine if each.mean_per_min]
        self._result = (
            f"From the dotted cells: {', '.join(rates)}" if rates else "No rate was found." * bool(mine)
        )
        self._show_cells()
        self._show_status()

    def _show_status(self) -> None:
        if self._signal and (cell := self.map.under_mouse):
            value = self.map.frame[cell]
            reading = f"{value:g} {self._signal.unit}" if np.isfinite(value) else "no reading"
            self.status.say(f"{cell_names([cell])}: {reading}")
        else:
            self.status.say(self._result or "Click cells to pick them, or let Find look for the chest.")

    def _picked(self) -> list[Cell]:
        try:
            return parse_cells([self.cells.text()])
        except InputError:  # half typed; Find says what is wrong
            return list(self.map.picked)

    def _show_cells(self) -> None:
        rows, columns = self.map.frame.shape
        self.map.mark([cell for cell in self._picked() if cell[0] < rows and cell[1] < columns], self._used)

    def _toggle(self, row: int, column: int) -> None:
        self.cells.setText(cell_names(sorted(set(self._picked()) ^ {(row, column)})))

    def _find(self) -> None:
        cells = parse_cells([self.cells.text()])
        find(
            self._window, channels=[self.sheets.currentData()], method=self.method.currentData(), cells=cells
        )
