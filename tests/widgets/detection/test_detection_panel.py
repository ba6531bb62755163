import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from tests.support.plugins import install, install_example
from tests.support.sessions import write_session
from tests.widgets.driving import LEFT, press, run, type_into
from workbench.algorithms.scratch.profile import Profile
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.tuning.profiles import save_profile
from workbench.model.channel import Role
from workbench.model.discovery import PluginWarning
from workbench.widgets.detection.detector import Detector
from workbench.widgets.detection.lanes import SHINO_LANES, detection_lanes
from workbench.widgets.shell.application import settle

NIGHT = simulate_night(5, duration_s=120, rate_hz=100, mean_rest_s=6, shares={"scratch": 3, "turnover": 1})


@pytest.fixture
def workspace(opened, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_PROFILES", str(tmp_path / "profiles"))
    channels = {each.name: (each.read(0, 12_000).astype(float), each.role) for each in NIGHT.piezos[:2]}
    channels["e_hr"][0][300:800] = np.nan
    return opened(write_session(tmp_path / "night.h5", channels))


@pytest.fixture
def panel(window, workspace):
    shown = window.docks.show("detection")
    settle(window)
    return shown


def tick(box):
    QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))


def shown_lanes(window):
    settle(window)
    return [row.lane.name for row in window.stage.traces.canvas.lane_rows]


def test_the_key_detects_and_undo_takes_it_back(window, workspace):
    press(window, "Ctrl+D")
    settle(window)
    assert len(workspace.track.scratch_spans) > 2
    np.testing.assert_allclose(workspace.track.scratch_spans, NIGHT.spans("scratch"), atol=0.4)
    assert "faulty sensors" in shown_lanes(window)
    press(window, "Ctrl+Z")
    assert not workspace.document.tracks
    assert not workspace.document.series


def test_the_slider_previews_what_detect_then_stores(window, workspace, panel):
    workspace.timeline.show(0, 120)
    slider = panel.forms["auto"].controls["sensitivity"]
    QTest.keyClick(slider, Qt.Key.Key_Home)
    settle(window)
    least_s = np.diff(workspace.preview.spans[workspace.preview.counted]).sum()
    QTest.keyClick(slider, Qt.Key.Key_End)
    settle(window)
    most = workspace.preview.spans[workspace.preview.counted]
    assert np.diff(most).sum() > least_s
    assert not workspace.document.tracks
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    np.testing.assert_array_equal(workspace.track.scratch_spans, most)
    assert workspace.track.run["parameters"]["sensitivity"] == 1
    assert workspace.preview is None


def test_channels_can_be_left_out_and_a_fault_visited(window, workspace, panel):
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    workspace.timeline.show(80, 110)
    QTest.mouseClick(panel.faults.viewport(), LEFT, pos=QPoint(20, 5))
    assert workspace.timeline.cursor_s == pytest.approx(3, abs=0.05)
    panel.channels.setCurrentRow(1)
    QTest.keyClick(panel.channels, Qt.Key.Key_Space)
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    assert workspace.track.run["channels"] == ["e_hl"]
    tick(panel.score)
    tick(panel.spectrogram)
    assert {"auto e_hl score", "e_hl spectrogram"} <= set(shown_lanes(window))


def test_shinos_settings_are_checked_and_its_steps_shown(window, workspace, panel):
    QTest.keyClick(panel.method, Qt.Key.Key_Down)
    controls = panel.forms["shino"].controls
    type_into(controls["step_s"], "3")
    assert controls["step_s"].value() == 0.5
    assert "step_s is 3" in panel.remark.text()
    type_into(controls["q_s"], "0.05")
    tick(panel.steps)
    assert set(SHINO_LANES) <= set(shown_lanes(window))
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    assert workspace.track.run["parameters"]["q_s"] == 0.05
    verdicts = next(lane for lane in detection_lanes(workspace) if lane.name == SHINO_LANES[3]).compute(
        0, 120
    )
    scratching_s = (verdicts.values[0] == 2).sum() / verdicts.rate_hz
    assert scratching_s == pytest.approx(np.diff(workspace.track.scratch_spans).sum(), abs=0.5)


def test_a_profile_saved_meanwhile_can_be_chosen(window, workspace, panel):
    save_profile(Profile(name="ward <b>", method="auto", params={"sensitivity": 0.7}))
    panel.profile.setFocus()
    QTest.keyClick(panel.profile, Qt.Key.Key_Down)
    assert panel.forms["auto"].controls["sensitivity"].value() == 70
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    assert workspace.track.run["profile"]["name"] == "ward <b>"


def test_the_spectrogram_puts_a_tone_at_its_time_and_frequency(opened, tmp_path):
    times_s = np.arange(6000) / 200
    tone = np.sin(2 * np.pi * 5 * times_s) * (times_s > 20)
    workspace = opened(write_session(tmp_path / "tone.h5", {"e_hl": (tone, Role.PIEZO_HL)}, rate_hz=200))
    picture = list(detection_lanes(workspace))[-1].compute(15, 25)
    rows, columns = picture.levels.shape
    assert picture.scale == "0 to 20 Hz"
    assert (picture.levels[:, -1] > 0.99).nonzero()[0].mean() / rows * 20 == pytest.approx(5, abs=0.2)
    assert picture.levels[:, : columns * 4 // 10].max() == 0


def test_without_a_usable_channel_the_panel_says_what_to_do(window, opened, tmp_path):
    opened(write_session(tmp_path / "other.h5", {"x": np.arange(500.0)}))
    panel = window.docks.show("detection")
    assert "role" in panel.remark.text()
    assert not panel.run.isEnabled()


def test_every_channel_shows_in_the_list(window, opened, tmp_path, qtbot):
    channels = {f"wrist_accel_{number}": (np.arange(500.0), Role.ACCEL) for number in range(10)}
    opened(write_session(tmp_path / "many.h5", channels))
    window.resize(1280, 720)
    listed = window.docks.show("detection").channels
    settle(window)
    assert listed.count() == 10
    qtbot.waitUntil(lambda: listed.viewport().rect().contains(listed.visualItemRect(listed.item(9))))


def test_the_settings_outlast_a_change_of_theme(window, workspace):
    before = workspace.service(Detector)
    profile = Profile(name="ward 3", method="auto", params={"bridge_s": 1.5})
    before.set_profile(profile)
    before.left_out.add("e_hr")
    before.set_value("sensitivity", 0.7)
    run(window, "view.dark")
    after = window.workspace.service(Detector)
    assert after is not before
    assert (after.profile, after.channels()) == (profile, ("e_hl",))
    assert (after.params().sensitivity, after.params().bridge_s) == (0.7, 1.5)


def test_an_installed_detector_has_a_form_a_preview_and_a_run(site, request):
    install_example(site)
    install(site, "gone", {"scratch_workbench.detectors": {"gone": "gone:DETECTOR"}})
    with pytest.warns(PluginWarning):
        window, workspace, panel = map(request.getfixturevalue, ("window", "workspace", "panel"))
    assert any(
        "'gone' is left out" in label.text() for label in panel.findChildren(QLabel) if label.isVisible()
    )
    QTest.keyClick(panel.method, Qt.Key.Key_End)
    type_into(panel.forms["loudness"].controls["ratio"], "2")
    settle(window)
    assert len(workspace.preview)
    QTest.mouseClick(panel.run, LEFT)
    settle(window)
    assert (workspace.track.name, workspace.track.run["parameters"]) == ("loudness", {"ratio": 2})
