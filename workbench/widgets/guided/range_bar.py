"""The estimate as a picture: its range, the precision aimed for, and the track's own figure."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.analysis.review.state import Estimate
from workbench.widgets.shell import kit, theme

_SCALE_IN_AIMS = 4  # on each side of the estimate. A fixed scale lets the range be seen to narrow.


class RangeBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        kit.named(self, "Range", "The bar is the 95 % range. It is precise enough between the two posts.")
        self._estimate: Estimate | None = None
        self._colours = theme.colours()
        self.setFixedHeight(16)

    def show_estimate(self, estimate: Estimate) -> None:
        self._estimate = estimate
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (estimate := self._estimate) is None:
            return
        colours, middle, aim = self._colours, estimate.tst_percent, estimate.aim_points
        values = (estimate.low, estimate.high, middle, middle - aim, middle + aim)
        ends = (middle - _SCALE_IN_AIMS * aim, middle + _SCALE_IN_AIMS * aim)
        low, high, centre, *posts = np.interp(values, ends, (0, self.width())).tolist()
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, 7, self.width(), 2), QColor(colours.line))
            colour = colours.good if estimate.precise else colours.accent
            painter.fillRect(QRectF(low, 4, max(high - low, 1), 8), QColor(colour))
            for x in posts:
                painter.fillRect(QRectF(x - 1, 0, 2, 16), QColor(colours.text))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.text))
            painter.setBrush(QColor(colours.canvas))
            painter.drawEllipse(QPointF(centre, 8), 4, 4)
