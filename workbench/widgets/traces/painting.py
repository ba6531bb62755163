"""Everything on the canvas but the curves: shading, bars, names, the axis and the cursor."""

import contextlib

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from workbench.model.errors import WorkbenchError
from workbench.model.timetext import seconds_into_day
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.bars import fill_spans, mixed
from workbench.widgets.traces.lane_data import ChannelLane
from workbench.widgets.traces.scales import TimeScale, value_text
from workbench.widgets.traces.surface import Surface

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter
_MOST_SHADED = 100


def ticks(workspace: Workspace, scale: TimeScale, spacing_px: int) -> list[tuple[int, str]]:
    """The x and the text of each tick, elapsed or by the clock."""
    start_time = workspace.document.start_time if workspace.clock_time else None
    origin_s = -seconds_into_day(start_time) if start_time else 0.0
    return [
        (round(scale.x(time_s)), workspace.time_text(time_s, decimals))
        for time_s, decimals in scale.ticks(spacing_px, origin_s)
    ]


def behind_curves(canvas: Surface, painter: QPainter) -> None:
    workspace, colours, scale = canvas.workspace, canvas.colours, canvas.time_scale
    top, bottom, width = canvas.lanes_top, canvas.axis_top, canvas.width()
    painter.setFont(canvas.font())
    painter.fillRect(scale.left, 0, scale.width, bottom, QColor(colours.canvas))
    if track := workspace.track:
        rows = track.segments.touching(scale.start_s, scale.end_s)
        if len(rows) <= _MOST_SHADED:
            spans = track.segments.spans[rows[track.segments.standing[rows]]]
            fill_spans(painter, scale, spans, top, bottom - top, mixed(colours.accent, colours.canvas, 0.06))
    if span_s := _marked_span_s(canvas):
        fill_spans(
            painter, scale, np.array([span_s]), top, bottom - top, mixed(colours.accent, colours.canvas, 0.16)
        )
    fill_spans(painter, scale, canvas.unmeasured, 0, bottom, mixed(colours.muted, colours.canvas, 0.22))
    painter.fillRect(scale.left, bottom, scale.width, canvas.height() - bottom, QColor(colours.window))
    painter.setPen(QColor(colours.muted))
    spacing_px = canvas.gutter_px * 3 // 4
    for x, text in ticks(workspace, scale, spacing_px):
        painter.fillRect(x, top, 1, bottom - top, QColor(colours.grid))
        painter.fillRect(x, bottom, 1, 4, QColor(colours.muted))
        if scale.left + spacing_px // 4 < x < width - spacing_px // 4:
            painter.drawText(
                QRect(x - spacing_px, bottom + 4, 2 * spacing_px, canvas.line_px + 2), _CENTRE, text
            )
    for y in (top, *(row.top + row.height for row in canvas.lane_rows)):
        painter.fillRect(0, y, width, 1, QColor(colours.line if y in (top, bottom) else colours.grid))


def over_curves(canvas: Surface, painter: QPainter) -> None:
    painter.setFont(canvas.font())
    _tracks(canvas, painter)
    _remarks(canvas, painter)
    _cursor(canvas, painter)
    if canvas.drop_y is not None:
        painter.fillRect(0, canvas.drop_y - 1, canvas.width(), 3, QColor(canvas.colours.accent))


def _marked_span_s(canvas: Surface) -> tuple[float, float] | None:
    segment = canvas.workspace.segment
    return canvas.draft_s or (segment and (segment.start_s, segment.end_s)) or None


def _tracks(canvas: Surface, painter: QPainter) -> None:
    scale, colours, active = canvas.time_scale, canvas.colours, canvas.workspace.track
    for row in canvas.track_rows:
        inset = 3 if row.height > 14 else 1
        if row.bars:
            row.bars.paint(painter, scale, row.top + inset, row.height - 2 * inset - 1)
        elif not canvas.draft_s:
            painter.setPen(QColor(colours.muted))
            hint = "Drag here to mark scratching by hand."
            painter.drawText(QRect(scale.left + 8, row.top, scale.width, row.height), _LEFT, hint)
        span_s = _marked_span_s(canvas) if row.name == (active and active.name) else None
        if span_s:
            left, right = np.clip(scale.x(np.array(span_s)), scale.left - 9, canvas.width() + 9).round()
            painter.setPen(QPen(QColor(colours.text), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(left, row.top + inset, max(right - left, 1) + 1, row.height - 2 * inset))
            for x in (left, right):
                painter.fillRect(
                    QRectF(x, canvas.lanes_top, 1, canvas.axis_top - canvas.lanes_top), QColor(colours.accent)
                )


def _remarks(canvas: Surface, painter: QPainter) -> None:
    colours, left, width = canvas.colours, canvas.gutter_px, canvas.time_scale.width
    painter.setPen(QColor(colours.muted))
    for row in canvas.lane_rows:
        if words := row.lane.remark or row.lane.declared.about * bool(row.caption_px):
            words = painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, width - 16)
            painter.drawText(QRect(left + 8, row.top, width, canvas.line_px + 4), _LEFT, words)
        for x, y in row.dots.tolist():
            painter.fillRect(QRectF(x - 1.5, y - 1.5, 3, 3), QColor(colours.trace))
    if canvas.problem or not canvas.lane_rows:
        blind = canvas.workspace.blind
        if blind and blind.hide_traces:
            empty = "The traces are hidden while you score blind."
        elif canvas.workspace.document.channels:
            empty = "Every lane is hidden. Choose some in View › Lanes."
        else:
            empty = "This session has no signals. Drop logger files here to add them."
        area = QRect(left + 20, canvas.lanes_top, width - 40, canvas.axis_top - canvas.lanes_top)
        painter.drawText(area, _CENTRE | Qt.TextFlag.TextWordWrap, canvas.problem or empty)


