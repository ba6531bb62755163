"""The overview and the canvas together, with what can be done to their lanes."""

import numpy as np
from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QMenu, QScrollBar, QWidget

from workbench.algorithms.display_filter import DisplayFilter
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.traces.canvas import Canvas
from workbench.widgets.traces.catalogue import Catalogue
from workbench.widgets.traces.gestures import Gestures
from workbench.widgets.traces.lane_data import ChannelLane, Lane
from workbench.widgets.traces.overview import Overview
from workbench.widgets.traces.rows import LaneRow
from workbench.widgets.traces.scales import round_scale

_SEGMENT_MENU = ("accept", "reject", "flag", "split", "merge", "delete", "details")


class TraceView(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window, workspace = window, window.workspace
        self.catalogue = Catalogue(workspace, window.features)
        self.canvas = Canvas(workspace, self.catalogue)
        self.overview = Overview(self.canvas)
        self._scroll = kit.named(QScrollBar(Qt.Orientation.Vertical), "More lanes")
        self._scroll.hide()
        self._scroll.valueChanged.connect(self.canvas.scroll_lanes)
        self.canvas.laid_out.connect(self._fit_scroll, Qt.ConnectionType.QueuedConnection)
        workspace.service(Scoring).drafted.connect(self.canvas.set_draft)
        Gestures(self.canvas, self._open_menu)
        lanes = kit.row(self.canvas, self._scroll)
        page = kit.column(self.overview, lanes)
        for box in (lanes, page):
            box.setSpacing(0)
        self.setLayout(page)
        self.setFocusProxy(self.canvas)

    def step_gain(self, steps: int, rows: list[LaneRow] | None = None) -> None:
        self.canvas.refresh_curves()
        rows = rows or [row for row in self.canvas.lane_rows if isinstance(row.lane, ChannelLane)]
        self.catalogue.arrangement.rescale(
            {row.lane.name: round_scale(row.half_range, -steps) for row in rows}
        )

    def fit_to_view(self, lanes: list[Lane] | None = None) -> None:
        scale = self.canvas.time_scale
        half_ranges: dict[str, float | None] = {}
        for lane in lanes or self.catalogue.shown:
            drawing = lane.drawing(scale.start_s, scale.end_s, scale.width)
            half_ranges[lane.name] = None
            if isinstance(lane, ChannelLane) and isinstance(drawing, list) and drawing:
                swing = np.fmax.reduce(drawing[0].high, initial=-np.inf) - np.fmin.reduce(
                    drawing[0].low, initial=np.inf
                )
                half_ranges[lane.name] = round_scale(float(swing) / 2) if swing > 0 else None
        self.catalogue.arrangement.rescale(half_ranges)

    def ask_filter(self, lane: ChannelLane | None = None) -> None:
        channels = list(self._window.workspace.document.channels)
        arrangement = self.catalogue.arrangement
        now = arrangement.filter_of(lane.name if lane else channels[0])
        low, high = _frequency_box("Cut below", now.low_hz), _frequency_box("Cut above", now.high_hz)
        mains = kit.combo("Mains notch", [("Off", 0.0), ("50 Hz", 50.0), ("60 Hz", 60.0)])
        mains.setCurrentIndex(mains.findData(now.mains_hz))
        everywhere = kit.named(QCheckBox("All channels"), "All channels", "Filter every channel's lane alike")
        everywhere.setChecked(lane is None)
        everywhere.setEnabled(lane is not None)
        low.selectAll()
        form = QFormLayout()
        form.addRow(
            kit.label("Only the drawing changes; the data and the detectors stay as they are.", "muted")
        )
        for field in (low, high, mains):
            form.addRow(field.accessibleName(), field)
        form.addRow(everywhere)

        def apply() -> None:
            chosen = DisplayFilter(low_hz=low.value(), high_hz=high.value(), mains_hz=mains.currentData())
            arrangement.set_filter([lane.name] if lane and not everywhere.isChecked() else channels, chosen)

        kit.dialog(self._window, "Display filter", form, "Apply", apply)

    def _fit_scroll(self) -> None:
        hidden = len(self.catalogue.shown) - self.canvas.lanes_that_fit
        with QSignalBlocker(self._scroll):
            self._scroll.setRange(0, max(hidden, 0))
            self._scroll.setPageStep(self.canvas.lanes_that_fit)
            self._scroll.setValue(self.canvas.first_lane)
        self._scroll.setVisible(hidden > 0)

    def _open_menu(self, point: QPoint, row: LaneRow | None) -> None:
        actions, menu = self._window.commands.actions, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if row:
            lane = row.lane
            menu.addAction(
                kit.plain_item(f"Hide {lane.name}"),
                lambda: self.catalogue.arrangement.show([lane.name], False),
            )
            menu.addAction("Taller waves", lambda: self.step_gain(1, [row]))
            menu.addAction("Smaller waves", lambda: self.step_gain(-1, [row]))
            menu.addAction("Fit to what is in view", lambda: self.fit_to_view([lane]))
            if isinstance(lane, ChannelLane) and not lane.channel.grid:
                menu.addAction("Display filter…", lambda: self.ask_filter(lane))
            menu.addSeparator()
        if self._window.workspace.segment:
            menu.addActions([actions[f"score.{name}"] for name in _SEGMENT_MENU])
            menu.addSeparator()
        menu.addAction(actions["lanes.choose"])
        menu.popup(point)


def _frequency_box(name: str, value_hz: float) -> QDoubleSpinBox:
    box = kit.named(QDoubleSpinBox(), name, f"{name} this frequency; 0 switches it off")
    box.setRange(0, 20_000)
    box.setSuffix(" Hz")
    box.setSpecialValueText("Off")
    box.setValue(value_hz)
    return box
