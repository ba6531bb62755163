from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from tests.widgets.driving import LEFT, control, open_dialog, press, run
from workbench.model.advice import Advice
from workbench.model.blind import Blind, start_blind
from workbench.model.edit import Edit, PutSeries
from workbench.model.errors import InputError
from workbench.model.signal import Series
from workbench.widgets.shell.application import settle
from workbench.widgets.shell.feature import Action, Feature


def open_panels(window):
    return [name for name in window.docks.panels if window.docks.is_open(name)]


def lanes(window):
    return [lane.name for lane in window.stage.traces.catalogue.shown]


def go_to(window, step):
    QTest.mouseClick(control(window, f"{step} step"), LEFT)
    settle(window)


def test_each_step_opens_only_its_own_panels_and_spells_out_their_names(window, night):
    assert open_panels(window) == ["review", "details", "guided"]
    for step in ("Load", "Sync", "Detect", "Report"):
        go_to(window, step)
        assert open_panels(window)
        assert all(step.lower() in window.docks.panels[name].steps for name in open_panels(window))
        for bar in window.findChildren(QTabBar):
            if not bar.visibleRegion().isEmpty():
                assert bar.tabRect(bar.count() - 1).right() <= bar.width(), step


def test_asking_for_a_panel_goes_to_its_step_and_each_step_keeps_what_was_changed(window, night):
    run(window, "lanes.choose")
    run(window, "detection.settings")
    assert night.step == "detect"
    assert "lanes" not in open_panels(window)
    press(window, "Ctrl+4")
    assert open_panels(window) == ["review", "details", "guided", "lanes"]


def test_a_lane_shows_only_with_its_own_panel_unless_it_is_ticked(window, night):
    night.apply(Edit("Measure", (PutSeries("P_rl", Series.of("P_rl", [0.0, 1.0], 1.0)),)))
    night.lanes_wanted.emit(["P_rl"], True)
    window.docks.show("movement")
    assert lanes(window) == ["e_hl", "e_fl", "P_rl"]
    window.docks.show("vitals")
    assert lanes(window) == ["e_hl", "e_fl", "ppg"]
    go_to(window, "Review")
    assert lanes(window) == ["e_hl", "e_fl"]
    window.stage.traces.catalogue.arrangement.show(["P_rl"], True)
    assert "P_rl" in lanes(window)
    go_to(window, "Report")
    assert "P_rl" not in lanes(window)


def test_blind_scoring_offers_nothing_of_the_detector(window, night):
    catalogue = window.stage.traces.catalogue
    night.apply(Edit("Detect", (PutSeries("auto score", Series.of("auto score", [0.0, 1.0], 1.0)),)))
    computed = {lane.name for lane in catalogue.offered()} - set(night.document.channels)
    assert {"auto score", "e_hl spectrogram"} <= computed
    catalogue.arrangement.show(computed, True)
    night.apply(start_blind(night.document, Blind("mine", hide_traces=False), "scorer"))
    assert [lane.name for lane in catalogue.offered()] == list(night.document.channels)
    assert [track.name for track in catalogue.shown_tracks()] == ["mine"]
    enabled = {name.split(".")[0] for name, action in window.commands.actions.items() if action.isEnabled()}
    assert "score" in enabled
    assert not enabled & {"detection", "results", "history", "sync", "step", "tuning", "study"}
    assert control(window, "Detect step").accessibleDescription() == ""
    assert not Action(id="new", text="New", menu="View", run=print).while_blind


def test_advice_has_a_button_for_its_remedy_and_goes_when_that_is_run(window, night):
    advice = Advice("The clock is unsure.", "sync.show", "lanes.choose", elsewhere="Use --offset.")
    assert advice == "The clock is unsure. Use --offset."
    window.jobs.run("Working", lambda progress: progress.warn(advice))
    settle(window)
    assert list(window.banners.texts.values()) == ["The clock is unsure."]
    QTest.mouseClick(control(window.banners, "Lanes"), LEFT)
    assert window.docks.is_open("lanes")
    assert not window.banners.texts


def test_an_error_names_the_remedy_of_the_window(window, night):
    window.show_error(InputError(Advice("No sensor.", "files.roles", elsewhere="Use --role.")))
    box = open_dialog(window)
    assert box.text() == "No sensor."
    QTest.mouseClick(next(each for each in box.buttons() if each.text() == "Channel roles…"), LEFT)
    assert "role" in open_dialog(window).windowTitle().lower()


def test_standing_advice_lasts_as_long_as_its_cause(window, night):
    def advice(workspace):
        if workspace.document.tracks["auto"].segments.undecided[0]:
            yield Advice("The first bout is undecided.", "score.accept")

    window.features = [*window.features, Feature(advice=advice)]
    press(window, "A", "Ctrl+Z")
    assert list(window.banners.texts) == ["The first bout is undecided."]
    QTest.mouseClick(control(window.banners, "Accept"), LEFT)
    assert not window.banners.texts
