import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QKeySequenceEdit, QLineEdit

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
    spans,
    statuses,
    type_into,
)
from workbench.io.store.session import Session
from workbench.widgets.review.scoring import Scoring


def test_one_key_decides_and_moves_on_and_the_figures_follow(window, night):
    assert "TST% 12.50" in window.stage.figures.own.text()
    assert "3 matched, 1 missed, 1 extra" in window.stage.figures.agreement.text()
    press(window, "A", "R", "F")
    assert statuses(night) == ["accepted", "rejected", "proposed", "proposed", "proposed"]
    assert "flagged by" in night.track.segments[2].flag
    assert night.segment.start_s == night.timeline.cursor_s == 100
    assert night.timeline.start_s < 98 < 104 < night.timeline.end_s
    assert "TST% 10.00" in window.stage.figures.own.text()
    assert "RMSE 2.50 s" in window.stage.figures.agreement.text()
    assert "0 extra" in window.stage.figures.agreement.text()
    with Session.open(night.session.path, read_only=True) as on_disk:
        assert on_disk.document == night.document


def test_undo_returns_to_the_segment_and_redo_repeats(window, night):
    press(window, "A", "A", "A", "Ctrl+Z", "Ctrl+Z")
    assert statuses(night)[:3] == ["accepted", "proposed", "proposed"]
    assert night.segment.start_s == 20
    assert night.timeline.start_s < 20 < night.timeline.end_s
    press(window, "Ctrl+Shift+Z")
    assert statuses(night)[:3] == ["accepted", "accepted", "proposed"]


def test_keys_set_edges_split_merge_and_delete(window, night):
    for time_s, key in ((9.0, "["), (16.0, "]"), (12.0, "S")):
        night.timeline.set_cursor(time_s)
        press(window, key)
    assert spans(night)[:2].tolist() == [[9, 12], [12, 16]]
    press(window, "M")
    assert spans(night)[:2].tolist() == [[9, 16], [20, 25]]
    press(window, "Del")
    assert len(spans(night)) == 4
    for time_s, key in ((3.0, "["), (5.0, "]")):
        night.timeline.set_cursor(time_s)
        press(window, key)
    assert spans(night)[0].tolist() == [3, 5]


def test_the_mouse_selects_drags_an_edge_and_adds(window, night):
    click(window, point(window, 22, "auto"))
    assert night.segment.start_s == 20
    drag(window, point(window, 25, "auto"), point(window, 27, "auto"))
    drag(window, point(window, 5, "auto"), point(window, 2, "auto"))
    drag(window, point(window, 16, "e_hl"), point(window, 18, "e_hl"), Qt.KeyboardModifier.ShiftModifier)
    np.testing.assert_allclose(spans(night)[:4], [(2, 5), (10, 15), (16, 18), (20, 27)], atol=0.05)
    assert statuses(night)[3] == "edited"
    drag(window, point(window, 10, "camera"), point(window, 8, "camera"))
    assert spans(night, "camera")[0] == pytest.approx([8, 15], abs=0.05)


def test_the_first_mark_in_a_bare_session_makes_the_scorers_track(window, opened, tmp_path):
    workspace = opened(write_session(tmp_path / "bare.h5"))
    drag(window, point(window, 5, None), point(window, 8, None))
    assert spans(workspace, workspace.session.author)[0] == pytest.approx([5, 8], abs=0.05)
    press(window, "Ctrl+Z")
    assert not workspace.document.tracks


def test_holding_the_key_marks_what_played_meanwhile(qtbot, window, night):
    night.timeline.go_to(30)
    night.playback.set_speed(8)
    press(window, "Space")
    QTest.keyPress(window.stage.traces.canvas, Qt.Key.Key_H)
    start_s = night.timeline.cursor_s
    for repeat in range(1, 4):  # as X11 repeats a held key
        qtbot.waitUntil(lambda repeat=repeat: night.timeline.cursor_s > start_s + repeat / 2)
        QTest.keyRelease(window.stage.traces.canvas, Qt.Key.Key_H)
        QTest.keyPress(window.stage.traces.canvas, Qt.Key.Key_H)
    end_s = night.timeline.cursor_s
    QTest.keyRelease(window.stage.traces.canvas, Qt.Key.Key_H)
    qtbot.waitUntil(lambda: len(spans(night)) > 5)
    press(window, "Space")
    assert not night.playback.playing
    assert len(spans(night)) == 6
    assert (night.segment.start_s, night.segment.end_s) == pytest.approx((start_s, end_s), abs=0.5)


