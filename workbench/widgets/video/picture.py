"""The picture itself: zooming, panning, and drawing a region on it."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.algorithms.motion import Region
from workbench.widgets.shell import kit, theme

MAX_ZOOM = 16.0
_MIN_DRAG_PX = 5
_WIDTH_STEP_PX = 64  # so that resizing does not ask for a new picture at every pixel


class PictureView(QWidget):
    view_changed = Signal()  # its size, zoom or centre
    region_drawn = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        kit.named(self, "Video picture")
        self.setToolTip("")  # it would cover what the scorer is watching
        self.setAccessibleDescription("Scroll to zoom, drag to pan, double-click to see all of it.")
        self.setMinimumSize(160, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.image: QImage | None = None
        self.region: Region | None = None
        self.zoom, self.centre = 1.0, QPointF(0.5, 0.5)  # the centre is in shares of the picture
        self.is_drawing = False
        self._is_stale = False
        self._pressed: QPointF | None = None
        self._dragged = QPointF()

    @property
    def useful_width(self) -> int:
        return (
            math.ceil(self.width() * self.devicePixelRatioF() * self.zoom / _WIDTH_STEP_PX) * _WIDTH_STEP_PX
        )

    def show_image(self, image: QImage | None) -> None:
        self.image, self._is_stale = image, False
        self.update()

    def mark_stale(self) -> None:
        """Dim the picture, so that it is not taken for the frame at the cursor."""
        self._is_stale = True
        self.update()

    def look(self, zoom: float, centre: QPointF) -> None:
        self.zoom, self.centre = min(max(zoom, 1.0), MAX_ZOOM), centre
        if self.image:
            self.centre = self.share_at(QRectF(self.rect()).center())
        self._set_pointer()
        self.view_changed.emit()
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        zoom = min(max(self.zoom * factor, 1.0), MAX_ZOOM)
        held = self.share_at(about) if about is not None and self.image else self.centre
        self.look(zoom, held + (self.centre - held) * (self.zoom / zoom))

    def set_drawing(self, on: bool) -> None:
        self.is_drawing, self._pressed = on, None
        self._set_pointer()
        if on:
            self.setFocus()
        self.update()

    def frame_rect(self) -> QRectF:
        """Where the whole picture lies in the widget. It leaves no margin that it could fill."""
        shape = QSizeF(self.image.size() if self.image else self.size())
        size = shape.scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio) * self.zoom

        def edge(room: float, length: float, centre: float) -> float:
            return (
                (room - length) / 2
                if length <= room
                else min(max(room / 2 - centre * length, room - length), 0)
            )

        left = edge(self.width(), size.width(), self.centre.x())
        return QRectF(QPointF(left, edge(self.height(), size.height(), self.centre.y())), size)

    def share_at(self, point: QPointF) -> QPointF:
        frame = self.frame_rect()
        x, y = (point.x() - frame.left()) / frame.width(), (point.y() - frame.top()) / frame.height()
        return QPointF(min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0))

    def sizeHint(self) -> QSize:
        return QSize(400, 260)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("black") if self.image else QColor(theme.colours().canvas))
            if self.image is None:
                return
            frame = self.frame_rect()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setOpacity(0.35 if self._is_stale else 1.0)
            painter.drawImage(frame, self.image)
            painter.setOpacity(1.0)
            painter.setPen(QPen(QColor(theme.DARK.warning), 1, Qt.PenStyle.DashLine))
            if self.is_drawing and self._pressed is not None:
                painter.drawRect(QRectF(self._pressed, self._dragged).normalized())
            elif self.region and self.region != Region() and not self.is_drawing:
                corners = ((self.region.left, self.region.top), (self.region.right, self.region.bottom))
                first, second = (
                    frame.topLeft() + QPointF(x * frame.width(), y * frame.height()) for x, y in corners
                )
                painter.drawRect(QRectF(first, second))
            if self.is_drawing:
                strip = QRectF(0, 0, self.width(), self.fontMetrics().height() + 8)
                painter.fillRect(strip, theme.faded("black", 0.7))
                painter.setPen(QColor("white"))
                painter.drawText(
                    strip, Qt.AlignmentFlag.AlignCenter, "Drag around what to watch. Esc cancels."
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view_changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_by(1 / MAX_ZOOM if self.zoom > 1 else 3.0, event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = self._dragged = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        moved, self._dragged = event.position() - self._dragged, event.position()
        if self.is_drawing:
            self.update()
        else:
            frame = self.frame_rect()
            self.look(self.zoom, self.centre - QPointF(moved.x() / frame.width(), moved.y() / frame.height()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if not self.is_drawing or pressed is None:
            return
        self.set_drawing(False)
        box, frame = (
            QRectF(self.share_at(pressed), self.share_at(event.position())).normalized(),
            self.frame_rect(),
        )
        if self.image and min(box.width() * frame.width(), box.height() * frame.height()) >= _MIN_DRAG_PX:
            self.region_drawn.emit(
                Region(*(round(x, 4) for x in (box.left(), box.top(), box.right(), box.bottom())))
            )

    def event(self, event: QEvent) -> bool:
        """While drawing, Esc cancels that, in place of what it does in the rest of the window."""
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self.is_drawing:
            if event.type() == QEvent.Type.KeyPress:
                self.set_drawing(False)
            event.accept()
            return True
        return super().event(event)

    def _set_pointer(self) -> None:
        panning = Qt.CursorShape.OpenHandCursor if self.zoom > 1 else Qt.CursorShape.ArrowCursor
        self.setCursor(Qt.CursorShape.CrossCursor if self.is_drawing else panning)
