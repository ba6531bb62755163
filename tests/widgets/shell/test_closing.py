import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from tests.widgets.driving import LEFT, control, open_dialog, press, run, type_into
from workbench.widgets.shell.application import settle


def endless(progress):
    while not threading.Event().wait(0.002):
        progress.update(0.5)


def answer(window, text):
    """Click that button of the next question, or press Enter. The list gets the question's text."""
    asked = []

    def reply():
        box = open_dialog(window)
        asked.append(box.text())
        if text:
            QTest.mouseClick(next(each for each in box.buttons() if each.text() == text), LEFT)
        else:
            QTest.keyClick(box, Qt.Key.Key_Return)

    QTimer.singleShot(0, window, reply)
    return asked


@pytest.mark.parametrize("action_id", ["file.close", "file.quit"])
def test_closing_asks_before_it_stops_running_work(window, night, action_id):
    job = window.jobs.run("Exporting the signals", endless)
    for reply in ("Let it finish", ""):
        asked = answer(window, reply)
        run(window, action_id)
        assert "Exporting the signals" in asked[0]
        assert (window.has_session, window.isVisible(), job.cancelled) == (True, True, False)
    answer(window, "Stop it")
    run(window, action_id)
    assert (window.has_session, window.jobs.running) == (False, [])


def test_closing_during_a_save_asks_nothing(window, night):
    press(window, "A")
    window.sessions.save()
    assert window.sessions.close()
    assert not window.has_session


def test_a_note_still_being_typed_survives_a_change_of_theme(window, night):
    window.docks.show("details")
    type_into(control(window, "Note"), "left arm", enter=False)
    run(window, "view.dark")
    settle(window)
    assert window.workspace.segment.note == "left arm"


def test_a_closed_sessions_views_get_no_more_work(window, night):
    worker, results = night.worker(), []
    night.closing.emit()
    worker.run(lambda progress: 1, results.append)
    settle(window)
    assert results == []
