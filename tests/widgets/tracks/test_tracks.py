import csv

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from tests.widgets.driving import LEFT, control, open_dialog, press, run, spans, type_into
from workbench.widgets.shell.application import settle


def test_blind_scoring_hides_the_rest_outlasts_reopening_and_marks_the_track(window, night, opened):
    run(window, "tracks.blind")
    dialog = open_dialog(window)
    control(dialog, "Hide the traces too").setChecked(True)
    type_into(control(dialog, "Track"), "second")
    workspace = opened(night.session.path)
    canvas = window.stage.traces.canvas
    assert [row.name for row in canvas.track_rows] == ["second"]
    assert not canvas.lane_rows
    assert "hidden" in window.stage.figures.agreement.text()
    assert not any(window.commands.actions[name].isEnabled() for name in ("detection.run", "panel.history"))
    for time_s, key in ((11.0, "["), (14.0, "]")):
        workspace.timeline.go_to(time_s)
        press(window, key)
    run(window, "tracks.blind")
    assert spans(workspace, "second").tolist() == [[11, 14]]
    assert workspace.document.tracks["second"].blind
    assert (len(canvas.track_rows), len(canvas.lane_rows)) == (3, 2)


def test_disagreements_are_stepped_through_and_a_consensus_made(window, night):
    visited = []
    for _ in range(3):
        press(window, "D")
        visited.append(night.timeline.cursor_s)
    assert visited == [20, 120, 120]
    assert "No later disagreement with 'camera' (2 in all)" in window.status.currentMessage()
    run(window, "tracks.consensus")
    type_into(control(open_dialog(window), "New track"), "agreed")
    assert night.track.name == "agreed"
    assert night.track.scratch_spans.tolist() == [[10, 15], [60, 70], [150, 155]]


def test_the_figures_follow_the_measured_period(window, night):
    night.timeline.go_to(50)
    run(window, "period.off")
    for time_s in (140, 190):
        night.timeline.go_to(time_s)
        press(window, "X")
    assert (
        "TST% 10.00  ·  total scratching time 10.0 s of 1 min 40 s measured"
        in window.stage.figures.own.text()
    )
    assert window.docks.show("period").excluded.count() == 1


def test_the_reference_can_be_chosen(window, night):
    run(window, "tracks.special")
    dialog = open_dialog(window)
    control(dialog, "Reference").setCurrentText("auto")
    press(dialog, "Return")
    assert window.stage.figures.own.text().startswith("camera:")
    assert window.stage.figures.agreement.text().startswith("Against auto")


def test_the_history_can_be_read_and_exported_with_text_kept_text(window, night, monkeypatch, tmp_path):
    run(window, "edit.scorer")
    type_into(control(open_dialog(window), "Your name"), "=1+1")
    press(window, "R", "Ctrl+H")
    settle(window)
    model = window.docks.widget("history").model
    cells = [model.index(0, column).data() for column in range(1, 6)]
    assert cells == ["=1+1", "Reject segment", "auto", "proposed", "rejected"]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "log"), "CSV (*.csv)"))
    run(window, "history.export")
    settle(window)
    *_, last = csv.DictReader((tmp_path / "log.csv").read_text(encoding="utf-8-sig").splitlines())
    assert last["who"] == "'=1+1"
    assert "proposed" in last["before"]
    assert "rejected" in last["after"]


def test_blind_scoring_starts_away_from_the_detectors_lead_and_without_a_sighted_mark(window, night):
    press(window, "N", "N", "N", "Esc", "[")
    window.warn("Most bouts are on the legs.")
    run(window, "tracks.blind")
    type_into(control(open_dialog(window), "Track"), "second")
    assert list(window.banners.texts) == ["blind"]
    assert (night.timeline.start_s, night.timeline.cursor_s) == (0, 0)
    press(window, "]")
    assert not len(spans(night, "second"))


def test_a_second_blind_scorer_never_lands_in_the_firsts_track(window, night):
    for scorer in ("one", "two"):
        run(window, "tracks.blind")
        type_into(control(open_dialog(window), "Your name"), scorer)
        assert night.track.name == f"camera ({scorer})"
        run(window, "tracks.blind")
    run(window, "tracks.blind")
    type_into(control(open_dialog(window), "Track"), "camera (one)")
    assert night.blind is None


def test_a_change_of_result_is_announced_and_can_be_taken_back(window, night):
    run(window, "tracks.new")
    type_into(control(open_dialog(window), "Name"), "second")
    press(window, "[", "Right", "]")
    assert "now follow 'second'" in window.banners.texts["result"]
    QTest.mouseClick(control(window.banners, "Change back"), LEFT)
    assert night.document.result.name == "auto"


def test_a_blind_track_never_becomes_the_result_and_losing_its_mark_is_announced(window, night):
    run(window, "tracks.blind")
    type_into(control(open_dialog(window), "Track"), "second")
    press(window, "[", "Right", "]")
    run(window, "tracks.blind")
    assert night.document.result.name == "auto"
    press(window, "R")
    assert list(window.banners.texts) == ["sighted"]
    press(window, "Ctrl+Z")
    assert night.document.tracks["second"].blind
    assert not window.banners.texts
