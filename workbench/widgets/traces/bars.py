"""Draws a track's segments as bars. Colour tells the label; shape and sign tell the status."""

from collections import defaultdict
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from workbench.model.intervals import Spans, true_runs
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segments, Status
from workbench.widgets.shell import theme
from workbench.widgets.traces.labels import Look, colour_of
from workbench.widgets.traces.scales import TimeScale

SIGNS = {Status.PROPOSED: "?", Status.ACCEPTED: "✓", Status.EDITED: "✎", Status.REJECTED: "✕"}
_FEW = 12
_MOST_COLOURS = 50
_MOST_IN_DETAIL = 60  # more bars than this are too narrow for words, and are drawn a pixel at a time


@cache
def mixed(colour: str, ground: str, share: float) -> QColor:
    """A tint without transparency, which is much quicker to fill."""
    ours, theirs = QColor(colour).getRgb(), QColor(ground).getRgb()
    return QColor(*(round(a * share + b * (1 - share)) for a, b in zip(ours, theirs, strict=True)))  # type: ignore[call-overload]


def fill_spans(
    painter: QPainter, scale: TimeScale, spans: Spans, top: float, height: float, colour: QColor
) -> None:
    """At least a pixel each, and at most one rectangle for every two pixels however many there are."""
    if len(spans) <= _FEW:
        for left, right in (scale.x(spans) - scale.left).clip(-1, scale.width + 1).astype(int).tolist():
            if right >= 0:
                left = max(left, 0)
                painter.fillRect(QRectF(scale.left + left, top, max(right - left, 1), height), colour)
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

    def __init__(self, segments: Segments, definitions: dict[str, Look]) -> None:
        self.segments = segments
        self._colours = theme.colours()
        self._colour_of = {
            label: colour_of(label, definitions) for label in set(segments.columns["label"].tolist())
        }

    def paint(
        self, painter: QPainter, scale: TimeScale, top: float, height: float, *, detail: bool = True
    ) -> None:
        rows = self.segments.touching(scale.start_s, scale.end_s)
        if detail and len(rows) <= _MOST_IN_DETAIL:
            self._paint_each(painter, scale, rows, top, height)
            return
        for spans, colour, drop, share in self._crowds:
            # Spans are in order of their starts, so those past the view are cut off cheaply.
            spans = spans[: np.searchsorted(spans[:, 0], scale.end_s)]
            fill_spans(
                painter,
                scale,
                spans.compress(spans[:, 1] >= scale.start_s, axis=0),
                top + height * drop,
                max(height * share, 1),
                colour,
            )

    @cached_property
    def _crowds(self) -> list[tuple[Spans, QColor, float, float]]:
        """What is drawn alike from afar: spans, colour, and their top and height as shares of the row."""
        segments, colours, labels = self.segments, self._colours, self.segments.columns["label"]
        standing, undecided = segments.standing, segments.undecided
        crowds = [(~standing, QColor(colours.muted), 0.5, 0.0)]
        several = 1 < len(self._colour_of) <= _MOST_COLOURS
        for label, colour in list(self._colour_of.items())[: None if several else 1]:
            here = standing & (labels == label) if several else standing
            crowds.append((here & ~undecided, QColor(colour), 0.0, 1.0))
            crowds.append((here & undecided, mixed(colour, colours.canvas, 0.6), 0.4, 0.6))
        crowds.append((segments.flagged & undecided, QColor(colours.bad), 0.0, 0.25))
        return [(segments.spans.compress(rows, axis=0), *look) for rows, *look in crowds if rows.any()]  # type: ignore[misc]

    def _paint_each(
        self, painter: QPainter, scale: TimeScale, rows: NDArray[np.intp], top: float, height: float
    ) -> None:
        columns = self.segments.columns
        edges = scale.x(self.segments.spans[rows]).clip(scale.left - 2, scale.left + scale.width + 2).round()
        alike: dict[tuple[str, str], list[QRectF]] = defaultdict(list)
        for (left, right), label, status in zip(
            edges.tolist(), columns["label"][rows], columns["status"][rows], strict=True
        ):
            alike[label, status].append(QRectF(left, top, max(right - left, 1), height))
        for (label, status), boxes in alike.items():
            self._paint_alike(painter, boxes, label, Status(status))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self._colours.bad))
        for left, right in edges[self.segments.flagged[rows]].tolist():
            x = max(right, left + 1)
            painter.drawPolygon(QPolygonF([QPointF(x, top), QPointF(x - 9, top), QPointF(x, top + 9)]))

    def _paint_alike(self, painter: QPainter, boxes: list[QRectF], label: str, status: Status) -> None:
        colours, metrics = self._colours, painter.fontMetrics()
        colour = colours.muted if status == Status.REJECTED else self._colour_of[label]
        solid = status in (Status.ACCEPTED, Status.EDITED)
        doubtful = label == POSSIBLE_SCRATCH or status == Status.REJECTED
        painter.setPen(QPen(QColor(colour), 1, Qt.PenStyle.DashLine if doubtful else Qt.PenStyle.SolidLine))
        painter.setBrush(QColor(colour) if solid else mixed(colour, colours.canvas, 0 if doubtful else 0.15))
        painter.drawRects(boxes)
        if boxes[0].height() < 12:
            return
        on_solid = "#ffffff" if QColor(colour).lightness() < 130 else "#10151a"
        painter.setPen(QColor(on_solid if solid else colours.text))
        name = "near miss" if label == POSSIBLE_SCRATCH else label.replace("_", " ")
        sign, baseline = SIGNS[status], boxes[0].center().y() + (metrics.ascent() - metrics.descent()) / 2 + 1
        for box in boxes:
            room = int(box.width()) - 6
            if room >= 10:
                named = label != SCRATCH and room >= 40
                words = (
                    metrics.elidedText(f"{sign} {name}", Qt.TextElideMode.ElideRight, room) if named else sign
                )
                painter.drawText(QPointF(box.left() + 4, baseline), words)
