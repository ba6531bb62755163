from PySide6.QtCore import QPoint, Qt

from tests.support.sessions import track_of
from tests.support.studies import run_in_this_process
from tests.support.wrists import HOUR, wrist, write_wrist
from tests.widgets.driving import control, open_dialog, press, run
from workbench.model.intervals import total_s
from workbench.model.period import measured_spans
from workbench.widgets.shell.application import settle
from workbench.widgets.study.desk import Desk

LEFT = Qt.MouseButton.LeftButton


def write(path, *parts):
    found = track_of("auto", [(2 * HOUR, 2 * HOUR + 40)], origin="detector")
    return write_wrist(path, wrist(*parts)[:, ::10], [found], rate_hz=1)


def test_sleep_is_found_serves_as_tm_and_follows_an_edit(window, opened, qtbot, tmp_path):
    workspace = opened(write(tmp_path / "night.h5", ("up", 1), ("asleep", 4), ("up", 1)))
    panel = window.docks.show("sleep")
    assert not panel.as_tm.isVisible() and not panel.split.isVisible()
    qtbot.mouseClick(panel.find_sleep, LEFT)
    settle(window)
    rate = panel.sleep.values["scratch_s_per_hour"]
    assert workspace.track.name == "sleep" and 9.8 < float(rate.text().split()[0]) < 10.6
    qtbot.mouseClick(panel.as_tm, LEFT, pos=QPoint(6, 8))
    assert 3.7 < total_s(measured_spans(workspace.document)) / HOUR < 4.1

    workspace.select(
        "sleep", next(it.id for it in workspace.track.segments if it.label == "sleep_opportunity")
    )
    press(window, "R")
    assert not rate.isVisible()  # unknown, and not zero
    workspace.undo()
    assert rate.isVisible()


def test_days_are_split_into_a_study_with_a_subjects_page(window, opened, qtbot, tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    opened(write(tmp_path / "p1.h5", ("up", 1), ("asleep", 6), ("up", 19), ("asleep", 2), ("up", 1)))
    run(window, "study.split")
    qtbot.keyClick(control(open_dialog(window), "Results"), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: not Desk.of(window).running, timeout=60_000)
    panel = window.docks.widget("study")
    rows = panel.table.table.records()
    assert [(row["night"], row["review"].removesuffix(" ⚠")) for row in rows] == [
        ("p1/night 01", "0 of 1"),
        ("p1/night 02", "too short a night"),
    ]
    assert [row["coverage_percent"] for row in rows] == [100, ""]
    qtbot.mouseClick(panel.subject, LEFT)
    assert control(open_dialog(window), "Means of the nights").table.records()[0]["nights"] == 1
    open_dialog(window).reject()
