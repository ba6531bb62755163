import pytest

from tests.support.filmed import film, filmed_session
from tests.widgets.driving import control, open_dialog, press, run, type_into
from workbench.model.intervals import covered_s, total_s
from workbench.model.viewing import coverage_of
from workbench.widgets.shell.application import settle
from workbench.widgets.viewing.viewer import Viewer

BOUTS = [(30, 32), (100, 102)]


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return film(tmp_path_factory.mktemp("film") / "cam.mp4", 120, left=BOUTS)


@pytest.fixture
def filmed(opened, tmp_path, video):
    return opened(filmed_session(tmp_path / "a.h5", [video], 120, BOUTS))


def score_blind(window):
    run(window, "tracks.blind")
    type_into(control(open_dialog(window), "Your name"), "scorer 1")
    settle(window)


def seen(workspace):
    return coverage_of(workspace.document, workspace.document.tracks["camera"])


def test_playback_skips_stillness_and_plays_every_movement(qtbot, window, filmed):
    score_blind(window)
    filmed.playback.set_speed(8)
    press(window, "Space")
    qtbot.waitUntil(lambda: not filmed.playback.playing, timeout=20_000)
    coverage = seen(filmed)
    assert covered_s(coverage.watched, BOUTS).sum() == pytest.approx(4)
    assert total_s(coverage.skipped) > 85
    assert total_s(coverage.unreached) < 1
    assert filmed.session.next_undo is None


def test_a_glance_measures_only_what_was_seen_and_the_next_sitting_goes_on_from_there(qtbot, window, filmed):
    score_blind(window)
    press(window, "K")
    filmed.playback.set_speed(8)
    press(window, "Space")
    qtbot.waitUntil(lambda: filmed.timeline.cursor_s > 4)
    run(window, "tracks.blind")
    reached_s = filmed.timeline.cursor_s
    assert seen(filmed).watched.tolist() == [[0, pytest.approx(reached_s, abs=0.01)]]
    assert "never reached" in window.banners.texts["warning"]
    filmed.timeline.go_to(90)
    score_blind(window)
    assert filmed.timeline.cursor_s == pytest.approx(reached_s, abs=0.01)
    assert not filmed.service(Viewer).scanning


def test_jumping_and_racing_are_not_watching(qtbot, window, filmed):
    score_blind(window)
    press(window, "K")
    filmed.timeline.go_to(50)
    filmed.playback.set_speed(32)
    press(window, "Space")
    qtbot.waitUntil(lambda: filmed.timeline.cursor_s > 55)
    press(window, "Space")
    assert total_s(seen(filmed).watched) == 0
    run(window, "viewing.whole")
    press(open_dialog(window), "Return")
    assert seen(filmed) is None


def test_a_bout_that_the_scan_took_for_stillness_warns_against_skipping(window, filmed):
    score_blind(window)
    for time_s, key in ((60, "["), (63, "]")):
        filmed.timeline.go_to(time_s)
        press(window, key)
    assert "The scan missed 1 marked bout" in control(window, "Watched, skipped and never reached").text()


def test_an_unsynced_video_says_so_until_it_is_confirmed(window, filmed):
    state = control(window, "State of the sync")
    assert "not synced" in state.text()
    assert any("never synced" in text for text in window.banners.texts.values())
    run(window, "sync.confirm")
    settle(window)
    assert (state.text(), window.banners.texts) == ("synced", {})
