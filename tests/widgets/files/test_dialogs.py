import threading
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QTableWidget

from tests.support.recordings import Imported, wave, write_boris, write_edf, write_table, write_text
from tests.support.sessions import track_of, write_session
from workbench.widgets.files import importing
from workbench.widgets.files.importing import ImportDialog
from workbench.widgets.shell import kit
from workbench.widgets.shell.application import settle

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def offer(window, qtbot):
    """Hands files to the window as a drop does, and returns the dialog once it has read them."""

    def offer_files(*paths):
        window.open_files(paths)
        dialog = next(each for each in window.findChildren(ImportDialog) if each.isVisible())
        read(qtbot, dialog)
        return dialog

    return offer_files


def read(qtbot, dialog):
    qtbot.waitUntil(lambda: all(entry.preview for entry in dialog.entries), timeout=20_000)


def enter(qtbot, field, text):
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def finish(qtbot, window, dialog):
    qtbot.mouseClick(dialog.import_button, LEFT)
    settle(window)


def confirm(qtbot, window):
    dialog = next(each for each in window.findChildren(QDialog) if each.isVisible())
    buttons = dialog.findChild(QDialogButtonBox).buttons()
    qtbot.mouseClick(next(each for each in buttons if each.property("primary")), LEFT)
    settle(window)


def rateless(path):
    return write_text(path, "ch1,ch2,ch3\n" + "".join(f"{n % 7},{n % 5},{n % 3}\n" for n in range(200)))


def test_a_folder_is_previewed_and_imported(qtbot, window, offer, tmp_path):
    (folder := tmp_path / "night 1").mkdir()
    write_edf(folder / "bed.edf")
    write_text(folder / "truth.csv", "start_s,end_s,label\n1,2,rub\n")
    write_text(folder / "clocks.json", "{}")
    dialog = offer(folder)
    page = dialog.page
    assert [page.channels.item(0, column).text() for column in range(3)] == ["e_hl", "V", "100 Hz"]
    assert (page.channels.cellWidget(0, 3).currentData(), page.start.text()) == (
        "piezo_hl",
        "2024-03-01 22:30:00",
    )
    np.testing.assert_allclose(page.plot.glimpse.values, wave(1000) / 32767.5, atol=1e-4)
    qtbot.keyClick(dialog.files, Qt.Key.Key_Down)
    assert "None of these labels" in page.notes.text()
    qtbot.keyClick(page.labels.cellWidget(0, 2), Qt.Key.Key_Down)
    finish(qtbot, window, dialog)
    assert window.workspace.session.path == folder / "night 1.h5"
    assert window.workspace.document.reference.scratch_spans.tolist() == [[1, 2]]


def test_answers_and_corrections_are_used_then_remembered_for_the_rig(qtbot, window, offer, tmp_path):
    dialog = offer(rateless(tmp_path / "log1.csv"))
    page = dialog.page
    assert not dialog.import_button.isEnabled()
    assert ("rate" in page.problem.text(), "--" in page.problem.text()) == (True, False)
    enter(qtbot, page.reading.fields["rate_hz"], "fast")
    assert "no rate" in page.problem.text()
    enter(qtbot, page.reading.fields["rate_hz"], "50")
    read(qtbot, dialog)
    qtbot.keyClick(page.channels, Qt.Key.Key_F2)
    enter(qtbot, page.channels.focusWidget(), "e_fr")
    qtbot.waitUntil(lambda: page.channels.cellWidget(0, 3).currentData() == "piezo_fr")
    qtbot.keyClick(page.channels.cellWidget(1, 3), Qt.Key.Key_G)
    page.channels.setCurrentCell(2, 0)
    qtbot.keyClick(page.channels, Qt.Key.Key_Space)
    enter(qtbot, page.start, "2024-05-06 23:00")
    finish(qtbot, window, dialog)

    def channels():
        return [(each.name, each.role, each.rate_hz) for each in window.workspace.document.channels.values()]

    assert channels() == [("e_fr", "piezo_fr", 50), ("ch2", "gyro", 50)]
    assert window.workspace.document.start_time == datetime(2024, 5, 6, 23)
    finish(qtbot, window, offer(rateless(tmp_path / "log2.csv")))
    assert channels() == [("e_fr", "piezo_fr", 50), ("ch2", "gyro", 50)]
    assert (window.workspace.session.path.name, window.workspace.document.start_time) == ("log2.h5", None)


def test_one_answer_and_one_correction_serve_every_part(qtbot, window, offer, tmp_path):
    dialog = offer(*(rateless(tmp_path / f"log_00{n}.csv") for n in (1, 2)))
    qtbot.keyClicks(dialog.focusWidget(), "50")
    qtbot.waitUntil(lambda: all(entry.ready for entry in dialog.entries), timeout=20_000)
    dialog.page.channels.item(0, 0).setText("e_hl")
    finish(qtbot, window, dialog)
    assert window.workspace.document.channels["e_hl"].n_samples == 400
    assert len(window.workspace.document.channels) == 3


