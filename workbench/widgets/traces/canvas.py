"""The traces: tracks above, lanes below, one time axis. The scene's coordinates are the widget's pixels."""

from PySide6.QtCore import QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView

from workbench.model.document import Document
from workbench.model.errors import WorkbenchError
from workbench.model.intervals import subtract
from workbench.model.period import measured_spans
from workbench.model.segments import Segments
from workbench.model.track import Track
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces import labels, painting
from workbench.widgets.traces.bars import Bars
from workbench.widgets.traces.catalogue import Catalogue
from workbench.widgets.traces.gain import automatic_half_ranges
from workbench.widgets.traces.lane_data import ChannelLane, Drawing, Lane
from workbench.widgets.traces.rows import LaneRow, TrackRow
from workbench.widgets.traces.surface import Surface

_READOUT_MS = 100
_AT_REST_MS = 250  # the scale holds still while the view moves


class Canvas(Surface):
    laid_out = Signal()

    def __init__(self, workspace: Workspace, catalogue: Catalogue) -> None:
        self._ready = False  # pyqtgraph resizes the view while it is being made
        super().__init__(workspace, catalogue)
        self._spare_rows: list[LaneRow] = []
        self._half_ranges: dict[str, float] = {}
        self._bars: dict[str | None, Bars] = {}
        self._cursor_x = 0
        self._stale = True
        self.setAccessibleName("Traces")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(140)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self._readout = QTimer(self, singleShot=True, interval=_READOUT_MS)
        self._readout.timeout.connect(self._update_gutter)
        self._at_rest = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._at_rest.timeout.connect(self._rescale)
        workspace.busy_checks.append(self._rescale_if_due)
        self._ready = True
        workspace.timeline.moved.connect(self._follow_view)
        workspace.timeline.cursor_moved.connect(self._move_cursor)
        workspace.changed.connect(self._follow_edit)
        workspace.selection_changed.connect(self._lay_out_tracks)
        workspace.selection_changed.connect(self._rescale)
        workspace.preview_changed.connect(self._lay_out_tracks)
        catalogue.changed.connect(self.lay_out)
        self._follow_edit(None)

    @property
    def is_painted(self) -> bool:
        return not self._stale

    def set_draft(self, span_s: tuple[float, float] | None) -> None:
        self.draft_s = span_s
        self.viewport().update()

    def set_pointer(self, time_s: float | None) -> None:
        self.pointer_s = time_s
        self._update_readout_soon()

    def scroll_lanes(self, first_lane: int) -> None:
        self.first_lane = first_lane
        self.lay_out()

    def lay_out(self) -> None:
        self._lay_out_tracks(lanes_too=False)
        shown, room = self.catalogue.shown, max(self.axis_top - self.lanes_top, 1)
        self.lanes_that_fit = max(room // (2 * self.line_px), 1)
        self.first_lane = max(min(self.first_lane, len(shown) - self.lanes_that_fit), 0)
        lanes = shown[self.first_lane : self.first_lane + self.lanes_that_fit]
        rows = self.lane_rows + self._spare_rows
        rows += [LaneRow(self.scene()) for _ in lanes[len(rows) :]]
        self.lane_rows, self._spare_rows = rows[: len(lanes)], rows[len(lanes) :]
        for row in self._spare_rows:
            row.hide()
        for place, (row, lane) in enumerate(zip(self.lane_rows, lanes, strict=True)):
            row.lane, row.top = lane, self.lanes_top + room * place // len(lanes)
            row.height = self.lanes_top + room * (place + 1) // len(lanes) - row.top
            row.caption_px = self.line_px if lane.declared.about and row.height > 2.5 * self.line_px else 0
        self._half_ranges, self._stale = {}, True
        self.viewport().update()
        self.laid_out.emit()

    def refresh_curves(self) -> None:
        """Fetch what is in view. Left until painting, so that a burst of scrolling costs one fetch."""
        if not self._stale:
            return
        self._stale, self.problem = False, ""
        scale, ratio, chosen = (
            self.time_scale,
            self.devicePixelRatioF(),
            self.catalogue.arrangement.half_range,
        )
        try:
            drawings = {
                row.lane: row.lane.drawing(scale.start_s, scale.end_s, round(scale.width * ratio))
                for row in self.lane_rows
            }
            self._half_ranges = self._half_ranges or self._automatic_half_ranges(drawings)
            for row in self.lane_rows:
                name = row.lane.name
                row.show(drawings[row.lane], scale, ratio, chosen(name) or self._half_ranges.get(name))
        except WorkbenchError as error:  # such as a drive that has gone; editing must stay possible
            self.problem = str(error)
            for row in self.lane_rows:
                row.hide()

    def paintEvent(self, event: object) -> None:
        self.refresh_curves()
        self._cursor_x = round(self.time_scale.x(self.workspace.timeline.cursor_s))
        super().paintEvent(event)

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if rect.right() > self.gutter_px + 2:
            painting.behind_curves(self, painter)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if rect.right() > self.gutter_px + 2:  # Qt widens the rectangle by a pixel or two
            painting.over_curves(self, painter)
        if rect.left() < self.gutter_px - 2:
            painting.gutter(self, painter)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.setSceneRect(QRectF(self.rect()))
        self.resetTransform()
        if self._ready:
            self.lay_out()

    def _automatic_half_ranges(self, drawings: dict[Lane, Drawing]) -> dict[str, float]:
        in_view = {
            lane: drawing[0] if isinstance(drawing, list) and drawing else None
            for lane, drawing in drawings.items()
            if isinstance(lane, ChannelLane)
        }
        return automatic_half_ranges(self.workspace, in_view)

    def _rescale_if_due(self) -> bool:
        """A picture of the window need not wait for the view to rest."""
        if due := self._at_rest.isActive():
            self._rescale()
        return due

    def _rescale(self) -> None:
        self._at_rest.stop()
        self._half_ranges = {}
        self._redraw()

    def _follow_edit(self, before: Document | None) -> None:
        document = self.workspace.document
        self.unmeasured = subtract(self.workspace.timeline.limits_s, measured_spans(document))
        if before is None or labels.LABELS.changed(before, document):
            self._bars = {}
        self._lay_out_tracks()

    def _lay_out_tracks(self, *, lanes_too: bool = True) -> None:
        workspace, lanes_top = self.workspace, self.lanes_top
        previewing = workspace.preview is not None and not workspace.blind
        room = self.height() * 2 // 5
        tracks = self._foremost_tracks(max(room // (self.line_px + 2) - previewing, 1))
        entries: list[tuple[str | None, str, Segments | None]] = [
            (track.name, _title(track), track.segments) for track in tracks
        ]
        if previewing:
            entries.append((None, "preview", workspace.preview))
        entries = entries or [(None, "no track yet", None)]
        height = max(min(self.line_px + 10, room // len(entries)), self.line_px + 2)
        self._bars = {
            name: self._bars_of(name, segments) for name, _, segments in entries if segments is not None
        }
        self.track_rows = [
            TrackRow(name, title, self._bars.get(name), place * height, height)
            for place, (name, title, _) in enumerate(entries)
        ]
        if lanes_too and self.lanes_top != lanes_top:
            self.lay_out()
        self.viewport().update(self.gutter_px, 0, self.width(), self.height())
        self._update_readout_soon()

    def _foremost_tracks(self, most: int) -> list[Track]:
        """Those that fit, in their order. The one in hand, the result and the reference go last."""
        tracks, document = self.catalogue.shown_tracks(), self.workspace.document
        self.tracks_left_out = max(len(tracks) - most, 0)
        if not self.tracks_left_out:
            return tracks
        names = [track.name for track in tracks]
        special = [each.name for each in (self.workspace.track, document.result, document.reference) if each]
        kept = [name for name in dict.fromkeys([*special, *reversed(names)]) if name in names][:most]
        return [track for track in tracks if track.name in kept]

    def _bars_of(self, name: str | None, segments: Segments) -> Bars:
        if name in self._bars and self._bars[name].segments is segments:
            return self._bars[name]
        return Bars(segments, labels.defined(self.workspace.document))

    def _follow_view(self) -> None:
        self._at_rest.start()
        self._redraw()

    def _redraw(self) -> None:
        self._stale = True
        self.viewport().update(self.gutter_px, 0, self.width(), self.height())
        self._update_readout_soon()

    def _move_cursor(self) -> None:
        x = round(min(max(self.time_scale.x(self.workspace.timeline.cursor_s), -9), self.width() + 9))
        if x != self._cursor_x:
            left, right = sorted((x, min(max(self._cursor_x, -9), self.width() + 9)))
            self.viewport().update(max(left - 6, self.gutter_px), 0, right - left + 13, self.height())
        self._update_readout_soon()

    def _update_readout_soon(self) -> None:
        if not self._readout.isActive():
            self._readout.start()

    def _update_gutter(self) -> None:
        self.viewport().update(0, 0, self.gutter_px, self.height())


def _title(track: Track) -> str:
    return track.name + (" (signed)" if track.signed_by else " (blind)" if track.blind else "")
