import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit

from tests.support.studies import read_csv, run_in_this_process, write_study
from workbench.model.track_edits import sign_off
from workbench.study.batch import run_study
from workbench.widgets.study.desk import Desk

LEFT = Qt.MouseButton.LeftButton
PATIENCE_MS = 60_000


@pytest.fixture
def folder(tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    return write_study(tmp_path / "nights")


def states(panel):
    return [row["review"] for row in panel.table.table.records()]


def test_a_folder_is_run_and_its_nights_are_reviewed_in_turn(qtbot, window, folder, tmp_path):
    (folder / "d.csv").touch()
    window.commands.actions["study.run"].trigger()
    field = window.findChild(QDialog).findChild(QLineEdit)
    field.setText(str(folder))
    qtbot.keyClick(field, Qt.Key.Key_Return)
    desk, panel = Desk.of(window), window.docks.widget("study")
    qtbot.waitUntil(lambda: not desk.running, timeout=PATIENCE_MS)
    assert panel.heading.text().startswith("4 nights, 3 to review, 1 failed")
    assert panel.table.columnViewportPosition(2) < panel.table.viewport().width()
    assert panel.table.table.shown_row(1)[:2] == ["b", "0 of 2"]

    qtbot.mouseClick(panel.next, LEFT)
    assert window.workspace.session.path.name == "a.h5"
    window.workspace.apply(lambda document: sign_off(document, document.result.name, "Ann"))
    window.activateWindow()  # without a window manager, nothing else does after a dialog
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(
        window, Qt.Key.Key_N, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
    )
    assert window.workspace.session.path.name == "b.h5"
    assert states(panel)[::3] == ["signed", "failed"]

    window.docks.show("study")
    qtbot.mouseClick(panel.rerun, LEFT)
    qtbot.waitUntil(lambda: not desk.running, timeout=PATIENCE_MS)
    assert read_csv(tmp_path / "nights results" / "nights.csv")[0]["signed_by"] == "Ann"


def test_a_run_outlasts_a_change_of_night_and_can_be_cancelled(qtbot, window, folder, tmp_path):
    study, desk = run_study(folder, tmp_path / "out", method="shino"), Desk.of(window)
    desk.open(study.out)

    def endless(progress):
        while True:
            progress.update(0.5, "Half done")
            threading.Event().wait(0.01)

    desk.run(study.out, endless)
    panel = window.docks.widget("study")
    for row in (0, 2):
        window.docks.show("study")
        panel.table.selectRow(row)
        qtbot.keyClick(panel.table, Qt.Key.Key_Return)
    assert (window.workspace.session.path.name, desk.running) == ("c.h5", True)
    window.docks.show("study")
    qtbot.mouseClick(panel.cancel, LEFT)
    qtbot.waitUntil(panel.bar.isHidden, timeout=PATIENCE_MS)
    assert not desk.running
