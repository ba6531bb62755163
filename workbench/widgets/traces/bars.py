"""Draws a track's segments as bars. Colour tells the label; shape and sign tell the status."""

import numpy as np
from numpy.typing import NDArray
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from workbench.model.intervals import Spans, true_runs
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segments, Status
from workbench.widgets.shell import theme
from workbench.widgets.traces.labels import colour_of
from workbench.widgets.traces.scales import TimeScale

SIGNS = {Status.PROPOSED: "?", Status.ACCEPTED: "✓", Status.EDITED: "✎", Status.REJECTED: "✕"}
_MOST_IN_DETAIL = 60  # more bars than this are too narrow for words, and are drawn a pixel at a time


def mixed(colour: str, ground: str, share: float) -> QColor:
    """A tint without transparency, which is much quicker to fill."""
    ours, theirs = QColor(colour).getRgb(), QColor(ground).getRgb()
    return QColor(*(round(a * share + b * (1 - share)) for a, b in zip(ours, theirs, strict=True)))  # type: ignore[call-overload]


def fill_spans(
    painter: QPainter, scale: TimeScale, spans: Spans, top: float, height: float, colour: QColor
) -> None:
    """At least a pixel each, and at most one rectangle for every two pixels however many there are."""
    if not len(spans):
        return
    edges = (scale.x(spans) - scale.left).clip(-1, scale.width + 1).astype(np.intp) + 1
    size = scale.width + 4
    depth = np.bincount(edges[:, 0], minlength=size)
    depth -= np.bincount(np.maximum(edges[:, 1], edges[:, 0] + 1), minlength=size)
    runs = true_runs(np.cumsum(depth)[1 : scale.width + 1] > 0)
    if len(runs):
        rectangles = PrimitiveArray(QRectF, 4)
        rectangles.resize(len(runs))
        cells = rectangles.ndarray()
        cells[:, 0], cells[:, 1], cells[:, 2], cells[:, 3] = (
            runs[:, 0] + scale.left,
            top,
            np.diff(runs)[:, 0],
            height,
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRects(*rectangles.drawargs())


class Bars:
    """One table of segments, sorted once into the groups that are drawn alike."""

    def __init__(self, segments: Segments, definitions: dict[str, dict[str, str]]) -> None:
        self.segments = segments
        self._colours = theme.colours()
        labels = segments.columns["label"]
        self._colour_of = {label: colour_of(label, definitions) for label in set(labels)}
        self._groups: dict[str, NDArray[np.bool_]] = {}
        for label, colour in self._colour_of.items() if len(self._colour_of) <= 50 else ():
            self._groups[colour] = self._groups.get(colour, False) | (labels == label)
        self._groups = self._groups or {self._colours.muted: np.ones(len(segments), bool)}

    def paint(
        self, painter: QPainter, scale: TimeScale, top: float, height: float, *, detail: bool = True
    ) -> None:
        rows = self.segments.touching(scale.start_s, scale.end_s)
        if detail and len(rows) <= _MOST_IN_DETAIL:
            for row in rows:
                self._paint_one(painter, scale, row, top, height)
            return
        segments, colours = self.segments, self._colours
        spans, standing, undecided = segments.spans[rows], segments.standing[rows], segments.undecided[rows]
        fill_spans(painter, scale, spans[~standing], top + height / 2, 1, QColor(colours.muted))
        for colour, members in self._groups.items():
            here = members[rows] & standing
            fill_spans(painter, scale, spans[here & ~undecided], top, height, QColor(colour))
            tint = mixed(colour, colours.canvas, 0.6)
            fill_spans(painter, scale, spans[here & undecided], top + height * 0.4, height * 0.6, tint)
        fill_spans(painter, scale, spans[segments.flagged[rows] & undecided], top, 3, QColor(colours.bad))

    def _paint_one(self, painter: QPainter, scale: TimeScale, row: int, top: float, height: float) -> None:
        columns, colours = self.segments.columns, self._colours
        label, status = columns["label"][row], Status(columns["status"][row])
        left = round(max(scale.x(columns["start_s"][row]), scale.left - 2))
        right = round(min(scale.x(columns["end_s"][row]), scale.left + scale.width + 2))
        box = QRectF(left, top, max(right - left, 1), height)
        colour = colours.muted if status == Status.REJECTED else self._colour_of[label]
        solid = status in (Status.ACCEPTED, Status.EDITED)
        doubtful = label == POSSIBLE_SCRATCH or status == Status.REJECTED
        painter.setPen(QPen(QColor(colour), 1, Qt.PenStyle.DashLine if doubtful else Qt.PenStyle.SolidLine))
        painter.setBrush(QColor(colour) if solid else mixed(colour, colours.canvas, 0 if doubtful else 0.15))
        painter.drawRect(box)
        if box.width() >= 16 and height >= 12:
            words = SIGNS[status] if label == SCRATCH else f"{SIGNS[status]} {label.replace('_', ' ')}"
            room = box.adjusted(4, 0, -2, 0)
            if painter.fontMetrics().horizontalAdvance(words) > room.width():
                words = painter.fontMetrics().elidedText(
                    words, Qt.TextElideMode.ElideRight, int(room.width())
                )
            on_solid = "#ffffff" if QColor(colour).lightness() < 130 else "#10151a"
            painter.setPen(QColor(on_solid if solid else colours.text))
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, words if words[1:] else SIGNS[status])
        if columns["flag"][row]:
            corner = box.topRight()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.bad))
            painter.drawPolygon(QPolygonF([corner, corner + QPointF(-9, 0), corner + QPointF(0, 9)]))
