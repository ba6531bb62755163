"""What the mouse does on the canvas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from workbench.model.segment_edits import SHORTEST_S
from workbench.model.segments import Segment
from workbench.widgets.review.scoring import Scoring, segment_words
from workbench.widgets.shell import kit
from workbench.widgets.traces.canvas import Canvas
from workbench.widgets.traces.explaining import about_lane, about_track
from workbench.widgets.traces.rows import LaneRow
from workbench.widgets.traces.scales import round_scale

_LANE_GESTURES = "Turn the wheel to rescale, drag to reorder, right-click for more."
_GRIP_PX = 5
_CLICK_PX = 4
_NOTCH = 120  # of a wheel, in Qt's units


@dataclass
class _Drag:
    """What a press becomes: a click if it is released in place, else moves and a drop."""

    origin: QPoint
    click: Callable[[], object] = lambda: None
    move: Callable[[QPoint], object] = lambda point: None
    drop: Callable[[QPoint], object] = lambda point: None
    moving: bool = False


@dataclass(frozen=True)
class _Hit:
    track: str
    segment: Segment
    edge: int | None  # 0 for its start, 1 for its end


class Gestures(QObject):
    def __init__(self, canvas: Canvas, open_menu: Callable[[QPoint, LaneRow | None], None]) -> None:
        super().__init__(canvas)
        self._canvas, self._workspace, self._open_menu = canvas, canvas.workspace, open_menu
        self._drag: _Drag | None = None
        self._gain_wheel = 0
        canvas.viewport().setMouseTracking(True)
        canvas.viewport().installEventFilter(self)
        self._workspace.changed.connect(self._abandon)
        self._workspace.selection_changed.connect(self._abandon)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QWheelEvent):
            self._wheel(event)
        elif isinstance(event, QContextMenuEvent):
            if hit := self._hit(event.pos()):
                self._workspace.select(hit.track, hit.segment.id)
            self._open_menu(event.globalPos(), self._canvas.lane_row_at(event.pos()))
        elif isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), kit.plain_tip(self._tip(event.pos())), self._canvas)
        else:
            if event.type() == QEvent.Type.Leave:
                self._canvas.set_pointer(None)
            return False
        return True

    def _abandon(self) -> None:
        """A key or a finished job has changed what the drag took hold of, so its drop would land wrongly."""
        if self._drag:
            self._drag = self._canvas.drop_y = None
            self._canvas.set_draft(None)

    def _mouse(self, event: QMouseEvent) -> None:
        point, kind, drag = event.position().toPoint(), event.type(), self._drag
        left = event.button() == Qt.MouseButton.LeftButton
        if kind == QEvent.Type.MouseButtonDblClick and left and (hit := self._hit(point)):
            self._workspace.select(hit.track, hit.segment.id, frame=True)
        elif kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick) and left:
            self._canvas.setFocus()
            self._drag = self._press(point, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif kind == QEvent.Type.MouseMove and drag:
            drag.moving = drag.moving or (point - drag.origin).manhattanLength() >= _CLICK_PX
            if drag.moving:
                drag.move(point)
        elif kind == QEvent.Type.MouseMove:
            self._hover(point)
        elif kind == QEvent.Type.MouseButtonRelease and left and drag:
            self._drag = None
            if drag.moving:
                drag.drop(point)
            else:
                drag.click()

    def _press(self, point: QPoint, shift: bool) -> _Drag:
        canvas, workspace, timeline = self._canvas, self._workspace, self._workspace.timeline
        track_row, lane_row, hit = canvas.track_row_at(point), canvas.lane_row_at(point), self._hit(point)
        if point.x() < canvas.gutter_px:
            if lane_row:
                return self._lane_drag(point, lane_row)
            if track_row and track_row.name:
                return _Drag(point, click=partial(workspace.select, track_row.name))
            return _Drag(point)
        pressed_s = self._time_s(point)

        def click() -> None:
            if hit:
                workspace.select(hit.track, hit.segment.id)
            elif track_row and track_row.name:
                workspace.select(track_row.name)
            timeline.set_cursor(pressed_s)

        if hit and hit.edge is not None and not shift:
            return self._span_drag(point, click, hit)
        if shift or (track_row and not hit and (track_row.name or not track_row.bars)):
            if track_row and track_row.name:
                workspace.select(track_row.name)
            return self._span_drag(point, click, None)
        if point.y() >= canvas.axis_top:
            return _Drag(point, click, move=lambda to: timeline.go_to(self._time_s(to)))
        return _Drag(
            point, click, move=lambda to: timeline.scroll(pressed_s - canvas.time_scale.time_s(to.x()))
        )

    def _span_drag(self, point: QPoint, click: Callable[[], None], hit: _Hit | None) -> _Drag:
        """Draw a new segment, or move one edge of `hit`. The cursor, and so the video, follows the mouse."""
        scoring, timeline = self._workspace.service(Scoring), self._workspace.timeline
        pressed_s = self._time_s(point)
        if hit:
            self._workspace.select(hit.track, hit.segment.id)

        def span_s(to: QPoint) -> tuple[float, float]:
            time_s = self._time_s(to)
            if hit is None:
                return min(pressed_s, time_s), max(pressed_s, time_s)
            segment = hit.segment
            if not segment.duration_s:
                return time_s, time_s
            if hit.edge == 0:
                return min(time_s, segment.end_s - SHORTEST_S), segment.end_s
            return segment.start_s, max(time_s, segment.start_s + SHORTEST_S)

        def move(to: QPoint) -> None:
            self._canvas.set_draft(span_s(to))
            timeline.set_cursor(self._time_s(to))

        def drop(to: QPoint) -> None:
            self._canvas.set_draft(None)
            (scoring.resize if hit else scoring.add)(*span_s(to))

        return _Drag(point, click, move, drop)

    def _lane_drag(self, point: QPoint, dragged: LaneRow) -> _Drag:
        canvas = self._canvas

        def landing(to: QPoint) -> LaneRow | None:
            return next((row for row in canvas.lane_rows if to.y() < row.top + row.height / 2), None)

        def move(to: QPoint) -> None:
            below = landing(to)
            canvas.drop_y = below.top if below else canvas.axis_top
            canvas.viewport().update()

        def drop(to: QPoint) -> None:
            canvas.drop_y, below = None, landing(to)
            names = [lane.name for lane in canvas.catalogue.offered()]
            place = names.index(below.lane.name) if below else names.index(canvas.lane_rows[-1].lane.name) + 1
            before, after = (
                [n for n in part if n != dragged.lane.name] for part in (names[:place], names[place:])
            )
            canvas.catalogue.arrangement.reorder([*before, dragged.lane.name, *after])

        return _Drag(point, move=move, drop=drop)

    def _hover(self, point: QPoint) -> None:
        canvas, hit = self._canvas, self._hit(point)
        on_edge = hit is not None and hit.edge is not None
        canvas.viewport().setCursor(Qt.CursorShape.SizeHorCursor if on_edge else Qt.CursorShape.ArrowCursor)
        canvas.set_pointer(self._time_s(point) if point.x() >= canvas.gutter_px else None)

    def _wheel(self, event: QWheelEvent) -> None:
        canvas, timeline = self._canvas, self._workspace.timeline
        point, turn = event.position().toPoint(), event.angleDelta().y() or event.angleDelta().x()
        if point.x() < canvas.gutter_px:
            self._gain_wheel += turn  # a touchpad sends many small turns
            steps = int(self._gain_wheel / _NOTCH)
            self._gain_wheel -= steps * _NOTCH
            if steps and (row := canvas.lane_row_at(point)):
                canvas.catalogue.arrangement.rescale({row.lane.name: round_scale(row.half_range, -steps)})
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            timeline.zoom(0.7 ** (turn / _NOTCH), self._time_s(point))
        else:
            timeline.scroll(-timeline.span_s * 0.1 * turn / _NOTCH)

    def _tip(self, point: QPoint) -> str:
        row, hit = self._canvas.lane_row_at(point), self._hit(point)
        if row and point.x() < self._canvas.gutter_px:
            return f"{row.lane.name}\n{about_lane(row.lane)}\n{_LANE_GESTURES}"
        track_row = self._canvas.track_row_at(point)
        if track_row and track_row.name and point.x() < self._canvas.gutter_px:
            return f"{track_row.name}\n{about_track(self._workspace.document.tracks[track_row.name])}"
        return segment_words(self._workspace, hit.segment) if hit and not row else ""

    def _time_s(self, point: QPoint) -> float:
        first_s, last_s = self._workspace.timeline.limits_s
        return min(max(self._canvas.time_scale.time_s(point.x()), first_s), last_s)

    def _hit(self, point: QPoint) -> _Hit | None:
        """The segment under a point: in a track's row its own, over the traces the active track's."""
        canvas, workspace = self._canvas, self._workspace
        row, scale, selected = canvas.track_row_at(point), canvas.time_scale, workspace.segment
        track = workspace.document.tracks.get(row.name or "") if row else workspace.track
        if track is None or point.x() < canvas.gutter_px or point.y() >= canvas.axis_top:
            return None
        time_s, grip_s = scale.time_s(point.x()), _GRIP_PX * scale.pixel_s
        rows = track.segments.touching(time_s - grip_s, time_s + grip_s)
        if not len(rows):
            return None
        ids, spans = track.segments.columns["id"][rows], track.segments.spans[rows]
        distances_s = np.abs(spans - time_s)
        outside = (time_s < spans[:, 0]) | (time_s > spans[:, 1])
        is_selected = ids == (selected.id if selected else -1)
        best = np.lexsort((distances_s.min(axis=1), outside, ~is_selected))[0]
        segment = track.segments[rows[best]]
        # Over the traces a drag scrolls, except on the selected segment's own edges. A bar too narrow
        # to tell its edges apart is only clicked.
        wide = segment.duration_s > 2 * grip_s or (not segment.duration_s and bool(is_selected[best]))
        grips = wide and (row is not None or is_selected[best]) and distances_s[best].min() <= grip_s
        return _Hit(track.name, segment, int(distances_s[best].argmin()) if grips else None)
