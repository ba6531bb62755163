"""The Bland–Altman plot and the scatter of bout durations. A click on a point names its bout."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from workbench.algorithms.agreement import Floats
from workbench.analysis.comparison.tracks import Compared
from workbench.model.intervals import Spans, as_spans
from workbench.reports.comparison.charts import paired_durations, spans_of_points, visible_points
from workbench.reports.content import shortened
from workbench.widgets.shell import kit, theme

_REACH_PX = 9


class BoutPlot(pg.PlotWidget):
    picked = Signal(float, float)

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(enableMenu=False)
        kit.named(self, name, f"{tip} Click a point to go to its bout; the wheel zooms.")
        self.points, self._spans = as_spans([]), as_spans([])
        self.setMinimumSize(200, 130)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
        self._ring = pg.ScatterPlotItem(size=14, pen=pg.mkPen(theme.colours().text), brush=None)
        self.scene().sigMouseClicked.connect(self._pick)

    def begin(self, across: str, up: str) -> None:
        self.clear()
        self.points, self._spans = as_spans([]), as_spans([])
        self.setLabel("bottom", html.escape(across))
        self.setLabel("left", html.escape(up))
        self._ring.clear()
        self.addItem(self._ring, ignoreBounds=True)

    def add_points(self, x: Floats, y: Floats, spans: Spans, symbol: str, colour: str) -> None:
        points = np.column_stack([x, y])
        self.points, self._spans = np.r_[self.points, points], np.r_[self._spans, spans]
        self.addItem(
            pg.ScatterPlotItem(
                pos=visible_points(x, y), symbol=symbol, size=7, pen=None, brush=theme.faded(colour, 0.75)
            )
        )

    def _pick(self, event: Any) -> None:
        box = self.getViewBox()
        if event.button() != Qt.MouseButton.LeftButton or not len(self.points):
            return
        at = box.mapSceneToView(event.scenePos())
        distances_px = np.hypot(*((self.points - (at.x(), at.y())) / box.viewPixelSize()).T)
        nearest = int(distances_px.argmin())
        if distances_px[nearest] <= _REACH_PX:
            self._ring.setData(pos=self.points[nearest : nearest + 1])
            self.picked.emit(*self._spans[nearest].tolist())


class AgreementPlots(QWidget):
    picked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.differences = BoutPlot(
            "Bland–Altman plot",
            "Each matched bout's difference in duration; dashed, the 95 % limits of agreement.",
        )
        self.durations = BoutPlot(
            "Scatter of bout durations",
            "On the line, the two agree. Crosses are missed bouts, triangles extra ones.",
        )
        self.setLayout(kit.row(self.differences, self.durations))
        self.differences.picked.connect(self.picked)
        self.durations.picked.connect(self.picked)

    def draw(self, compared: Compared) -> str:
        """Returns the caption."""
        colours, paired = theme.colours(), paired_durations(compared, simulated=False)
        matched, missed, extra = spans_of_points(compared.pairing)
        theirs, ours = shortened(paired.reference_name, 22), shortened(paired.track_name, 16)
        self.differences.begin("Mean duration (s)", "Track too long by (s)")
        if limits := paired.limits:
            dashed = pg.mkPen(colours.muted, style=Qt.PenStyle.DashLine)
            for value, pen in (
                (limits.low, dashed),
                (limits.bias, pg.mkPen(colours.text)),
                (limits.high, dashed),
            ):
                self.differences.addItem(pg.InfiniteLine(value, angle=0, pen=pen))
        self.differences.add_points(paired.means, paired.differences, matched, "o", colours.accent)
        self.durations.begin(f"{theirs} (s)", f"{ours} (s)")
        self.durations.addItem(pg.InfiniteLine((0, 0), angle=45, pen=colours.muted), ignoreBounds=True)
        self.durations.add_points(paired.reference, paired.track, matched, "o", colours.accent)
        self.durations.add_points(np.asarray(paired.missed), np.zeros(len(missed)), missed, "x", colours.bad)
        self.durations.add_points(np.zeros(len(extra)), np.asarray(paired.extra), extra, "t1", colours.bad)
        return f"{paired.limits_text} × {len(missed)} missed, ▲ {len(extra)} extra."
