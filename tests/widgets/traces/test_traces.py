from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from tests.support.sessions import write_session
from tests.widgets.driving import (
    LEFT,
    click,
    control,
    drag,
    open_dialog,
    point,
    press,
    run,
    scored_night,
    type_into,
    wheel,
)
from workbench.model.edit import Edit, PutSeries
from workbench.model.signal import Series
from workbench.widgets.shell.application import settle
from workbench.widgets.traces import painting


def lane_names(window):
    return [row.lane.name for row in window.stage.traces.canvas.lane_rows]


@pytest.mark.parametrize("kind", ["channel", "series"])
def test_a_one_sample_spike_is_painted_in_its_place_at_every_zoom(window, opened, tmp_path, kind):
    values = np.zeros(2_000_000)
    values[1_800_007] = 1
    workspace = opened(write_session(tmp_path / "s.h5", {"x": values}, rate_hz=1000))
    if kind == "series":
        workspace.apply(Edit("", (PutSeries("y", Series.of("y", values, 1000, start_s=-0.0005)),)))
        workspace.lanes_wanted.emit(["y"], True)
    canvas = window.stage.traces.canvas
    for span_s in (0.02, 1, 30, 600, 2000):
        workspace.timeline.show(1800.007 - span_s / 3, 1800.007 + span_s * 2 / 3)
        image, row = canvas.grab().toImage(), canvas.lane_rows[-1]
        ink = QColor(canvas.colours.trace)
        columns = [
            x for x in range(canvas.gutter_px, canvas.width()) if image.pixelColor(x, row.top + 4) == ink
        ]
        assert columns, span_s
        assert np.abs(np.array(columns) - canvas.time_scale.x(1800.007)).max() <= 3
        assert len(row.curves[0].xData) <= 2 * canvas.width() + 10


def test_keys_wheel_and_mouse_move_the_one_time_range(window, night):
    night.set_step("load")
    settle(window)
    timeline = night.timeline
    press(window, "PgDown")
    assert (timeline.start_s, timeline.end_s) == (30, 60)
    click(window, point(window, 45, "ppg"))
    press(window, "Ctrl+=")
    assert (timeline.start_s, timeline.end_s) == pytest.approx((37.5, 52.5), abs=0.1)
    drag(window, point(window, 50, "ppg"), point(window, 40, "ppg"))
    assert timeline.start_s == pytest.approx(47.5, abs=0.1)
    wheel(window, point(window, 50, "ppg"), 2, Qt.KeyboardModifier.ControlModifier)
    assert timeline.span_s == pytest.approx(15 * 0.49)
    overview = window.stage.traces.overview
    QTest.mouseClick(overview, LEFT, pos=QPoint(round(overview.time_scale.x(170)), 20))
    assert timeline.start_s < timeline.cursor_s == pytest.approx(170, abs=0.5)
    press(window, "Ctrl+0")
    assert (timeline.start_s, timeline.end_s) == (0, 200)


def test_playing_moves_the_cursor_at_the_chosen_speed_and_stops_at_the_end(qtbot, window, night):
    night.timeline.go_to(197)
    press(window, *["Shift+Up"] * 4, "Space")
    assert night.playback.speed == 16
    qtbot.waitUntil(lambda: not night.playback.playing)
    assert night.timeline.cursor_s == 200


def test_the_axis_shows_elapsed_or_clock_time(window, opened, tmp_path):
    workspace = opened(scored_night(tmp_path, start_time=datetime(2026, 3, 1, 23, 59, 48)))
    scale = window.stage.traces.canvas.time_scale
    assert [text for _, text in painting.ticks(workspace, scale, 200)] == ["0:00", "0:10", "0:20"]
    press(window, "T")
    assert [text for _, text in painting.ticks(workspace, scale, 200)] == ["23:59:50", "00:00:00", "00:00:10"]
    press(window, "Ctrl+G")
    type_into(control(open_dialog(window), "Time"), "0:01")
    assert workspace.timeline.cursor_s == 72


def test_lanes_are_reordered_rescaled_hidden_and_kept_as_a_layout(window, night):
    night.set_step("load")
    settle(window)
    canvas = window.stage.traces.canvas
    drag(window, point(window, None, "ppg"), point(window, None, "e_hl") - QPoint(0, 30))
    assert lane_names(window) == ["ppg", "e_hl", "e_fl"]
    wheel(window, point(window, None, "ppg"), 2)
    panel = window.docks.show("lanes")
    panel.list.findItems("e_fl", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Unchecked)
    QTest.mouseClick(control(panel, "Save this layout…"), LEFT)
    type_into(control(open_dialog(window), "Layout name"), "rig")
    QTest.mouseClick(control(panel, "Back to the usual lanes and scales"), LEFT)
    assert lane_names(window) == ["e_hl", "e_fl", "ppg"]
    QTest.keyClick(panel.layouts, Qt.Key.Key_Down)
    canvas.grab()
    assert lane_names(window) == ["ppg", "e_hl"]
    assert canvas.lane_rows[0].scale_words == "±500 mV"


def test_a_notch_takes_hum_from_the_drawing_and_not_from_the_data(window, night):
    time_s = 10.065  # near the top of both the 4 Hz wave and the hum
    lane = window.stage.traces.canvas.lane_rows[0].lane
    assert lane.value_at(time_s) == pytest.approx(0.2, abs=0.001)
    run(window, "lanes.filter")
    control(open_dialog(window), "Mains notch").setCurrentText("50 Hz")
    press(open_dialog(window), "Return")
    settle(window)
    assert lane.value_at(time_s) == pytest.approx(0.1, abs=0.001)
    assert night.session.stored("e_hl").value_at(time_s) == pytest.approx(0.2, abs=0.001)


def test_lanes_that_do_not_fit_are_reached_by_scrolling(window, opened, tmp_path):
    opened(write_session(tmp_path / "s.h5", {f"c{n}": np.zeros(100) for n in range(40)}))
    assert window.stage.traces.catalogue.omission == "16 of 40 channels"
    listing = window.docks.show("lanes").list
    listing.setFocus()
    press(window, "Ctrl+A")
    listing.scrollToBottom()
    tick = listing.visualItemRect(listing.item(39))
    QTest.mouseClick(listing.viewport(), LEFT, pos=QPoint(tick.left() + 9, tick.center().y()))
    settle(window)
    for _ in range(40):
        QTest.keyClick(control(window, "More lanes"), Qt.Key.Key_Down)
    assert lane_names(window)[-1] == "c39"
    assert len(lane_names(window)) < 20
    assert len(window.stage.traces.catalogue.shown) == 40
