"""What the canvas shows and where, which is all that painting needs of it."""

import pyqtgraph as pg
from PySide6.QtCore import QPoint

from workbench.model.intervals import as_spans
from workbench.widgets.shell import theme
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.catalogue import Catalogue
from workbench.widgets.traces.rows import LaneRow, TrackRow
from workbench.widgets.traces.scales import TimeScale


class Surface(pg.GraphicsView):
    def __init__(self, workspace: Workspace, catalogue: Catalogue) -> None:
        super().__init__(background=None)
        self.workspace, self.catalogue = workspace, catalogue
        self.colours = theme.colours()
        self.line_px = self.fontMetrics().height()
        self.gutter_px = self.fontMetrics().horizontalAdvance("0") * 19
        self.track_rows: list[TrackRow] = []
        self.lane_rows: list[LaneRow] = []
        self.tracks_left_out = 0  # for want of room
        self.first_lane = 0
        self.lanes_that_fit = 1
        self.draft_s: tuple[float, float] | None = None  # a segment being drawn, dragged or held
        self.pointer_s: float | None = None  # where the mouse is, for the readout
        self.drop_y: int | None = None  # where a dragged lane would land
        self.problem = ""
        self.unmeasured = as_spans([])

    @property
    def time_scale(self) -> TimeScale:
        timeline = self.workspace.timeline
        return TimeScale(
            timeline.start_s, timeline.end_s, self.gutter_px, max(self.width() - self.gutter_px, 1)
        )

    @property
    def lanes_top(self) -> int:
        return self.track_rows[-1].top + self.track_rows[-1].height if self.track_rows else 0

    @property
    def axis_top(self) -> int:
        return self.height() - self.line_px - 8

    def track_row_at(self, point: QPoint) -> TrackRow | None:
        return next((row for row in self.track_rows if 0 <= point.y() - row.top < row.height), None)

    def lane_row_at(self, point: QPoint) -> LaneRow | None:
        return next((row for row in self.lane_rows if 0 <= point.y() - row.top < row.height), None)
