from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from tests.support.sessions import write_session
from tests.support.turners import STEPS, write_turner
from workbench.model.edit import Edit, PutSegments
from workbench.model.segments import Segments, Status
from workbench.widgets.movement.classifier import ClassifierDialog
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.application import settle

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(window, opened, qtbot, tmp_path):
    opened(write_turner(tmp_path / "night.h5"))
    panel = window.docks.show("movement")
    qtbot.mouseClick(panel.find_button, LEFT)
    settle(window)
    return panel


def dot(plan):
    """Where the plan paints the centre of gravity, from the sleeper's left (0) to their right (1)."""
    image, accent = plan.grab().toImage(), QColor(theme.colours().accent)
    xs = [x for x in range(image.width()) for y in range(image.height()) if image.pixelColor(x, y) == accent]
    return (
        (plan.bed.right() - sum(xs) / len(xs) / image.devicePixelRatio()) / plan.bed.width() if xs else None
    )


def test_the_plan_follows_the_cursor(window, panel):
    timeline = window.workspace.timeline
    for time_s, place, words in (
        (20, 0.5, "as at the start"),
        (70, 0.7, "to the right"),
        (185, None, "Out of bed"),
    ):
        timeline.set_cursor(time_s)
        assert dot(panel.plan) == pytest.approx(place, abs=0.03)
        assert words in panel.at_cursor.text()


def test_a_flag_leads_to_the_exit_and_goes_when_that_is_rejected(window, panel, qtbot):
    workspace = window.workspace
    assert (panel.counts["bed_exit"].text(), panel.flags.count()) == ("1", 1)
    qtbot.mouseClick(
        panel.flags.viewport(), LEFT, pos=panel.flags.visualItemRect(panel.flags.item(0)).center()
    )
    assert workspace.segment.label == "bed_exit"
    assert workspace.timeline.cursor_s == pytest.approx(160, abs=1)
    rejected = Segments.of([replace(workspace.segment, status=Status.REJECTED)])
    workspace.apply(Edit("Reject", (PutSegments("movements", rejected),)))
    assert (panel.counts["bed_exit"].text(), panel.flags.count()) == ("0", 0)
    workspace.undo()
    workspace.undo()
    assert not workspace.document.series
    assert not panel.plan.isVisible()


def test_without_piezos_the_panel_says_what_is_needed(window, opened, tmp_path):
    opened(write_session(tmp_path / "one.h5"))
    panel = window.docks.show("movement")
    assert any(
        "two or more legs" in label.text() and label.isVisible() for label in panel.findChildren(kit.QLabel)
    )


def test_the_classifier_scores_the_open_session_with_others(window, opened, qtbot, tmp_path, monkeypatch):
    paths = [write_turner(tmp_path / f"p{n}.h5", seed=n, steps=STEPS[:2]) for n in range(3)]
    opened(paths[0])
    dialog = ClassifierDialog(window)
    dialog.show()
    dialog.add(paths)
    qtbot.mouseClick(dialog.run_button, LEFT)
    settle(window)
    last = [dialog.scores.item(3, column).text() for column in range(7)]
    assert last == ["All (simulated)", "6", "24", "", "100.0", "100.0", "100.0"]
    monkeypatch.setattr(kit, "ask_save", lambda *_: tmp_path / "periods.csv")
    qtbot.mouseClick(dialog.export_button, LEFT)
    assert len((tmp_path / "periods.csv").read_text().splitlines()) == 31
    dialog.close()
