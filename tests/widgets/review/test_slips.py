"""An edit lands where the scorer meant it, or nowhere."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDockWidget

from tests.support.sessions import track_of, write_session
from tests.widgets.driving import (
    LEFT,
    PLAIN,
    click,
    control,
    open_dialog,
    point,
    press,
    run,
    spans,
    statuses,
    type_into,
    wheel,
)
from workbench.model.edit import Edit, PutSetting
from workbench.widgets.shell import preferences


def type_blindly(qtbot, *keys):
    """Into whichever window has the focus."""
    for key in keys:
        qtbot.wait(1)
        QTest.keyClick(QApplication.focusWidget(), key)
    qtbot.wait(1)


@pytest.mark.parametrize("key", ["A", "N", "Esc"])
def test_a_key_in_mid_drag_ends_the_drag(window, night, key):
    viewport, before = window.stage.traces.canvas.viewport(), spans(night).tolist()
    edge, further = point(window, 15, "auto"), point(window, 17, "auto")
    QTest.mousePress(viewport, LEFT, PLAIN, edge)
    QTest.mouseMove(viewport, further)
    press(window, key)
    assert window.stage.traces.canvas.draft_s is None
    QTest.mouseRelease(viewport, LEFT, PLAIN, further)
    assert spans(night).tolist() == before


def test_a_mark_goes_to_the_track_it_began_in(window, night):
    night.timeline.set_cursor(16)
    press(window, "[")
    click(window, point(window, 18, "camera"))
    press(window, "]")
    assert spans(night)[1] == pytest.approx([16, 18], abs=0.05)
    assert len(spans(night, "camera")) == 4


@pytest.mark.parametrize("key", ["R", "Del", "M"])
def test_a_key_first_leads_back_to_a_selection_that_was_scrolled_away(window, night, key):
    before = night.document
    press(window, "PgDown", "PgDown", key)
    assert night.document is before
    assert night.timeline.cursor_s == 10
    press(window, key)
    assert night.document is not before


def test_a_segment_beyond_the_recording_can_still_be_decided(window, opened, tmp_path):
    workspace = opened(write_session(tmp_path / "short.h5", tracks=[track_of("auto", [(500, 505)])]))
    press(window, "R")
    assert statuses(workspace) == ["rejected"]


def test_clicking_the_selected_row_frames_it_again(window, night):
    listing = window.docks.widget("review").list
    press(window, "End")
    QTest.mouseClick(listing.viewport(), LEFT, pos=listing.visualRect(listing.model().index(0, 1)).center())
    assert night.timeline.cursor_s == 10


def test_a_note_is_typed_into_a_floating_panel_and_enter_comes_back(qtbot, window, night):
    window.docks.show("details")
    window.findChild(QDockWidget, "details").setFloating(True)
    qtbot.wait(1)
    press(window, "E")
    type_blindly(qtbot, "r", "a", "\r", "a")
    assert night.track.segments[0].note == "ra"
    assert statuses(night)[:2] == ["accepted", "proposed"]


def test_escape_leaves_a_field_and_keeps_the_text_and_the_selection(window, night):
    press(window, "E")
    type_into(window.docks.widget("details").note, "kept", enter=False)
    press(window, "Esc", "A")
    assert (night.track.segments[0].note, statuses(night)[0]) == ("kept", "accepted")


def test_enter_in_any_panels_field_gives_the_keys_back(window, night):
    type_into(window.docks.show("history").search, "x")
    press(window, "A")
    assert statuses(night)[0] == "accepted"


def test_the_wheel_over_a_choice_changes_nothing(window, night):
    site = window.docks.show("details").site
    wheel(window, site.rect().center(), -1, over=site)
    assert night.segment.site == "head"


def test_a_sessions_label_key_wins_over_the_users_own(window, night):
    preferences.put("labels", {"mine": {"key": "1"}})
    night.apply(Edit("Define labels", (PutSetting("labels", {"theirs": {"key": "1"}}),)))
    press(window, "1")
    assert night.track.segments[0].label == "theirs"


def test_a_clinician_opens_on_the_results_first_flag_whatever_was_edited_last(window, night, opened):
    click(window, point(window, 12, "camera"))
    press(window, "F", "Ctrl+W")
    preferences.put("clinician", True)
    workspace = opened(night.session.path)
    assert (workspace.track.name, workspace.segment.start_s) == ("auto", 20)


def test_a_track_that_changed_behind_the_dialog_is_not_signed(window, night):
    run(window, "tracks.sign")
    window.commands.actions["score.reject"].trigger()
    type_into(control(open_dialog(window), "Signed by"), "clinician")
    assert not night.track.signed_by