def test_the_list_filters_sorts_and_frames(window, night):
    panel = window.docks.widget("review")
    menu = panel.filters.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "Flagged").trigger()
    QTest.keyClick(panel.order, Qt.Key.Key_Down)
    model = panel.list.model()
    assert [model.index(row, 1).data() for row in range(model.rowCount())] == ["1:40.0", "0:20.0"]
    QTest.mouseClick(panel.list.viewport(), LEFT, pos=panel.list.visualRect(model.index(0, 1)).center())
    assert night.timeline.cursor_s == 100
    press(window, "R", "A")
    assert statuses(night) == ["proposed", "accepted", "proposed", "rejected", "proposed"]
    assert panel.count.text().startswith("2 of 5 decided")
    assert "Everything in it is decided" in window.status.currentMessage()


def test_a_looped_segment_starts_over(qtbot, window, night):
    night.playback.set_speed(32)
    with qtbot.waitSignal(night.playback.jumped, timeout=5000):
        press(window, "L")
    assert night.playback.playing
    assert 9 <= night.timeline.cursor_s <= 16


def test_accepting_all_confident_is_one_step(window, night):
    press(window, "Shift+A")
    type_into(control(open_dialog(window), "Least confidence"), "0.8")
    assert statuses(night) == ["accepted", "proposed", "accepted", "proposed", "accepted"]
    press(window, "Ctrl+Z")
    assert set(statuses(night)) == {"proposed"}


def test_details_are_edited_and_typing_there_decides_nothing(window, night):
    press(window, "E")
    panel = window.docks.widget("details")
    type_into(panel.note, "a rash <b>")
    type_into(panel.end, "0:16.5")
    segment = night.segment
    assert (segment.note, segment.end_s, segment.start_s) == ("a rash <b>", 16.5, 10)
    assert statuses(night) == ["edited", *["proposed"] * 4]
    type_into(panel.end, "later")
    assert "not a time" in window.banners.texts["refusal"]
    assert panel.end.text() == "0:16.500"


def test_a_note_still_being_typed_stays_with_its_segment_and_survives_closing(window, night):
    path = night.session.path
    press(window, "E")
    note = window.docks.widget("details").note
    type_into(note, "first", enter=False)
    night.service(Scoring).step(1)
    type_into(note, "second", enter=False)
    window.close()
    with Session.open(path) as session:
        assert list(session.document.tracks["auto"].segments.columns["note"][:2]) == ["first", "second"]


def test_a_labs_label_gets_its_key_unless_the_key_is_taken(window, night):
    run(window, "edit.labels")
    dialog = open_dialog(window)
    name = [field for field in dialog.findChildren(QLineEdit) if field.accessibleName() == "Label"][-1]
    key = dialog.findChildren(QKeySequenceEdit)[-1]
    key.setKeySequence(QKeySequence("A"))
    type_into(name, "rubbing")
    assert dialog.isVisible()
    key.setKeySequence(QKeySequence("1"))
    type_into(name, "rubbing")
    press(window, "1")
    assert night.track.segments[0].label == "rubbing"
    assert night.segment.start_s == 20
    assert "TST% 10.00" in window.stage.figures.own.text()


def test_the_clinician_sees_only_flags_signs_off_and_reopening_is_recorded(window, night):
    press(window, "Ctrl+L")
    type_into(control(open_dialog(window), "Your name"), "clinician 1")
    panel = window.docks.widget("clinician")
    assert panel.list.model().rowCount() == 2
    assert not window.docks.is_open("review")
    assert [row.lane.name for row in window.stage.traces.canvas.lane_rows] == ["e_hl", "e_fl"]
    press(window, "A", "R")
    assert statuses(night) == ["proposed", "accepted", "proposed", "rejected", "proposed"]
    QTest.mouseClick(panel.sign, LEFT)
    type_into(control(open_dialog(window), "Signed by"), "clinician 1")
    night.select("auto", night.track.segments[3].id, frame=True)
    press(window, "A", "Ctrl+Z")
    assert statuses(night)[3] == "rejected"
    assert "signed off by clinician 1" in window.banners.texts["refusal"]
    QTest.mouseClick(panel.reopen, LEFT)
    type_into(control(open_dialog(window), "Reopened by"), "clinician 2")
    last = night.session.history()[-1]
    assert (last.who, last.action) == ("clinician 2", "Reopen signed track")
    press(window, "Ctrl+L")
    assert window.docks.is_open("review")
