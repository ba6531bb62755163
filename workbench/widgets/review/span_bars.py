"""A close-up of one stretch of time: a bar for each account of it, and the cursor."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.model.intervals import Spans
from workbench.widgets.shell import theme
from workbench.widgets.shell.timeline import Timeline

_GAP_PX = 4


class SpanBars(QWidget):
    def __init__(self, timeline: Timeline, name: str, n_rows: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._timeline, self._colours = timeline, theme.colours()
        self._span_s = (0.0, 1.0)
        self._rows: Sequence[tuple[str, Spans]] = ()
        self._row_px = self.fontMetrics().height() + 2
        self.setFixedHeight(n_rows * (self._row_px + _GAP_PX))
        timeline.cursor_moved.connect(self.update)

    def show_spans(self, span_s: tuple[float, float], rows: Sequence[tuple[str, Spans]]) -> None:
        self._span_s, self._rows = span_s, rows
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        share = (event.position().x() - self._left_px) / (self.width() - self._left_px - 1)
        self._timeline.set_cursor(float(np.interp(share, (0, 1), self._span_s)))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, left, right = self._colours, self._left_px, self.width() - 1
        with QPainter(self) as painter:
            for place, (title, spans) in enumerate(self._rows):
                top = place * (self._row_px + _GAP_PX) + _GAP_PX / 2
                painter.setPen(QColor(colours.text))
                painter.drawText(QRectF(0, top, left, self._row_px), Qt.AlignmentFlag.AlignVCenter, title)
                whole = QRectF(left, top, right - left, self._row_px)
                painter.fillRect(whole, QColor(colours.canvas))
                for first, last in np.interp(spans, self._span_s, (left, right)).tolist():
                    painter.fillRect(QRectF(first, top, last - first, self._row_px), QColor(colours.accent))
                painter.setPen(QColor(colours.line))
                painter.drawRect(whole)
            if self._rows and self._span_s[0] <= self._timeline.cursor_s <= self._span_s[1]:
                x = float(np.interp(self._timeline.cursor_s, self._span_s, (left, right)))
                painter.fillRect(QRectF(x - 1, 0, 2, self.height()), QColor(colours.bad))

    @property
    def _left_px(self) -> int:
        return max((self.fontMetrics().horizontalAdvance(title) + 8 for title, _ in self._rows), default=0)
