import os
import shutil
import subprocess
import sys
import threading
from collections import Counter

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QDockWidget, QFileDialog, QLineEdit, QTabBar

from tests.io.video.numbered import uneven_times_s, write_numbered
from tests.support.filmed import filmed_session
from tests.widgets.driving import (
    LEFT,
    PLAIN,
    control,
    open_dialog,
    press,
    run,
    scored_night,
    statuses,
    type_into,
)
from workbench.io.store.session import Session
from workbench.model import segment_edits
from workbench.widgets.shell import crash, theme
from workbench.widgets.shell.application import settle
from workbench.widgets.shell.declarations import MENUS


def test_a_dropped_session_opens_and_is_offered_again_where_the_scorer_stopped(qtbot, window, tmp_path):
    path, files = scored_night(tmp_path), QMimeData()
    files.setUrls([QUrl.fromLocalFile(path)])
    window.dropEvent(QDropEvent(QPointF(300, 300), Qt.DropAction.CopyAction, files, LEFT, PLAIN))
    qtbot.waitUntil(lambda: window.has_session)
    press(window, "A", "N", "N", "Ctrl+W")
    assert not window.has_session
    assert sorted(file.name for file in tmp_path.glob("*night*")) == ["night.h5"]
    recent = control(window, "Recent sessions")
    QTest.mouseClick(recent.viewport(), LEFT, pos=recent.visualItemRect(recent.item(0)).center())
    assert statuses(window.workspace)[0] == "accepted"
    assert window.workspace.segment.start_s == 100


def test_after_a_crash_the_edits_are_back_and_scoring_goes_on_at_the_first_undecided(
    window, opened, tmp_path
):
    session = Session.open(scored_night(tmp_path))
    for segment in list(session.document.tracks["auto"].segments)[:2]:
        session.apply(segment_edits.accept(session.document, "auto", segment))
    session.close(save=False)
    assert opened(session.path).segment.start_s == 60
    assert "Every edit is back" in window.banners.texts["recovered"]


def test_a_second_window_is_read_only_and_says_why(window, opened, tmp_path):
    with Session.open(scored_night(tmp_path)) as first:
        opened(first.path)
        run(window, "view.dark")
        assert "open in another window" in window.banners.texts["read-only"]
        press(window, "A")
        assert statuses(window.workspace)[0] == "proposed"
        assert "read-only" in open_dialog(window).text()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot delete a folder with open files")
def test_when_the_drive_vanishes_the_work_is_saved_elsewhere(window, opened, tmp_path, monkeypatch):
    (tmp_path / "drive").mkdir()
    opened(scored_night(tmp_path / "drive"))
    press(window, "A")
    shutil.rmtree(tmp_path / "drive")
    press(window, "R")
    assert statuses(window.workspace)[:2] == ["accepted", "proposed"]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "rescued.h5"), ""))
    QTest.mouseClick(next(b for b in open_dialog(window).buttons() if b.text() == "Save elsewhere…"), LEFT)
    press(window, "R")
    assert window.workspace.session.path.name == "rescued.h5"
    assert statuses(window.workspace)[:2] == ["accepted", "rejected"]


def test_a_file_that_is_no_session_gets_a_message_and_leaves_the_open_one(window, night, tmp_path):
    (tmp_path / "a&amp;b.h5").write_text("no")
    window.open_files([tmp_path / "a&amp;b.h5"])
    assert "a&amp;b.h5 is not a session" in open_dialog(window).text()
    assert open_dialog(window).textFormat() == Qt.TextFormat.PlainText
    assert window.workspace is night


def test_an_unexpected_error_is_shown_and_logged_and_the_work_goes_on(window, night):
    window.jobs.run("Failing", lambda progress: 1 / 0)
    settle(window)
    assert "Your edits are safe" in open_dialog(window).text()
    assert "ZeroDivisionError" in crash.log_path().read_text()
    open_dialog(window).close()
    press(window, "A")
    assert statuses(night)[0] == "accepted"


