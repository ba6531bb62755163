"""The bed from above, with its sensors and the sleeper's centre of gravity."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.analysis.movement.stored import Place
from workbench.model.channel import Role
from workbench.widgets.shell import kit, theme

_LENGTH_PER_WIDTH = 2.1
_LYING = 0.45  # a lying body's centre of gravity, as a share of the bed's length from its head
# Seen from above with the head at the top, the sleeper's right is on the left.
_CORNERS = {Role.PIEZO_HR: (0, 0), Role.PIEZO_HL: (1, 0), Role.PIEZO_FR: (0, 1), Role.PIEZO_FL: (1, 1)}


class BedPlan(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._colours = theme.colours()
        self._roles: Collection[Role] = ()
        self._trail: Sequence[Place] = ()
        self._place: Place | None = None
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        kit.named(
            self,
            "Plan of the bed",
            "The bed from above. The dot is the centre of gravity at the cursor, taking the first place as "
            "the middle; the line is its last ten seconds. Filled corners have a sensor.",
        )

    def sizeHint(self) -> QSize:
        return QSize(124, 176)

    def show_place(self, roles: Collection[Role], place: Place | None, trail: Sequence[Place]) -> None:
        if (roles, place, trail) != (self._roles, self._place, self._trail):
            self._roles, self._place, self._trail = roles, place, trail
            self.update()

    @property
    def bed(self) -> QRectF:
        length = self.height() - 12.0
        return QRectF((self.width() - length / _LENGTH_PER_WIDTH) / 2, 6, length / _LENGTH_PER_WIDTH, length)

    def point_of(self, place: Place) -> QPointF:
        across = min(max(0.5 - (place.right or 0.0), 0.0), 1.0)
        along = min(max(_LYING + (place.foot or 0.0), 0.0), 1.0)
        return self.bed.topLeft() + QPointF(across * self.bed.width(), along * self.bed.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, bed = self._colours, self.bed
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.muted))
            painter.setBrush(QColor(colours.canvas))
            painter.drawRoundedRect(bed, 5, 5)
            for text, left in (("R", 0.0), ("L", bed.right())):
                painter.drawText(
                    QRectF(left, 0, bed.left(), self.height()), Qt.AlignmentFlag.AlignCenter, text
                )
            for role, (across, along) in _CORNERS.items():
                painter.setBrush(QColor(colours.muted if role in self._roles else colours.canvas))
                painter.drawEllipse(bed.topLeft() + QPointF(across * bed.width(), along * bed.height()), 4, 4)
            painter.setPen(QColor(colours.line))
            painter.drawLine(
                QPointF(bed.center().x(), bed.top() + 32), QPointF(bed.center().x(), bed.bottom() - 6)
            )
            painter.setBrush(QColor(colours.grid))
            painter.drawRoundedRect(QRectF(bed.left() + 13, bed.top() + 7, bed.width() - 26, 21), 7, 7)
            if self._place is None:
                return
            painter.setPen(QPen(theme.faded(colours.accent, 0.55), 1.5))
            painter.drawPolyline(QPolygonF([self.point_of(place) for place in (*self._trail, self._place)]))
            painter.setPen(Qt.PenStyle.NoPen)
            for radius, alpha in ((12, 0.2), (5.5, 1.0)):
                painter.setBrush(theme.faded(colours.accent, alpha))
                painter.drawEllipse(self.point_of(self._place), radius, radius)
