import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from tests.support.scored_nights import write_scored_night
from workbench.analysis.tuning.profiles import saved_profiles
from workbench.widgets.shell.application import settle
from workbench.widgets.tuning.dialog import TuningDialog


@pytest.fixture
def dialog(window, opened, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_PROFILES", str(tmp_path / "profiles"))
    opened(write_scored_night(tmp_path / "night1.h5", 1, pads_s=(0.7, 1.0)))
    next(each for each in window.findChildren(QAction) if each.text() == "Tune a profile…").trigger()
    return window.findChild(TuningDialog)


def fit(qtbot, dialog, name="ward 3"):
    qtbot.keyClicks(dialog.choices.name, name)
    qtbot.keyClick(dialog.choices.name, Qt.Key.Key_Return)


def test_a_profile_is_fitted_shown_and_saved_only_when_asked(qtbot, window, dialog, tmp_path):
    dialog.choices.add_night(write_scored_night(tmp_path / "night2.h5", 2, pads_s=(0.7, 1.0)))
    fit(qtbot, dialog)
    settle(window)
    table = dialog.outcome.table
    assert [table.item(row, 0).text() for row in range(table.rowCount())] == ["All", "night1", "night2"]
    assert "F1 rose" in dialog.outcome.verdict.text()
    assert saved_profiles() == []
    qtbot.mouseClick(dialog.save, Qt.MouseButton.LeftButton)
    assert [(each.name, each.params["end_pad_s"] > 0.5) for each in saved_profiles()] == [("ward 3", True)]


def test_a_problem_is_said_in_the_dialog_and_can_be_put_right(qtbot, window, dialog, tmp_path):
    qtbot.mouseClick(dialog.fit, Qt.MouseButton.LeftButton)
    assert "needs a name" in dialog.problem.text()
    dialog.choices.add_night(write_scored_night(tmp_path / "unscored.h5", 2, tracks=lambda spans: []))
    fit(qtbot, dialog)
    settle(window)
    assert dialog.problem.text().startswith("unscored: It has no camera track")
    assert dialog.fit.isVisible() and dialog.choices.isEnabled()


def test_stopping_discards_the_fit(qtbot, window, dialog):
    fit(qtbot, dialog)
    qtbot.mouseClick(dialog.stop, Qt.MouseButton.LeftButton)
    settle(window)
    assert dialog.fit.isVisible() and not dialog.save.isVisible()


def test_closing_the_dialog_cancels_the_fit(qtbot, window, dialog):
    fit(qtbot, dialog)
    (job,) = window.workspace.jobs.running
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    settle(window)
    assert job.cancelled
