"""Sorting clips into cameras and placing them. The layouts are simulated."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.cameras import FOLDER, LATER_LAYOUTS, LAYOUTS, NIGHTS, placed, placing_of, scan_of
from workbench.analysis.importing.cameras.grouping import name_of
from workbench.analysis.importing.cameras.stamps import stamps_in
from workbench.analysis.importing.options import FileChoices
from workbench.io.video.tags import Creation, creation_in

BERLIN, _, _, SHORT, CLOCK_CHANGE = NIGHTS  # SHORT starts on 2025-05-06 at 22:10:00 UTC
EVERY_LAYOUT = LAYOUTS | LATER_LAYOUTS


def put(clips, night=SHORT, **options):
    """`clips` maps a path to its length, or to its length and tag. Gives each one's camera and offset."""
    scans = {FOLDER / name: scan_of(*(c if isinstance(c, tuple) else (c,))) for name, c in clips.items()}
    document, warnings = placed(scans, night, **options)
    found = {each.video.path: (each.video.camera, each.clock.offset_s) for each in document.videos}
    return [found[name] for name in clips], "\n".join(warnings)


@pytest.mark.parametrize("name", EVERY_LAYOUT)
def test_a_layout_is_placed_rightly_across_midnight(name):
    outcome = placing_of(EVERY_LAYOUT[name], replace(BERLIN, n_clips=5, length_s=3 * 3600))
    assert (outcome.n_cameras, round(outcome.error_s, 2)) == (1, 0), outcome


def test_clips_run_on_through_the_repeated_hour():
    outcome = placing_of(LAYOUTS["date folder"], replace(CLOCK_CHANGE, n_clips=24))
    assert (outcome.error_s, outcome.warnings) == (0, [])


@pytest.mark.parametrize(
    ("stem", "camera"),
    [
        ("cam1", "cam1"),
        ("cam_2", "cam_2"),
        ("cam1_part2", "cam1"),
        ("door_002", "door"),
        ("GOPR0012", "GOPR"),
        ("00001", "camera"),
        ("ch01_20240301231000", "ch01"),
        ("door 2024-03-01 23.10.00", "door"),
        ("cam_26-10-2025_01-04-24", "cam"),
    ],
)
def test_parts_of_one_camera_share_a_name(stem, camera):
    assert name_of(Path(f"{stem}.mp4")) == camera


def test_a_name_to_the_second_is_refined_by_the_clip_before():
    found, said = put({"cam_20250506_221000.mp4": 10.51, "cam_20250506_221010.mp4": 10.51})
    assert (found, said) == ([("cam", 0), ("cam", 10.51)], "")


def test_cameras_that_differ_only_by_a_number_are_told_apart_by_filming_at_once():
    clips = {f"{n:03}_20250506_22{minute}00.mp4": 60 for n in (101, 102) for minute in (10, 11)}
    found, said = put(clips)
    assert (found, said) == ([(f"camera {n}", s) for n in (101, 102) for s in (0, 60)], "")


def test_one_camera_may_name_its_alarms_differently():
    found, _ = put({"alarm_20250506_221100.mkv": 60, "schedule_20250506_221000.mkv": 60})
    assert [offset_s for _, offset_s in found] == [60, 0] and found[0][0] == found[1][0]


def at(minute, second=0):
    return Creation(datetime(2025, 5, 6, 22, minute, second, tzinfo=UTC))


def test_uneven_lengths_show_that_a_tag_marks_the_end():
    found, said = put({"a_001.mp4": (20, at(10, 30)), "a_002.mp4": (90, at(12)), "a_003.mp4": (5, at(12, 5))})
    assert ([offset_s for _, offset_s in found], said) == ([10, 30, 120], "")


@pytest.mark.parametrize(
    ("clips", "told"),
    [
        ({"a_20250506_221000.mp4": 90, "a_20250506_221030.mp4": 60}, "overlap in 1 place, by up to 1 min"),
        ({"a_001.mp4": 60, "a_002.mp4": 60}, "none of its 2 clips states a start"),
        ({"a.mp4": 60}, "states no start time"),
        ({"a.mp4": (60, at(12))}, "as the clip's end, which fits about as well"),
        ({"GH010042.MP4": (60, at(10)), "GH030042.MP4": (60, at(10))}, "missing before GH030042.MP4"),
        ({"a_2025-05-06_22-11.mp4": 20}, "only the minute"),
        ({"a_20000101_000312.mp4": 60}, "One clock must be wrong"),
        ({"a_20250506_031000.mp4": 60}, "misses the rest of the session"),
    ],
)
def test_what_is_in_doubt_is_told(clips, told):
    assert told in put(clips)[1]


def test_a_camera_left_on_winter_time_is_suspected():
    starts = (BERLIN.start + timedelta(hours=n) for n in range(1, 9))
    assert "1 h earlier" in put({f"a_{start:%Y%m%d_%H%M%S}.mp4": 3600 for start in starts}, BERLIN)[1]


def test_without_a_zone_the_night_of_a_clock_change_is_told():
    night = replace(CLOCK_CHANGE, zone_given=False)
    assert "Clocks in Europe changed" in put({"a_20251026_041000.mp4": 60}, night)[1]
    assert put({"a_20251026_011000.mp4": 60}, night) == ([("a", 7800)], "")


def test_the_user_can_start_a_whole_camera_or_name_it():
    clips = {"a_20000101_000300.mp4": 60, "a_20000101_000500.mp4": 60}
    assert put(clips, starts={"a": datetime(2025, 5, 6, 22, 10, 7)}) == ([("a", 7), ("a", 127)], "")
    choices = {FOLDER / name: FileChoices(camera="top") for name in ("x.mp4", "y.mp4")}
    assert put({"x.mp4": 60, "y.mp4": 60}, files=choices)[0] == [("top", 0), ("top", 60)]


def test_a_phones_tag_says_which_end_it_marks():
    stamp = {"creation_time": "2025-05-06T22:10:00.000000Z"}
    assert creation_in(stamp | {"com.android.version": "14"}) == replace(at(10), marks="end")
    assert creation_in({"creation_time": "1904-01-01T00:00:00Z"}) is None


@settings(max_examples=100)
@given(st.text("0123456789-_./: apmzutcgmt+年時٣", max_size=40))
def test_any_name_gives_real_times_or_none(text):
    assert all(
        stamp.precision_s > 0 and stamp.spans[-1][1] <= len(text) for stamp in stamps_in(text).values()
    )
