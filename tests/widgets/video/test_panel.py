import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QSlider

from tests.io.video.numbered import number_in, uneven_times_s, write_numbered
from tests.support.filmed import film, filmed_session
from tests.support.sessions import track_of, write_session
from workbench.io.video.indexing import scan_video
from workbench.model.channel import Role
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks
from workbench.widgets.shell import kit
from workbench.widgets.shell.application import settle
from workbench.widgets.video import sound
from workbench.widgets.video.panel import VideoWindow
from workbench.widgets.video.tone import Tone

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton
TIMES_S = uneven_times_s(100)


def on_screen(window, panel=None):
    """The pixels that are painted where the picture is."""
    settle(window)
    view = (panel or window.docks.widget("video")).picture
    image = view.grab(view.frame_rect().toRect() & view.rect()).toImage()
    image = image.convertToFormat(QImage.Format.Format_Grayscale8)
    return np.array(image.constBits()).reshape(image.height(), -1)[:, : image.width()]


@pytest.fixture
def numbered(tmp_path, opened):
    video = write_numbered(tmp_path / "cam.mp4", TIMES_S)
    return opened(filmed_session(tmp_path / "a.h5", [video], tracks=[track_of("auto", [(1, 2)])]))


def test_the_painted_frame_covers_the_cursor_on_a_drifting_clock(window, numbered):
    clock = Clock(3.21, 800)
    numbered.apply(set_clocks(numbered.document, {1: clock}))
    for number in (70, 3, 49, 50, 98):
        for own_s in (TIMES_S[number], TIMES_S[number + 1] - 0.001):
            numbered.timeline.set_cursor(clock.to_session(own_s))
            assert number_in(on_screen(window)) == number


def test_keys_step_frame_by_frame_across_a_gap_and_change_camera(qtbot, window, tmp_path, opened):
    names = ("door_1.mp4", "door_2.mp4", "bed.mp4")
    workspace = opened(
        filmed_session(tmp_path / "a.h5", [write_numbered(tmp_path / n, TIMES_S) for n in names])
    )
    workspace.apply(set_clocks(workspace.document, {2: Clock(20.0), 3: Clock(19.5)}))
    workspace.timeline.set_cursor(TIMES_S[98] + 0.01)
    seen = []
    for key in "...,,,":
        qtbot.keyClick(window, key)
        seen.append(number_in(on_screen(window)))
    assert seen == [99, 0, 1, 0, 99, 98]
    workspace.timeline.set_cursor(15.0)
    settle(window)
    panel = window.docks.widget("video")
    assert (panel.picture.image, panel.notice.text()) == (None, "The camera did not film this moment.")
    qtbot.mouseClick(panel.skip, LEFT)
    qtbot.keyClick(window, "v")
    assert (workspace.timeline.cursor_s, panel.cameras.currentText()) == (20.0, "bed")
    assert number_in(on_screen(window)) == np.searchsorted(TIMES_S, 0.5, side="right") - 1


def test_the_picture_follows_playback_and_rests_on_the_exact_frame(qtbot, window, numbered):
    numbered.playback.set_speed(8)
    qtbot.keyClick(window, Key.Key_Space)
    qtbot.waitUntil(lambda: window.docks.widget("video").feed.answer.number > 25)
    numbered.playback.pause()
    numbered.timeline.set_cursor(min(numbered.timeline.cursor_s, TIMES_S[-1]))
    assert (
        number_in(on_screen(window)) == np.searchsorted(TIMES_S, numbered.timeline.cursor_s, side="right") - 1
    )


def test_a_missing_video_blocks_nothing_and_can_be_relinked(qtbot, window, tmp_path, opened, monkeypatch):
    video = write_numbered(tmp_path / "cam.mp4", TIMES_S)
    path = filmed_session(tmp_path / "a.h5", [video], tracks=[track_of("auto", [(TIMES_S[9], 2)])])
    moved = shutil.move(video, tmp_path / "renamed.mp4")
    workspace, panel = opened(path), window.docks.widget("video")
    assert "not there" in panel.notice.text()
    qtbot.keyClick(window, "a")
    assert not workspace.track.segments.undecided.any()
    monkeypatch.setattr(kit, "ask_open", lambda *_: [moved])
    qtbot.mouseClick(panel.relink, LEFT)
    assert (number_in(on_screen(window)), panel.relink.isVisible()) == (9, False)


