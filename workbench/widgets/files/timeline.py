"""The import dialog's timeline: a row for each recording, camera and track, as they would be placed."""

import os
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.analysis.importing.plan import Plan
from workbench.io.video.linking import cameras_of, parts_of, video_of
from workbench.model.intervals import Spans, as_spans, union
from workbench.model.plural import count_text
from workbench.model.source import Source
from workbench.model.timetext import clock_text, elapsed_text
from workbench.widgets.shell import kit, theme

_NAME_PX, _GAP_PX, _DRAG_PX = 190, 3, 4
_TICKS_S = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21_600, 86_400, 7 * 86_400, 365 * 86_400)


@dataclass(frozen=True)
class Row:
    title: str
    spans: Spans
    sources: list[Source]  # of a camera, one for each span

    @property
    def overlaps(self) -> Spans:
        """Of a camera's clips with each other, beyond what rounding their start times explains."""
        reached_s = np.maximum.accumulate(self.spans[:-1, 1])
        shared = np.column_stack([self.spans[1:, 0], np.minimum(reached_s, self.spans[1:, 1])])
        return union(shared[np.diff(shared)[:, 0] > 1]) if self.sources[0].video else as_spans([])


def rows_of(plan: Plan) -> list[Row]:
    document, rows = plan.document, []
    for source in document.sources.values():
        if channels := [each for each in document.channels.values() if each.source_id == source.id]:
            rows.append(Row(source.name, document.recorded(channels), [source]))
    for camera in cameras_of(document):
        parts = parts_of(document, camera)
        spans = as_spans([(part.clock.offset_s, part.clock.to_session(part.filmed_s)) for part in parts])
        rows.append(Row(f"{camera} · {count_text(len(parts), 'clip')}", spans, parts))
    for source in document.sources.values():
        stem = source.name.split(".")[0]
        track = next(
            (each for each in reversed(list(document.tracks.values())) if each.name.startswith(stem)), None
        )
        if source.kind == "events" and track:
            rows.append(Row(source.name, track.segments.spans, [source]))
    return [row for row in rows if len(row.spans)]


def clip_path(plan: Plan, source: Source) -> Path:
    return Path(os.path.normpath(plan.folder / video_of(source).path))


class SourceTimeline(QWidget):
    chosen = Signal(object)  # the Source under a click
    moved = Signal(object, object)  # a row's first Source, and the start time that it was dragged to

    def __init__(self) -> None:
        super().__init__()
        kit.named(
            self, "Timeline", "Where each file will lie. Drag a row to move it; click a clip to see it."
        )
        self.plan: Plan | None = None
        self.rows: list[Row] = []
        self._limits_s = (0.0, 1.0)
        self._row_px = self.fontMetrics().height() + _GAP_PX
        self._pressed: tuple[int, float] | None = None  # the row, and x
        self._by_px = 0.0

    def show_plan(self, plan: Plan | None) -> None:
        self.plan, self.rows, self._pressed = plan, rows_of(plan) if plan else [], None
        if self.rows:
            ends_s = np.concatenate([row.spans.ravel() for row in self.rows])
            self._limits_s = float(ends_s.min()), float(max(ends_s.max(), ends_s.min() + 1))
        self.setMinimumHeight((len(self.rows) + 1) * self._row_px)
        self.update()

    def x_of(self, time_s: float | Spans) -> np.ndarray:
        return np.asarray(np.interp(time_s, self._limits_s, (_NAME_PX, self.width() - 2)))

    def y_of(self, row: int) -> int:
        return (row + 1) * self._row_px

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, height = theme.colours(), self._row_px - _GAP_PX
        with QPainter(self) as painter:
            if self.rows:
                self._paint_axis(painter)
            for place, row in enumerate(self.rows):
                top, by_px = self.y_of(place), self._by_px * bool(self._pressed and self._pressed[0] == place)
                painter.setPen(QColor(colours.text))
                title = self.fontMetrics().elidedText(row.title, Qt.TextElideMode.ElideMiddle, _NAME_PX - 8)
                painter.drawText(QRectF(0, top, _NAME_PX, height), Qt.AlignmentFlag.AlignVCenter, title)
                for spans, colour in ((row.spans, colours.accent), (row.overlaps, colours.warning)):
                    for first, last in self.x_of(spans).tolist():
                        width = max(last - first - (last - first > 4), 1)  # a hairline parts the clips
                        painter.fillRect(QRectF(first + by_px, top, width, height), QColor(colour))

    def _paint_axis(self, painter: QPainter) -> None:
        assert self.plan
        document, (first_s, last_s), colours = self.plan.document, self._limits_s, theme.colours()
        start = document.start_time
        fewest_s = (last_s - first_s) * 90 / max(self.width() - _NAME_PX, 1)
        step_s = next((each for each in _TICKS_S if each >= fewest_s), fewest_s)
        past_s = (start.hour * 3600 + start.minute * 60 + start.second) % step_s if start else 0
        for time_s in (
            np.arange(np.ceil((first_s + past_s) / step_s) * step_s, last_s + past_s, step_s) - past_s
        ).tolist():
            x = float(self.x_of(time_s))
            painter.fillRect(QRectF(x, 2, 1, self.height()), QColor(colours.line))
            painter.setPen(QColor(colours.muted))
            text = clock_text(start, time_s, 0, document.clock_changes) if start else elapsed_text(time_s, 0)
            if x + self.fontMetrics().horizontalAdvance(text) < self.width() - 3:
                painter.drawText(QRectF(x + 3, 0, 90, self._row_px), text)
        if start:
            painter.drawText(QRectF(0, 0, _NAME_PX, self._row_px), f"{start:%Y-%m-%d}" * (start.year > 1985))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, self._by_px = int(event.position().y()) // self._row_px - 1, 0.0
        self._pressed = (place, event.position().x()) if 0 <= place < len(self.rows) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        # A place is given as a start time, so it takes a session that knows the time.
        if self._pressed and self.plan and self.plan.document.start_time:
            self._by_px = event.position().x() - self._pressed[1]
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not (self._pressed and self.plan):
            return
        (place, x), self._pressed, start = self._pressed, None, self.plan.document.start_time
        row, (first_s, last_s) = self.rows[place], self._limits_s
        if start and abs(self._by_px) >= _DRAG_PX:
            by_s = self._by_px * (last_s - first_s) / (self.width() - 2 - _NAME_PX)
            self.moved.emit(
                row.sources[0], start + timedelta(seconds=round(row.sources[0].clock.offset_s + by_s))
            )
        else:
            nearest = int(np.abs(self.x_of(row.spans).mean(axis=1) - x).argmin())
            self.chosen.emit(row.sources[nearest if row.sources[0].video else 0])
        self.update()
