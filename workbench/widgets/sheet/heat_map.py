"""One frame of a pressure sheet in colour, with cells that can be picked by clicking."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.widgets.shell import theme

Cell = tuple[int, int]

_LEGEND_PX = 64
_BAR_PX = 10


class HeatMap(QWidget):
    clicked = Signal(int, int)  # row and column
    hovered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.frame: NDArray[np.float32] = np.full((1, 1), np.nan, np.float32)
        self.under_mouse: Cell | None = None
        self.picked: Sequence[Cell] = ()
        self.used: Sequence[Cell] = ()
        self._scale: tuple[float, float] | None = None
        self._palette = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
        self._colours = theme.colours()
        self.setMouseTracking(True)
        self.setMinimumSize(160, 120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def set_grid(self, grid: tuple[int, int]) -> None:
        self._scale, self.under_mouse = None, None
        self.show_frame(np.full(grid, np.nan, np.float32))

    def show_frame(self, frame: NDArray[np.float32]) -> None:
        self.frame = frame
        if len(known := frame[np.isfinite(frame)]):
            # The scale only widens, or it would cancel the breathing; a few stuck cells must not set it.
            low, high = np.quantile(known, [0.005, 0.995]).tolist()
            self._scale = (
                (min(low, self._scale[0]), max(high, self._scale[1])) if self._scale else (low, high)
            )
        self.update()

    def mark(self, picked: Sequence[Cell], used: Sequence[Cell]) -> None:
        self.picked, self.used = picked, used
        self.update()

    def cell_rect(self, cell: Cell) -> QRectF:
        area = self._area()
        side = area.width() / self.frame.shape[1]
        return QRectF(area.left() + cell[1] * side, area.top() + cell[0] * side, side, side)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (cell := self._cell_at(event.position())):
            self.clicked.emit(*cell)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.under_mouse = self._cell_at(event.position())
        self.hovered.emit()

    def leaveEvent(self, event: object) -> None:
        self.under_mouse = None
        self.hovered.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        low, high = self._scale or (0.0, 1.0)
        levels = np.nan_to_num((self.frame - low) / ((high - low) or 1.0)).clip(0, 1)
        pixels = self._palette[(levels * 255).astype(np.intp)]
        pixels[~np.isfinite(self.frame)] = list(bytes.fromhex(self._colours.line[1:]))
        area = self._area()
        bar = QRectF(area.right() + 8, area.top(), _BAR_PX, area.height())
        with QPainter(self) as painter:
            painter.drawImage(area, _image(pixels))
            # Black under white shows on every colour of the map.
            for pen in (QPen(QColor("black"), 3), QPen(QColor("white"), 1.5)):
                painter.setPen(pen)
                painter.drawRects([self.cell_rect(cell) for cell in self.picked])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor("black"))
            painter.setBrush(QColor("white"))
            for rect in map(self.cell_rect, self.used):
                radius = min(rect.width() / 3, 3.0)
                painter.drawEllipse(rect.center(), radius, radius)
            if self._scale:
                painter.drawImage(bar, _image(self._palette[::-1, None]))
                painter.setPen(QColor(self._colours.muted))
                beside = bar.adjusted(_BAR_PX + 3, 0, _LEGEND_PX, 0)
                painter.drawText(beside, Qt.AlignmentFlag.AlignTop, f"{high:.4g}")
                painter.drawText(beside, Qt.AlignmentFlag.AlignBottom, f"{low:.4g}")

    def _area(self) -> QRectF:
        rows, columns = self.frame.shape
        side = min((self.width() - _LEGEND_PX) / columns, self.height() / rows)
        left, top = (self.width() - _LEGEND_PX - side * columns) / 2, (self.height() - side * rows) / 2
        return QRectF(left, top, side * columns, side * rows)

    def _cell_at(self, point: QPointF) -> Cell | None:
        first = self.cell_rect((0, 0))
        row, column = (
            int((point.y() - first.top()) // first.height()),
            int((point.x() - first.left()) // first.width()),
        )
        return (row, column) if 0 <= row < self.frame.shape[0] and 0 <= column < self.frame.shape[1] else None


def _image(pixels: NDArray[np.uint8]) -> QImage:
    rows, columns, _ = pixels.shape
    data = pixels.tobytes()
    return QImage(data, columns, rows, 3 * columns, QImage.Format.Format_RGB888).copy()
