from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from tests.support.sessions import track_of, write_session
from tests.widgets.driving import LEFT, control, drag, open_dialog, point, press, run
from workbench.algorithms.movement.labels import LABELS
from workbench.model.channel import Role
from workbench.model.segments import Segment
from workbench.model.track_edits import add_track
from workbench.widgets.shell.application import settle
from workbench.widgets.shell.commands import shortcuts
from workbench.widgets.shell.remedies import CONTROLS, in_window
from workbench.widgets.traces.labels import colour_of


def test_a_strong_bout_fits_its_lane_and_a_weak_one_is_not_flattened(window, opened, tmp_path):
    time_s = np.arange(120_000) / 200
    size = np.select([abs(time_s - 15) < 4, abs(time_s - 105) < 4], [0.9, 0.04], 0.005)
    channels = {"e_hl": ((size * np.sin(2 * np.pi * 4 * time_s)).round(4), Role.PIEZO_HL)}
    bouts = track_of("auto", [Segment(11, 19), Segment(101, 109)], origin="detector")
    opened(write_session(tmp_path / "a.h5", channels, [bouts], rate_hz=200))
    row = window.stage.traces.canvas.lane_rows[0]
    assert row.half_range == 1
    press(window, "N")
    settle(window)
    assert row.half_range == 0.05


def test_many_tracks_never_overprint_and_the_one_in_hand_stays(window, night):
    for number in range(20):
        night.apply(add_track(night.document, track_of(f"scorer {number}", [])))
    night.select("auto")
    canvas = window.stage.traces.canvas
    assert all(below.top - above.top >= canvas.line_px for above, below in pairwise(canvas.track_rows))
    assert {"auto", "camera"} <= {row.name for row in canvas.track_rows}
    assert len(canvas.track_rows) + canvas.tracks_left_out == 22


def test_no_other_label_is_near_the_blue_of_scratching(window):
    blue = QColor(colour_of("scratch", {})).hue()
    for label in (*LABELS, *map(str, range(30))):
        colour = QColor(colour_of(label, {}))
        assert abs(colour.hue() - blue) > 30 or colour.saturationF() < 0.25, label


def test_the_guide_moves_on_when_it_is_followed(window, night):
    def tip():
        return window.banners.texts["guide"][0]

    run(window, "help.guide")
    press(window, "Shift+Space", "Space")
    assert tip() == "2"
    press(window, "A")
    assert tip() == "3"
    settle(window)
    drag(window, point(window, 25, "auto"), point(window, 27, "auto"))
    assert tip() == "4"
    QTest.mouseClick(control(window, "Report step"), LEFT)
    assert tip() == "5"


def test_a_night_without_a_known_sensor_asks_for_roles_and_not_for_detection(window, opened, tmp_path):
    opened(write_session(tmp_path / "a.h5", {"ch1": (np.zeros(2000), Role.OTHER)}, [], rate_hz=200))
    assert not window.commands.actions["detection.run"].isEnabled()
    assert any("cannot be detected" in text for text in window.banners.texts.values())
    QTest.mouseClick(control(window, "Next action"), LEFT)
    assert "role" in open_dialog(window).windowTitle().lower()


@pytest.mark.parametrize(
    ("message", "text", "actions"),
    [
        (
            "Give it one, as in --role e1=piezo_hl.",
            "Give it one, as in Edit › Channel roles.",
            ("files.roles",),
        ),
        (
            "Say which with --date-order dmy or --date-order mdy.",
            "Say which with 'Dates' in the import dialog.",
            (),
        ),
        ("night--rate.csv and '--role' are names.", "night--rate.csv and '--role' are names.", ()),
    ],
)
def test_a_message_names_the_control_and_not_the_option(message, text, actions):
    assert (in_window(message), in_window(message).actions) == (text, actions)


def test_every_remedy_is_an_action_and_no_key_is_one_that_macos_keeps(window):
    assert {action for _, action in CONTROLS.values()} - {""} <= window.commands.actions.keys()
    on_macos = [
        keys.toString() for action in window.commands.declared for keys in shortcuts(action, "darwin")
    ]
    assert len(set(on_macos)) == len(on_macos)
    assert "Ctrl+Shift+H" in on_macos
    assert not {"Ctrl+H", "Ctrl+M", "Ctrl+Space", "F11"} & set(on_macos)
