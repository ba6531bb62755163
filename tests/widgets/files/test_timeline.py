from datetime import timedelta

import pytest
from PySide6.QtCore import QLocale, QPoint
from PySide6.QtTest import QTest

from tests.support.filmed import film
from tests.support.recordings import NIGHT, Imported, wave, write_edf
from tests.support.sessions import track_of, write_session
from tests.widgets.driving import LEFT, PLAIN, control, open_dialog, press, run, type_into
from workbench.model.segments import Segment
from workbench.widgets.shell import kit
from workbench.widgets.shell.application import settle


@pytest.fixture
def dialog(qtbot, window, tmp_path):
    """A minute of bed, and a camera's folder of five 4 s clips from 10 s on."""
    (camera := tmp_path / "night" / "door").mkdir(parents=True)
    write_edf(camera.parent / "bed.edf", {"e_hl": (wave(6000), 100)})
    for n in range(5):
        film(camera / f"{NIGHT + timedelta(seconds=10 + 4 * n):%Y%m%d_%H%M%S}.mp4", 4)
    window.open_files([camera.parent])
    planned(qtbot, dialog := open_dialog(window))
    return dialog


def planned(qtbot, dialog):
    qtbot.waitUntil(lambda: bool(dialog.planning.view.rows) and not dialog.planning.busy, timeout=20_000)
    return [row.spans.round(1).tolist() for row in dialog.planning.view.rows]


def imported(window, dialog):
    QTest.mouseClick(dialog.import_button, LEFT)
    settle(window)
    return window.workspace.document.videos


def test_the_timeline_shows_what_the_import_then_does_and_a_camera_takes_one_row(qtbot, window, dialog):
    assert planned(qtbot, dialog) == [[[0, 60]], [[10 + 4 * n, 14 + 4 * n] for n in range(5)]]
    listed = [dialog.files.item(row) for row in range(dialog.files.count())]
    assert [item.text().split("\n")[1] for item in listed if not item.isHidden()] == ["1 channel", "5 clips"]
    assert [each.clock.offset_s for each in imported(window, dialog)] == [10, 14, 18, 22, 26]


def test_dragging_a_camera_moves_all_its_clips(qtbot, window, dialog):
    view = dialog.planning.view
    start, end = (QPoint(round(float(view.x_of(time_s))), view.y_of(1) + 4) for time_s in (12, 32))
    QTest.mousePress(view, LEFT, PLAIN, start)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, LEFT, PLAIN, end)
    assert planned(qtbot, dialog)[1][0] == [30, 34]
    assert [each.clock.offset_s for each in imported(window, dialog)] == [30, 34, 38, 42, 46]


def test_a_stated_frame_rate_holds_for_the_camera_and_an_overlap_is_shown(qtbot, window, dialog):
    dialog.files.setCurrentRow(1)
    type_into(control(dialog, "Frames a second"), "7.5")
    assert planned(qtbot, dialog)[1][0] == [10, 18]
    assert len(dialog.planning.view.rows[1].overlaps)
    assert "overlap" in dialog.planning.doubts.text()
    assert {each.video.duration_s for each in imported(window, dialog)} == {8}


def test_removing_a_camera_removes_all_its_clips(qtbot, dialog):
    dialog.files.setCurrentRow(1)
    QTest.mouseClick(dialog.remove_button, LEFT)
    assert planned(qtbot, dialog) == [[[0, 60]]]


@pytest.mark.parametrize(("country", "row"), [("de_DE", "0,25;0,5;scratch"), ("ja_JP", "0.25,0.5,scratch")])
def test_a_csv_for_excel_follows_the_computers_language_and_reads_back(
    window, opened, tmp_path, monkeypatch, country, row
):
    opened(write_session(tmp_path / "s.h5", tracks=[track_of("a", [Segment(0.25, 0.5, note="=首, v1.5")])]))
    monkeypatch.setattr(kit, "ask_save", lambda *_: tmp_path / "out.csv")
    monkeypatch.setattr(QLocale, "system", lambda: QLocale(country))
    run(window, "files.export_track")
    control(open_dialog(window), "For Excel").click()
    press(open_dialog(window), "Return")
    settle(window)
    text = (tmp_path / "out.csv").read_text("utf-8")
    assert (text[0], text.splitlines()[1][: len(row)], "'=首, v1.5" in text) == ("\ufeff", row, True)
    (segment,) = Imported(tmp_path / "out.csv").tracks["out"].segments
    assert (segment.start_s, segment.note) == (0.25, "=首, v1.5")
