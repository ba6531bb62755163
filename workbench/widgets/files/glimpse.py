"""The small plot of a channel's first samples."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from workbench.analysis.importing.preview import Glimpse
from workbench.widgets.shell import kit, theme


class GlimpsePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        kit.named(self, "First samples", "The first samples of the selected channel")
        self.setFixedHeight(6 * self.fontMetrics().height() + 10)
        self.glimpse: Glimpse | None = None
        self._name = self._unit = ""

    def show_channel(self, name: str, unit: str, glimpse: Glimpse | None) -> None:
        self._name, self._unit, self.glimpse = name, unit, glimpse
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = theme.colours(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setPen(QColor(colours.line))
            painter.setBrush(QColor(colours.canvas))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(QColor(colours.muted))
            inner = QRectF(self.rect()).adjusted(6, 3, -6, -5)
            known = np.isfinite(self.glimpse.values) if self.glimpse else np.zeros(0, bool)
            if self.glimpse is None or not known.any():
                painter.drawText(
                    inner, Qt.AlignmentFlag.AlignCenter, "No readings at the start of this channel"
                )
                return
            times_s, values = self.glimpse.times_s[known], self.glimpse.values[known]
            span_s, low, high = times_s[-1] - times_s[0], values.min(), values.max()
            painter.drawText(
                inner, Qt.AlignmentFlag.AlignLeft, f"{self._name[:40]}: the first {span_s:,.3g} s"
            )
            painter.drawText(inner, Qt.AlignmentFlag.AlignRight, f"{low:.4g} to {high:.4g} {self._unit[:20]}")
            inner.setTop(inner.top() + line + 3)
            x = inner.left() + (times_s - times_s[0]) / (span_s or 1) * inner.width()
            y = (
                inner.bottom()
                - ((values - low) / (high - low) if high > low else values * 0 + 0.5) * inner.height()
            )
            painter.setPen(QPen(QColor(colours.trace), 0))
            painter.drawPolyline([QPointF(*point) for point in zip(x.tolist(), y.tolist(), strict=True)])
