import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.support.filmed import film, filmed_session, irregular_spans
from tests.support.sessions import track_of
from workbench.model.source import Clock
from workbench.model.track_edits import add_track
from workbench.widgets.shell.application import settle
from workbench.widgets.sync.syncing import REFERENCE, SOURCE, Syncing

LEFT = Qt.MouseButton.LeftButton


def offsets_s(workspace):
    return [source.clock.offset_s for source in workspace.document.videos]


def test_typing_and_nudging_move_a_camera_with_its_track_and_can_be_undone(qtbot, window, tmp_path, opened):
    workspace = opened(
        filmed_session(tmp_path / "a.h5", [film(tmp_path / f"cam_part{n}.mp4", 2) for n in (1, 2)])
    )
    workspace.apply(add_track(workspace.document, track_of("camera", [(1, 1.5)], source_id=1)))
    panel = window.docks.show("sync")
    panel.offset.setFocus()
    panel.offset.selectAll()
    qtbot.keyClicks(panel.offset, "-3.5")
    qtbot.keyClick(panel.offset, Qt.Key.Key_Return)
    window.stage.setFocus()
    panel.offset.clearFocus()
    qtbot.keyClick(window, Qt.Key.Key_Right, Qt.KeyboardModifier.AltModifier)
    assert offsets_s(workspace) == pytest.approx([-3.48, -1.48])
    assert workspace.document.tracks["camera"].segments[0].start_s == pytest.approx(-2.48)
    panel.together.setChecked(False)
    qtbot.mouseClick(panel.nudges[0], LEFT)
    assert offsets_s(workspace) == pytest.approx([-4.48, -1.48])
    for _ in range(3):
        workspace.undo()
    assert (offsets_s(workspace), panel.offset.value()) == ([0, 2], 0)


def test_one_marked_moment_sets_the_offset_and_a_second_the_drift(qtbot, window, tmp_path, opened):
    workspace = opened(filmed_session(tmp_path / "a.h5", [film(tmp_path / "cam.mp4", 28)]))
    panel = window.docks.show("sync")

    def mark(moment, in_video_s, in_signal_s):
        for side, time_s in ((SOURCE, in_video_s), (REFERENCE, in_signal_s)):
            workspace.timeline.set_cursor(time_s)
            qtbot.mouseClick(panel.marks[moment, side], LEFT)
        return workspace.document.videos[0].clock

    assert mark(0, 2.0, 5.0) == Clock(3.0)
    clock = mark(1, 25.0, 25.02)
    assert (clock.to_session(2.0), clock.drift_ppm) == pytest.approx((5.0, 1000))
    assert workspace.timeline.cursor_s == 25.02


def test_an_automatic_fit_is_shown_first_and_only_good_ones_are_applied(qtbot, window, tmp_path, opened):
    spans = irregular_spans(130)
    videos = [film(tmp_path / "bed.mp4", 120, left=spans, start_s=7.7), film(tmp_path / "wall.mp4", 5)]
    workspace = opened(filmed_session(tmp_path / "a.h5", videos, 130, spans))
    panel = window.docks.show("sync")
    qtbot.mouseClick(panel.find_button, LEFT)
    settle(window)
    assert offsets_s(workspace) == [0, 0]
    assert "wall.mp4 keeps its clock" in panel.doubt.text()
    assert np.median(panel.plot.dots.getData()[1]) == pytest.approx(7.7, abs=0.05)
    qtbot.mouseClick(panel.apply_button, LEFT)
    assert offsets_s(workspace) == pytest.approx([7.7, 0], abs=0.1)
    (lane,) = workspace.service(Syncing).lanes()
    middle_s = sum(spans[3]) / 2
    assert all(curve.mean() > 0.5 for curve in lane.compute(middle_s - 0.4, middle_s + 0.4).values)
    window.set_dark(True)  # builds the panel anew, from what the session holds
    assert window.docks.show("sync").verdict.text().startswith("In use: offset 7.")
