"""The bed's response to a jolt, and its spectrum."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench.algorithms.calibration.ringing import Ringing
from workbench.widgets.shell import kit, theme


class RingingPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.response = _plot("Response", "s", "Each leg's response; dashed, the damped sine fitted to it.")
        self.spectrum = _plot("Spectrum", "Hz", "Each leg's spectrum; dashed, the resonance.")
        self.setLayout(kit.row(self.response, self.spectrum))

    def draw(self, ringing: Ringing, colours: Sequence[str]) -> None:
        dashed = pg.mkPen(theme.colours().text, style=Qt.PenStyle.DashLine)
        frequencies_hz, amplitudes = ringing.spectrum()
        self.response.clear()
        self.spectrum.clear()
        for response, amplitude, colour in zip(ringing.response, amplitudes, colours, strict=True):
            self.response.plot(ringing.times_s, response, pen=colour, antialias=True)
            self.spectrum.plot(frequencies_hz, amplitude, pen=colour, antialias=True)
        fitted = ringing.fitted[np.abs(ringing.amplitudes).argmax()]
        self.response.plot(ringing.times_s, fitted, pen=dashed, connect="finite", antialias=True)
        self.spectrum.addItem(pg.InfiniteLine(ringing.resonance_hz, pen=dashed))
        self.spectrum.setXRange(0, min(3 * ringing.resonance_hz, frequencies_hz[-1]), padding=0)


def _plot(name: str, unit: str, tip: str) -> pg.PlotWidget:
    plot = kit.named(pg.PlotWidget(enableMenu=False), name, tip)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.hideAxis("left")
    plot.setLabel("bottom", f"{name}, {unit}")
    plot.setFixedHeight(150)
    plot.setMinimumWidth(120)
    return plot
