"""The whole night in one strip: activity, the scratching found, and where the view is."""

import contextlib

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from workbench.model.errors import WorkbenchError
from workbench.model.timetext import length_text
from workbench.widgets.shell import kit, theme
from workbench.widgets.traces.bars import Bars, fill_spans, mixed
from workbench.widgets.traces.canvas import Canvas
from workbench.widgets.traces.lane_data import ChannelLane
from workbench.widgets.traces.painting import ticks
from workbench.widgets.traces.scales import TimeScale

_BAR_PX = 9
_ACTIVITY_PX = 24


class Overview(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._workspace, self._timeline = canvas, canvas.workspace, canvas.workspace.timeline
        self._ground: QPixmap | None = None  # changes with the lanes
        self._picture: QPixmap | None = None  # the ground and the tracks; changes with each edit
        self._drawn_tracks: list[Bars] = []
        self._grip_s = 0.0
        self._marks = (0, 0, 0)
        # One decision is less than a pixel here, so it need not hold up the traces.
        self._soon = QTimer(self, singleShot=True, interval=200)
        self._soon.timeout.connect(self._redraw_tracks)
        self._workspace.busy_checks.append(self._soon.isActive)
        kit.named(self, "Overview", "The whole recording. Click or drag to go there; turn the wheel to zoom.")
        self.setFixedHeight(canvas.line_px + _ACTIVITY_PX + 2 * _BAR_PX + 5)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._timeline.moved.connect(self._follow_view)
        self._timeline.cursor_moved.connect(self._follow_view)
        self._workspace.changed.connect(self._follow_tracks)
        self._workspace.selection_changed.connect(self._follow_tracks)
        canvas.catalogue.changed.connect(self._start_over)

    @property
    def time_scale(self) -> TimeScale:
        gutter_px = self._canvas.gutter_px
        return TimeScale(*self._timeline.limits_s, gutter_px, max(self.width() - gutter_px, 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, height = self._canvas.colours, self.height() - 2
        self._ground = self._ground or self._draw_ground()
        self._picture = self._picture or self._draw_tracks(self._ground)
        left, right, cursor = self._marks = self._view_marks()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setPen(QColor(colours.accent))
            painter.setBrush(theme.faded(colours.accent, 0.16))
            painter.drawRect(QRect(left, 0, max(right - left, 2), height))
            painter.fillRect(cursor, 0, 1, height, QColor(colours.bad))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._start_over()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        timeline, time_s = self._timeline, self.time_scale.time_s(event.position().x())
        if event.position().x() >= self._canvas.gutter_px:
            inside = timeline.start_s <= time_s <= timeline.end_s
            self._grip_s = time_s - timeline.start_s if inside else timeline.span_s / 2
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self.time_scale.time_s(event.position().x())
        self._timeline.scroll(time_s - self._grip_s - self._timeline.start_s)
        self._timeline.set_cursor(time_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._timeline.zoom(0.7 ** (event.angleDelta().y() / 120))

    def _view_marks(self) -> tuple[int, int, int]:
        timeline, scale, last = self._timeline, self.time_scale, self.width() - 1
        left, right, cursor = (
            min(round(scale.x(t)), last) for t in (timeline.start_s, timeline.end_s, timeline.cursor_s)
        )
        return left, right, cursor

    def _follow_view(self) -> None:
        if self._view_marks() != self._marks:
            self.update()

    def _follow_tracks(self) -> None:
        if self._tracks_to_draw() != self._drawn_tracks and not self._soon.isActive():
            self._soon.start()

    def _redraw_tracks(self) -> None:
        self._picture = None
        self.update()

    def _start_over(self) -> None:
        self._ground = self._picture = None
        self.update()

    def _tracks_to_draw(self) -> list[Bars]:
        """The bars of the active track, then of the reference, as the canvas has them."""
        wanted = dict.fromkeys(
            track.name for track in (self._workspace.track, self._workspace.document.reference) if track
        )
        return [
            row.bars for name in wanted for row in self._canvas.track_rows if row.name == name and row.bars
        ]

    def _draw_ground(self) -> QPixmap:
        canvas, colours, scale = self._canvas, self._canvas.colours, self.time_scale
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(colours.window))
        height = self.height() - 1
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            painter.fillRect(scale.left, 0, scale.width, height, QColor(colours.canvas))
            fill_spans(
                painter, scale, canvas.unmeasured, 0, height, mixed(colours.muted, colours.canvas, 0.22)
            )
            with contextlib.suppress(WorkbenchError):  # the canvas already says what is wrong
                self._draw_activity(painter, scale)
            painter.setPen(QColor(colours.muted))
            for x, text in ticks(self._workspace, scale, canvas.gutter_px * 3 // 4):
                painter.fillRect(x, 0, 1, canvas.line_px, QColor(colours.line))
                if x + 4 + painter.fontMetrics().horizontalAdvance(text) < self.width():
                    painter.drawText(QRectF(x + 4, 0, 200, canvas.line_px), text)
            words = f"Whole recording\n{length_text(self._workspace.document.duration_s)}"
            painter.drawText(QRect(9, 0, scale.left - 12, height), Qt.AlignmentFlag.AlignVCenter, words)
            painter.fillRect(0, height, self.width(), 1, QColor(colours.line))
        return picture

    def _draw_activity(self, painter: QPainter, scale: TimeScale) -> None:
        lane = next((lane for lane in self._canvas.catalogue.shown if isinstance(lane, ChannelLane)), None)
        if lane is None:
            return
        envelope = self._workspace.session.envelope(lane.name, scale.start_s, scale.end_s, scale.width)
        # The root keeps scratching visible beside turns ten times its size.
        swing = np.sqrt(np.nan_to_num(envelope.high - envelope.low))
        floor = self._canvas.line_px + _ACTIVITY_PX
        tops = floor - _ACTIVITY_PX * swing / (swing.max(initial=0) or 1)
        x, y = (
            np.repeat(scale.x(envelope.times_s), 2),
            np.column_stack([np.full(len(tops), floor), tops]).ravel(),
        )
        painter.setPen(mixed(self._canvas.colours.muted, self._canvas.colours.canvas, 0.55))
        painter.drawPath(pg.arrayToQPath(x, y, connect="pairs"))

    def _draw_tracks(self, ground: QPixmap) -> QPixmap:
        picture, self._drawn_tracks = ground.copy(), self._tracks_to_draw()
        with QPainter(picture) as painter:
            for place, bars in enumerate(self._drawn_tracks):
                top = self._canvas.line_px + _ACTIVITY_PX + 2 + place * _BAR_PX
                bars.paint(painter, self.time_scale, top, _BAR_PX - 2, detail=False)
        return picture