def _cursor(canvas: Surface, painter: QPainter) -> None:
    x, bottom = canvas.time_scale.x(canvas.workspace.timeline.cursor_s), canvas.axis_top
    if canvas.gutter_px <= x <= canvas.width():
        x = min(round(x), canvas.width() - 1)
        colour = QColor(canvas.colours.bad)
        painter.fillRect(x, 0, 1, bottom, colour)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(
            QPolygonF([QPointF(x + 0.5, bottom - 2), QPointF(x - 4, bottom + 5), QPointF(x + 5, bottom + 5)])
        )


def gutter(canvas: Surface, painter: QPainter) -> None:
    workspace, colours, width, line = canvas.workspace, canvas.colours, canvas.gutter_px, canvas.line_px
    text, muted = QColor(colours.text), QColor(colours.muted)
    painter.setFont(canvas.font())
    painter.fillRect(0, 0, width, canvas.height(), QColor(colours.window))
    painter.fillRect(width - 1, 0, 1, canvas.axis_top, QColor(colours.line))
    metrics = painter.fontMetrics()

    def write(top: int, height: int, left_words: str, colour: QColor, right_words: str = "") -> None:
        box = QRect(9, top, width - 15, height)
        room = box.width() - (metrics.horizontalAdvance(right_words) + 6 if right_words else 0)
        painter.setPen(colour)
        painter.drawText(box, _LEFT, metrics.elidedText(left_words, Qt.TextElideMode.ElideMiddle, room))
        if right_words:
            painter.setPen(muted)
            painter.drawText(box, _RIGHT, right_words)

    for track_row in canvas.track_rows:
        active = workspace.track is not None and track_row.name == workspace.track.name
        if active:
            painter.fillRect(
                0, track_row.top, width - 1, track_row.height, mixed(colours.accent, colours.window, 0.15)
            )
            painter.fillRect(0, track_row.top, 3, track_row.height, QColor(colours.accent))
        more = f"+{canvas.tracks_left_out} more" * bool(
            canvas.tracks_left_out and track_row is canvas.track_rows[-1]
        )
        write(track_row.top, track_row.height, track_row.title, text if active else muted, more)
    read_at_s = workspace.timeline.cursor_s if canvas.pointer_s is None else canvas.pointer_s
    for row in canvas.lane_rows:
        lane, reading = row.lane, ""
        painter.fillRect(0, row.top, width, 1, QColor(colours.line))
        with contextlib.suppress(WorkbenchError):  # the canvas already says what is wrong
            value = lane.value_at(read_at_s)
            reading = value_text(value, lane.unit, row.half_range) if np.isfinite(value) else ""
        filtered = lane.filter.words if isinstance(lane, ChannelLane) else ""
        lines = [(lane.name, text, filtered), (row.scale_words, muted, reading)]
        if metrics.horizontalAdvance(f"{row.scale_words} {reading}") > width - 18:
            lines[1] = (row.scale_words, muted, reading.split(" ")[0])  # the scale already names the unit
        if metrics.horizontalAdvance(f"{row.scale_words} {lines[1][2]}") > width - 18:
            # With no room for both, the readout takes the scale's place while the mouse is over the traces.
            both = [(row.scale_words, muted, ""), ("", muted, reading)]
            lines[1:] = both if row.height >= 3 * line else [both[canvas.pointer_s is not None]]
        for place, words in enumerate(lines):
            write(row.top + (row.height - len(lines) * line) // 2 + place * line + 1, line, *words)
    corner = canvas.catalogue.omission
    if canvas.pointer_s is not None:
        corner = f"at {workspace.time_text(read_at_s, 3)}"
    write(canvas.axis_top + 4, line + 2, corner, muted)