def test_a_long_job_leaves_the_window_working_and_can_be_cancelled(window, night):
    def endless(progress):
        while not threading.Event().wait(0.002):
            progress.update(0.5, "Working")

    finished = []
    window.jobs.run("Working", endless, finished.append)
    press(window, "A")
    QTest.mouseClick(control(window.status, "Cancel"), LEFT)
    settle(window)
    assert (statuses(night)[0], window.jobs.running, finished) == ("accepted", [], [])


def test_the_command_search_runs_what_is_typed(window, night):
    press(window, "Ctrl+K")
    type_into(open_dialog(window).field, "whole night")
    settle(window)
    assert night.timeline.span_s == 200


def test_the_theme_changes_without_losing_the_place_or_undo(window, night):
    press(window, "A")
    run(window, "view.dark")
    assert window.stage.traces.canvas.colours is theme.DARK
    assert window.workspace.segment.start_s == 20
    press(window, "Ctrl+Z")
    assert statuses(window.workspace)[0] == "proposed"


def test_no_two_actions_share_a_key_or_an_id(window):
    declared = window.commands.declared
    uses = Counter(
        [QKeySequence(key).toString() for a in declared for key in a.keys] + [a.id for a in declared]
    )
    assert [name for name, count in uses.items() if count > 1] == []


def test_every_panel_fits_a_small_screen_and_names_its_controls(window, night):
    window.warn("W" * 200)
    for panel_id in window.docks.panels:
        panel = window.docks.show(panel_id)
        settle(window)
        assert (window.width(), window.height()) == (1280, 720), panel_id
        controls = [
            each for kind in (QAbstractButton, QComboBox, QLineEdit) for each in panel.findChildren(kind)
        ]
        unnamed = [
            each
            for each in controls
            if each.isVisible() and not each.accessibleName() and not each.parent().accessibleName()
        ]
        assert not unnamed, panel_id


def test_the_video_keeps_its_size_through_themes_modes_and_reopening(window, opened, tmp_path):
    path = filmed_session(tmp_path / "a.h5", [write_numbered(tmp_path / "cam.mp4", uneven_times_s(20))])
    opened(path)
    video = window.findChild(QDockWidget, "video")
    window.resizeDocks([video], [610], Qt.Orientation.Horizontal)
    window.resizeDocks([video], [400], Qt.Orientation.Vertical)
    settle(window)
    chosen = (610, video.height())
    for action_id in ("view.dark", "panel.video", "panel.video", "view.clinician", "file.close"):
        run(window, action_id)
        settle(window)
    opened(path)
    run(window, "view.clinician")
    settle(window)
    assert (video.width(), video.height()) == pytest.approx(chosen, abs=3)


def test_putting_the_panels_back_restores_one_set_of_tabs(window, night):
    for _ in range(2):
        for panel_id in ("lanes", "vitals", "period", "video"):
            window.docks.show(panel_id)
            settle(window)
        run(window, "view.reset")
        settle(window)
    for panel_id in ("lanes", "vitals"):
        window.docks.show(panel_id)
        settle(window)
    bars = [bar for bar in window.findChildren(QTabBar) if not bar.visibleRegion().isEmpty()]
    assert [[bar.tabText(tab) for tab in range(bar.count())] for bar in bars] == [
        [
            each.title
            for each in window.docks.panels.values()
            if "detect" in each.steps and each.area == "side" and (not each.shown or each.shown(night))
        ]
    ]


def test_each_menu_opens_with_an_alt_key_of_its_own(window):
    keys = {QKeySequence.mnemonic(menu.text()).toString() for menu in window.menuBar().actions()}
    taken = {QKeySequence(key).toString() for action in window.commands.declared for key in action.keys}
    assert len(keys - taken - {""}) == len(MENUS) * (sys.platform != "darwin")


@pytest.mark.skipif(sys.platform != "linux", reason="only fontconfig can be told that there are no fonts")
def test_without_system_fonts_a_spare_one_is_used(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    code = (
        "from PySide6.QtGui import QFontInfo; from workbench.widgets.shell.application import application;"
        "print(QFontInfo(application(offscreen=True).font()).family())"
    )
    environment = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"DejaVu Sans"