def test_zooming_holds_the_point_under_the_mouse_and_dragging_pans(qtbot, window, numbered):
    view = window.docks.widget("video").picture
    point = QPoint(view.width() // 4, view.height() // 2)
    before = view.share_at(point.toPointF()).x()
    qtbot.mouseDClick(view, LEFT, pos=point)
    assert (view.zoom, view.share_at(point.toPointF()).x()) == (3, pytest.approx(before))
    qtbot.mousePress(view, LEFT, pos=point)
    qtbot.mouseMove(view, point - QPoint(60, 0))
    qtbot.mouseRelease(view, LEFT, pos=point - QPoint(60, 0))
    assert view.share_at((point - QPoint(60, 0)).toPointF()).x() == pytest.approx(before)


def test_brightness_lifts_a_dark_picture(qtbot, window, tmp_path, opened):
    opened(filmed_session(tmp_path / "a.h5", [film(tmp_path / "cam.mp4", 1)]))
    dark = np.median(on_screen(window))
    popup = window.docks.widget("video").adjust_tone()
    qtbot.keyClick(popup.findChildren(QSlider)[0], Key.Key_End)
    popup.close()
    assert np.median(on_screen(window)) > 3 * dark


def test_the_automatic_tone_spreads_a_dim_picture_over_the_greys():
    dim = np.random.default_rng(0).integers(10, 40, (60, 80, 3), np.uint8)
    assert np.quantile(Tone.suiting(dim).apply(dim), (0.02, 0.98)) == pytest.approx((25, 230), abs=15)


def test_a_drawn_region_gives_a_lane_and_j_jumps_to_its_motion(qtbot, window, tmp_path, opened):
    video = film(tmp_path / "cam.mp4", 14, left=[(2, 4)], right=[(6, 7), (10, 12)])
    workspace = opened(filmed_session(tmp_path / "a.h5", [video]))
    view = window.docks.widget("video").picture
    window.commands.actions["video.region"].trigger()
    qtbot.keyClick(view, Key.Key_Escape)
    assert not view.is_drawing
    window.commands.actions["video.region"].trigger()
    qtbot.mousePress(view, LEFT, pos=QPoint(view.width() // 2, 1))
    qtbot.mouseRelease(view, LEFT, pos=view.rect().bottomRight())
    settle(window)
    assert list(workspace.document.series) == ["motion in cam.mp4"]
    reached_s = []
    for modifier in (Qt.KeyboardModifier.NoModifier,) * 3 + (Qt.KeyboardModifier.ShiftModifier,):
        qtbot.keyClick(window, Key.Key_J, modifier)
        reached_s.append(workspace.timeline.cursor_s)
    assert reached_s == pytest.approx([6, 10, 10, 6], abs=0.3)


def test_the_second_screen_takes_the_picture_and_the_keys_and_gives_them_back(qtbot, window, numbered):
    numbered.timeline.set_cursor(TIMES_S[30])
    qtbot.keyClick(window, Key.Key_F11)
    second = window.findChild(VideoWindow)
    second.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is second)
    qtbot.keyClick(second, ".")
    assert (number_in(on_screen(window, second)), window.docks.is_open("video")) == (31, False)
    qtbot.keyClick(second, Key.Key_Escape)
    assert (number_in(on_screen(window)), window.docks.is_open("video")) == (31, True)


def test_the_selected_segment_is_saved_as_a_clip(window, numbered, tmp_path, monkeypatch):
    monkeypatch.setattr(kit, "ask_save", lambda *_: tmp_path / "clip.mp4")
    window.commands.actions["video.clip"].trigger()
    window.findChild(QDialog).findChild(QDialogButtonBox).accepted.emit()
    settle(window)
    assert scan_video(tmp_path / "clip.mp4").index.duration_s == pytest.approx(4, abs=0.05)


class Device:
    supply = None

    def start(self, supply):
        self.supply = supply

    def stop(self):
        self.supply = None

    def close(self):
        pass


@pytest.fixture
def humming(tmp_path, opened):
    hum = np.sin(2 * np.pi * 100 * np.arange(60_000) / 1000)
    return opened(write_session(tmp_path / "a.h5", {"mic": (hum, Role.MIC)}, rate_hz=1000))


def test_a_microphone_is_heard_only_while_playing_at_normal_speed(qtbot, humming, monkeypatch):
    monkeypatch.setattr(sound, "open_device", lambda device=Device(): device)  # noqa: B008
    player, device = humming.service(sound.Sound), sound.open_device()
    player.choose(player.choices()[0][1])
    assert device.supply is None
    humming.playback.play()
    qtbot.waitUntil(lambda: bool(np.frombuffer(device.supply.send(441), np.float32).max() > 0.8))
    humming.playback.set_speed(2)
    assert device.supply is None


def test_having_no_audio_device_is_no_error(window, humming, monkeypatch):
    monkeypatch.setattr(sound, "open_device", lambda: None)
    player = humming.service(sound.Sound)
    player.choose(player.choices()[0][1])
    humming.playback.play()
    assert (player.choice, humming.playback.playing) == (sound.OFF, True)
    assert "no audio device" in window.status.currentMessage()
