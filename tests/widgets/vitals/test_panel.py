import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from tests.support.sessions import write_session
from tests.support.sleepers import film
from workbench.model.channel import Role
from workbench.model.edit import Edit, PutSegments
from workbench.widgets.shell.application import settle
from workbench.widgets.traces.arrangement import Arrangement
from workbench.widgets.vitals.lanes import rate_lanes


@pytest.fixture
def panel(window, opened, qtbot, tmp_path):
    values = film(60, 12, depth=lambda t: np.interp(t, [99, 100, 120, 121], [1, 0, 0, 1]))[0]
    opened(write_session(tmp_path / "film.h5", {"film": (values, Role.BED)}, rate_hz=50.0))
    panel = window.docks.show("vitals")
    assert not panel.export_button.isEnabled()
    qtbot.mouseClick(panel.find_button, Qt.MouseButton.LeftButton)
    settle(window)
    return panel


def test_find_shows_the_rates_and_leads_to_the_pause(window, panel, qtbot):
    assert panel.at_cursor.text() == "At the cursor: 60 bpm, 12 breaths a minute"
    assert "Pauses of 10 s or more: 1." in panel.breathing.text()
    qtbot.mouseClick(panel.pause_button, Qt.MouseButton.LeftButton)
    assert window.workspace.segment.label == "breathing_pause"
    assert window.workspace.timeline.cursor_s == pytest.approx(100, abs=2)


def test_panel_and_lane_follow_an_edit_and_its_undoing(window, panel, qtbot):
    workspace = window.workspace
    beat = workspace.document.track("beats").segments[10]
    with qtbot.waitSignal(workspace.lanes_outdated, timeout=1000):
        workspace.apply(Edit("Delete", (PutSegments("beats", remove=(beat.id,)),)))
    assert "58 bpm" in panel.at_cursor.text()
    assert next(rate_lanes(workspace)).compute(5, 25).values[0] == pytest.approx(58, abs=0.5)
    workspace.undo()
    assert "60 bpm" in panel.at_cursor.text()


def test_a_missed_beat_can_be_added_and_the_waveforms_shown(window, panel, qtbot):
    workspace = window.workspace
    workspace.timeline.set_cursor(workspace.document.track("beats").segments[10].start_s + 0.5)
    qtbot.mouseClick(panel.add_beat, Qt.MouseButton.LeftButton)
    assert (workspace.segment.label, workspace.segment.duration_s) == ("beat", 0)
    assert "62 bpm" in panel.at_cursor.text()
    qtbot.mouseClick(panel.waveforms, Qt.MouseButton.LeftButton)
    assert workspace.service(Arrangement).is_shown("heart waveform", False)


def test_export_asks_before_replacing(window, panel, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *given: str(tmp_path))
    qtbot.mouseClick(panel.export_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert len((tmp_path / "rates.csv").read_text().splitlines()) == 6
    (tmp_path / "rates.csv").write_text("mine")
    qtbot.mouseClick(panel.export_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert (tmp_path / "rates.csv").read_text() == "mine"
