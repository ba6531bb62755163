"""One row of the canvas: a lane drawn by pyqtgraph items, in pixels."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QGraphicsScene

from workbench.io.store.samples import Envelope
from workbench.widgets.shell import theme
from workbench.widgets.shell.lanes import Picture
from workbench.widgets.traces.bars import Bars
from workbench.widgets.traces.lane_data import ChannelLane, Drawing, Lane
from workbench.widgets.traces.scales import TimeScale, round_scale, value_text

_EVERYWHERE = QRectF(-1e5, -1e5, 2e5, 2e5)
_DOTS_FROM_PX = 7  # single samples this far apart are marked


@dataclass
class TrackRow:
    name: str | None  # None for the preview, which is not stored
    title: str
    bars: Bars | None
    top: int
    height: int


class _Curve(pg.PlotCurveItem):
    """Every curve is in view by construction, so pyqtgraph need not measure it for each frame."""

    def boundingRect(self) -> QRectF:
        return _EVERYWHERE

    def trace(self, x: np.ndarray, y: np.ndarray, *, whole: bool) -> None:
        """`setData` without its checks and signals, which cost as much as the drawing."""
        self.xData, self.yData, self.path = x, y, None
        self.opts.update(connect="all" if whole else "finite", skipFiniteCheck=whole)


class LaneRow:
    def __init__(self, scene: QGraphicsScene) -> None:
        self.lane = Lane()
        self.top, self.height = 0, 0
        self.caption_px = 0  # kept free at the top, for what the lane is
        self.half_range = 1.0
        self.scale_words = ""
        self.curves: list[_Curve] = []
        self.dots = np.empty((0, 2))
        self._scene = scene
        self._image: pg.ImageItem | None = None
        self._picture: Picture | None = None

    def show(self, drawing: Drawing, scale: TimeScale, pixel_ratio: float, half_range: float | None) -> None:
        """`half_range` None lets the lane's own range, or else the values in view, decide."""
        envelopes = [] if isinstance(drawing, Picture) else drawing
        self._show_picture(drawing if isinstance(drawing, Picture) else None, scale)
        self.dots = self.dots[:0]
        for curve in self.curves[len(envelopes) :]:
            curve.hide()
        if not envelopes:
            self.scale_words = drawing.scale if isinstance(drawing, Picture) else ""
            return
        centre = self._choose_scale(envelopes, half_range)
        for index, envelope in enumerate(envelopes):
            self._show_curve(self._curve(index), envelope, scale, pixel_ratio, centre)

    def hide(self) -> None:
        for item in (*self.curves, self._image):
            if item is not None:
                item.hide()

    def _choose_scale(self, envelopes: list[Envelope], half_range: float | None) -> float:
        lane = self.lane
        if isinstance(lane, ChannelLane) and half_range:
            self.half_range, level = half_range, lane.survey[0]
            self.scale_words = _scale_words(half_range, lane.unit)
            middles = np.sort((envelopes[0].low[::16] + envelopes[0].high[::16]) / 2)
            known = np.searchsorted(middles, np.inf)
            # A wandering level is followed in whole steps, so that the trace holds still while scrolling.
            steps = round((middles[known // 2] - level) / half_range) if known else 0
            return level + steps * half_range
        low, high = lane.value_range or _range_in_view(envelopes)
        self.half_range = half_range or (high - low) / 2 or 1.0
        centre = self.half_range if low == 0 else (low + high) / 2
        bottom, top = centre - self.half_range, centre + self.half_range
        around_zero = _scale_words(self.half_range, lane.unit)
        self.scale_words = (
            around_zero if centre == 0 else f"{bottom:.3g} to {top:.3g} {lane.unit}".replace("-", "−")
        )
        return centre

    def _show_curve(
        self, curve: _Curve, envelope: Envelope, scale: TimeScale, pixel_ratio: float, centre: float
    ) -> None:
        x = scale.x(envelope.times_s)
        y = envelope.low
        if envelope.bin_samples > 1 and len(x):
            x, y = _strokes(x * pixel_ratio, envelope)
            x /= pixel_ratio
        reach = (self.height - self.caption_px) / 2 - 2
        y = (
            self.top
            + (self.height + self.caption_px) / 2
            - ((y - centre) * (reach / self.half_range)).clip(-reach, reach)
        )
        known = np.isfinite(y)
        whole = bool(known.all())
        curve.trace(x, y, whole=whole)
        curve.show()
        if envelope.bin_samples == 1 and curve is self.curves[0]:
            marked = known.copy()
            if len(x) * _DOTS_FROM_PX >= scale.width:  # then only those that no line would show
                marked[1:] &= ~known[:-1]
                marked[:-1] &= ~known[1:]
            self.dots = np.column_stack([x[marked], y[marked]])

    def _curve(self, index: int) -> _Curve:
        if index == len(self.curves):
            colours = theme.colours()
            colour = colours.series[index % len(colours.series)] if index else colours.trace
            # Width 0 is one device pixel on any screen; anything wider draws twenty times slower.
            self.curves.append(_Curve(pen=pg.mkPen(colour, width=0), antialias=False))
            self._scene.addItem(self.curves[-1])
        return self.curves[index]

    def _show_picture(self, picture: Picture | None, scale: TimeScale) -> None:
        if picture is None or not picture.levels.size:
            if self._image is not None:
                self._image.hide()
            return
        if self._image is None:
            self._image = pg.ImageItem()
            self._image.setColorMap(pg.colormap.get("viridis"))
            self._scene.addItem(self._image)
        if picture is not self._picture:
            self._picture = picture
            self._image.setImage(np.nan_to_num(picture.levels[::-1]), levels=(0, 1))
        left, right = scale.x(picture.start_s), scale.x(picture.end_s)
        self._image.setRect(
            QRectF(left, self.top + self.caption_px + 1, right - left, self.height - self.caption_px - 1)
        )
        self._image.show()


@lru_cache(maxsize=256)
def _scale_words(half_range: float, unit: str) -> str:
    return f"±{value_text(half_range, unit, half_range)}"


def _strokes(x: np.ndarray, envelope: Envelope) -> tuple[np.ndarray, np.ndarray]:
    """One upright stroke for each pixel column, run alternately up and down so that they join shortly."""
    columns, blank = np.floor(x), np.isnan(envelope.low)
    begins = np.ones(len(x), bool)
    begins[1:] = (columns[1:] != columns[:-1]) | (blank[1:] != blank[:-1])
    starts = np.flatnonzero(begins)
    low, high = np.minimum.reduceat(envelope.low, starts), np.maximum.reduceat(envelope.high, starts)
    y = np.empty(2 * len(starts))
    y[0::4], y[1::4], y[2::4], y[3::4] = low[0::2], high[0::2], high[1::2], low[1::2]
    return columns[starts].repeat(2), y


def _range_in_view(envelopes: list[Envelope]) -> tuple[float, float]:
    values = np.concatenate([part for envelope in envelopes for part in (envelope.low, envelope.high)])
    values = values[np.isfinite(values)]
    reach = round_scale(float(np.abs(values).max(initial=0)))
    return (0.0 if values.min(initial=0) >= 0 else -reach), reach