def test_a_question_shows_only_beside_its_own_file(offer, tmp_path):
    dialog = offer(write_edf(tmp_path / "bed.edf"), rateless(tmp_path / "log.csv"))
    rate = dialog.page.reading.fields["rate_hz"]
    assert (dialog.files.currentRow(), rate.isVisible()) == (1, True)
    dialog.files.setCurrentRow(0)
    assert not rate.isVisible()


def test_files_join_the_open_session_and_a_bad_one_must_go_first(qtbot, window, opened, offer, tmp_path):
    workspace = opened(write_session(tmp_path / "s.h5"))
    project = write_boris(tmp_path / "rater.boris", {"a": [(1, "", "cough")], "b": [(2, "", "cough")]})
    dialog = offer(write_text(tmp_path / "empty.csv", ""), project)
    assert ("empty" in dialog.page.problem.text(), dialog.import_button.isEnabled()) == (True, False)
    qtbot.mouseClick(dialog.remove_button, LEFT)
    qtbot.keyClick(dialog.page.reading.fields["part"], Qt.Key.Key_End)
    read(qtbot, dialog)
    finish(qtbot, window, dialog)
    assert window.workspace is workspace
    assert workspace.document.tracks["rater"].segments.spans.tolist() == [[2, 2]]


def test_a_closed_dialog_starts_no_more_work(qtbot, offer, tmp_path):
    dialog = offer(write_table(tmp_path / "a.csv", [0, 1], x=[1, 2]))
    qtbot.waitUntil(lambda: not dialog.planning.busy)
    dialog.cancel_button.click()
    dialog.add_files([])  # any late signal ends here, such as that of a field which loses the focus
    assert not dialog.planning.busy


def test_a_failure_or_a_cancel_keeps_the_dialog_and_makes_nothing(
    qtbot, window, offer, tmp_path, monkeypatch
):
    dialog = offer(write_table(tmp_path / "a.csv", [0, 1], x=[1, 2]))
    write_text(tmp_path / "taken.h5", "mine")
    for name, cause in (("taken.h5", "already exists"), ("gone/s.h5", "not there")):
        enter(qtbot, dialog.destination.path, name)
        settle(window)
        assert cause in dialog.problem.text()
    cancelled, real = threading.Event(), importing.import_files
    monkeypatch.setattr(
        importing, "import_files", lambda *given, **named: cancelled.wait(20) and real(*given, **named)
    )
    enter(qtbot, dialog.destination.path, "s")
    qtbot.mouseClick(dialog.cancel_button, LEFT)
    cancelled.set()
    settle(window)
    assert (dialog.isVisible(), dialog.import_button.isEnabled(), window.has_session) == (True, True, False)
    assert {path.name for path in tmp_path.glob("*.*")} == {"a.csv", "taken.h5"}


def test_a_role_is_corrected_later_and_undone(qtbot, window, opened, tmp_path):
    workspace = opened(write_session(tmp_path / "s.h5"))
    window.commands.actions["files.roles"].trigger()
    qtbot.keyClick(window.findChild(QDialog).findChild(QTableWidget).cellWidget(0, 4), Qt.Key.Key_Down)
    confirm(qtbot, window)
    assert workspace.document.channels["e_hl"].role == "piezo_hr"
    workspace.undo()
    assert workspace.document.channels["e_hl"].role == "piezo_hl"


def test_the_export_dialogs_write_what_was_chosen(qtbot, window, opened, tmp_path, monkeypatch):
    channels = {"a": wave(100), "b": wave(100, 1)}
    tracks = [track_of("Sato", [(0.25, 0.5)])]
    opened(write_session(tmp_path / "s.h5", channels, tracks, start_time=datetime(2024, 3, 1)))
    monkeypatch.setattr(kit, "ask_save", lambda parent, title, suggestion, kinds: suggestion)

    def control(kind, name):
        dialog = next(each for each in window.findChildren(QDialog) if each.isVisible())
        return next(each for each in dialog.findChildren(kind) if each.accessibleName() == name)

    qtbot.keyClick(window, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClick(control(QComboBox, "Format"), Qt.Key.Key_A)
    confirm(qtbot, window)
    assert (tmp_path / "s_Sato.txt").read_text() == "0.250000\t0.500000\tscratch\n"
    window.commands.actions["files.export_signals"].trigger()
    control(QTableWidget, "Channels to export").setCurrentCell(0, 0)
    qtbot.keyClick(control(QTableWidget, "Channels to export"), Qt.Key.Key_Space)
    qtbot.keyClick(control(QCheckBox, "Leave out names and dates"), Qt.Key.Key_Space)
    confirm(qtbot, window)
    found = Imported(tmp_path / "signals.edf")
    assert (list(found.values), found.document.start_time) == (["b"], None)
    np.testing.assert_array_equal(found.values["b"], channels["b"])


def test_files_can_be_marked_as_simulated(qtbot, window, offer, tmp_path):
    dialog = offer(write_edf(tmp_path / "bed.edf"))
    qtbot.keyClick(dialog.simulated, Qt.Key.Key_Space)
    finish(qtbot, window, dialog)
    assert window.workspace.document.simulated
