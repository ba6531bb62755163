"""The automatic fit as a picture: one dot for each stretch of movement, and the line through them."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from workbench.algorithms.sync.fitting import AGREES_S, Fit
from workbench.model.source import Clock
from workbench.widgets.shell import kit, theme


class FitPlot(pg.PlotWidget):
    picked = Signal(float)  # the session time of a dot

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        kit.named(
            self,
            "Fit",
            "Each dot is the offset that suits one stretch of movement; click it to go there. Crosses "
            "disagree. The solid line is the clock found, and the dashed line the present one.",
        )
        colours = theme.colours()
        self.setFixedHeight(130)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side, text in (("left", "Offset, s"), ("bottom", "Time, min")):
            self.setLabel(side, text)
            self.getAxis(side).enableAutoSIPrefix(False)
        self._present = self.plot(pen=pg.mkPen(colours.muted, style=Qt.PenStyle.DashLine))
        self._found = self.plot(pen=colours.series[1])
        self.dots = pg.ScatterPlotItem(size=6, pen=None, brush=colours.series[0])
        self.addItem(self.dots)
        self.dots.sigClicked.connect(lambda _, dots, event: self.picked.emit(dots[0].pos().x() * 60))

    def show_fit(self, fit: Fit, present: Clock) -> None:
        assert fit.clock
        own_s, session_s = np.array(fit.matches).T
        agrees = np.abs(session_s - fit.clock.to_session(own_s)) < AGREES_S
        self.dots.setData(x=session_s / 60, y=session_s - own_s, symbol=np.where(agrees, "o", "x").tolist())
        ends_s = own_s[[0, -1]]
        for curve, clock in ((self._present, present), (self._found, fit.clock)):
            curve.setData(session_s[[0, -1]] / 60, clock.to_session(ends_s) - ends_s)
        offsets_s = np.r_[session_s - own_s, fit.clock.to_session(ends_s) - ends_s]
        self.setYRange(offsets_s.min() - AGREES_S, offsets_s.max() + AGREES_S)
