import pytest
from PySide6.QtCore import Qt

from tests.support.sleepers import write_bed
from workbench.algorithms.simulation.bed import Bed
from workbench.algorithms.simulation.scenes import simulate_tap
from workbench.analysis.calibration.stored import stored_calibration
from workbench.widgets.shell.application import settle


def test_a_tap_at_the_cursor_is_measured_drawn_and_removed(window, opened, qtbot, tmp_path):
    workspace = opened(
        write_bed(tmp_path / "tap.h5", simulate_tap(rate_hz=250, bed=Bed(gains=(1, -1, 1, 1))))
    )
    panel = window.docks.show("calibration")
    workspace.timeline.set_cursor(6.3)
    qtbot.keyClick(panel.origin, Qt.Key.Key_Down)
    qtbot.mouseClick(panel.calibrate_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert stored_calibration(workspace.document).ringing_s == pytest.approx(6.05, abs=0.1)
    assert [panel.table.item(row, 3).text() for row in range(4)] == ["normal", "reversed", "normal", "normal"]
    assert "e_hr is reversed" in panel.findings.text()
    frequencies_hz, amplitudes = panel.plots.spectrum.listDataItems()[0].getData()
    assert frequencies_hz[amplitudes.argmax()] == pytest.approx(9, abs=0.2)
    qtbot.mouseClick(panel.remove_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert stored_calibration(workspace.document) is None
    assert not panel.plots.isVisible()
