"""Joining the parts of a night, and putting sources on one clock."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import soundfile

from tests.support.recordings import (
    NIGHT,
    Imported,
    wave,
    write_boris,
    write_edf,
    write_film,
    write_table,
    write_text,
)
from workbench.analysis.exporting import export_track
from workbench.analysis.importing.anchors import seconds_between
from workbench.analysis.importing.inputs import add_to_session, open_inputs
from workbench.analysis.importing.tracks import read_tracks
from workbench.model.errors import InputError
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks

TOKYO = timezone(timedelta(hours=9))


def later(seconds):
    return NIGHT + timedelta(seconds=seconds)


def wrist(tmp_path, start):
    stamps = [(start + timedelta(seconds=n / 2)).isoformat(timespec="milliseconds") for n in range(10)]
    return write_table(tmp_path / "wrist.csv", stamps, accel_x=range(10))


def test_parts_with_start_times_become_one_recording_in_any_order(tmp_path):
    parts = [
        write_edf(
            tmp_path / f"{name}.edf",
            {"e_hl": (wave(1000, n), 100)},
            later(start_s),
            [(1, 1, "scratch")],
            limit,
        )
        for n, (name, start_s, limit) in enumerate([("c", 0, 1), ("a", 10, 2), ("b", 50, 1)])
    ]
    found = Imported(*sorted(parts))
    assert list(found.channels) == ["e_hl"]
    assert found.channels["e_hl"].recorded_s == ((0, 20), (50, 60))
    apart = np.concatenate([Imported(part).values["e_hl"] for part in parts])
    np.testing.assert_allclose(found.values["e_hl"], apart, atol=1e-12)
    assert [start_s for start_s, _, _ in found.events()] == [1, 11, 51]
    assert list(Imported(*parts, join=False).channels) == ["e_hl", "e_hl (a)", "e_hl (b)"]


def test_parts_whose_time_runs_on_are_joined(tmp_path):
    parts = [
        write_table(tmp_path / f"log{n}.csv", np.arange(n * 50, n * 50 + 50) / 100, x=range(50))
        for n in (1, 0)
    ]
    found = Imported(*parts)
    assert (list(found.channels), found.channels["x"].rate_hz, found.warnings) == (["x"], 100, [])
    np.testing.assert_allclose(found.times_s["x"], np.arange(100) / 100, atol=1e-9)


@pytest.mark.parametrize(
    ("names", "join", "durations_s", "told"),
    [
        (["log_part9", "log_part10"], None, [10], "--no-join"),
        (["log_001", "log_002"], None, [10], "--no-join"),
        (["wrist1", "wrist2"], None, [5, 5], "give --join"),
        (["evening", "morning"], True, [10], ""),
    ],
)
def test_parts_whose_time_restarts_go_by_their_names(tmp_path, names, join, durations_s, told):
    paths = [write_table(tmp_path / f"{name}.csv", range(5), x=[n] * 5) for n, name in enumerate(names)]
    found = Imported(*paths, join=join)
    assert [each.recorded_s for each in found.channels.values()] == [((0, end_s),) for end_s in durations_s]
    assert np.concatenate(list(found.values.values())).tolist() == [0] * 5 + [1] * 5
    assert told in found.said


def test_numbered_audio_parts_are_joined(tmp_path):
    for n in (1, 2):
        soundfile.write(tmp_path / f"mic_00{n}.wav", wave(800), 8000)
    found = Imported(tmp_path / "mic_002.wav", tmp_path / "mic_001.wav")
    assert [(each.name, each.n_samples) for each in found.channels.values()] == [("mic_001", 1600)]


def test_two_devices_split_at_the_same_times_stay_apart(tmp_path):
    paths = [
        write_edf(
            tmp_path / f"{side}{n}.edf", {"acc": (np.full(1000, level, np.int16), 100)}, later(10 * n + lag_s)
        )
        for side, level, lag_s in (("right", 1, 1), ("left", -1, 0))
        for n in (0, 1)
    ]
    found = Imported(*paths)
    assert [(len(values), np.ptp(values)) for values in found.values.values()] == [(2000, 0), (2000, 0)]
    assert found.offsets_s == {"right0.edf": 0, "left0.edf": -1}


@pytest.mark.parametrize(
    ("start", "zone", "offset_s", "told"),
    [
        (later(3), None, 3, None),
        (later(-2), None, -2, None),
        (later(3).replace(tzinfo=TOKYO), None, 3, "UTC+0900"),
        (later(3).replace(tzinfo=TOKYO).astimezone(UTC), None, 3, "UTC+0900"),
        (later(3).replace(tzinfo=TOKYO).astimezone(UTC), TOKYO, 3, None),
        (later(7210), None, 7210, "misses the rest of the session by 2.0 h"),
        (datetime(2000, 1, 1), None, 0, "One clock must be wrong"),
    ],
)
def test_a_source_is_placed_by_its_start(tmp_path, start, zone, offset_s, told):
    found = Imported(write_edf(tmp_path / "bed.edf"), wrist(tmp_path, start), zone=zone)
    assert found.offsets_s == {"bed.edf": 0, "wrist.csv": offset_s}
    assert told in found.said if told else not found.warnings


def test_an_anonymous_date_still_gives_the_time_of_day(tmp_path):
    bed = write_edf(tmp_path / "bed.edf", start=datetime(1985, 1, 1, 23, 59, 58))
    assert Imported(bed, wrist(tmp_path, datetime(2024, 3, 2, 0, 0, 1))).offsets_s["wrist.csv"] == 3


def test_a_time_column_that_counts_from_power_on_does_not_stretch_the_night(tmp_path):
    found = Imported(
        write_edf(tmp_path / "bed.edf"), write_table(tmp_path / "phone.csv", [9e5, 9e5 + 1], x=[0, 1])
    )
    assert (found.times_s["x"].tolist(), "moved to the start" in found.said) == ([0, 1], True)


def test_mne_annotations_without_a_date_count_from_the_start(tmp_path):
    events = write_text(tmp_path / "a.csv", "onset,duration,description\n1970-01-01 00:00:03.5,1,scratch\n")
    assert Imported(write_edf(tmp_path / "bed.edf"), events).events() == [(3.5, 4.5, "scratch")]


def test_a_named_zone_knows_summer_time_and_no_history():
    berlin = ZoneInfo("Europe/Berlin")
    assert seconds_between(datetime(2024, 3, 31, 1), datetime(2024, 3, 31, 4), berlin) == 7200
    assert seconds_between(datetime(2024, 7, 1, 23), datetime(1900, 1, 1, 23, 0, 23, 100_000), berlin) == 23.1


def test_a_given_start_places_a_file_that_has_none(tmp_path):
    paths = write_edf(tmp_path / "bed.edf"), write_table(tmp_path / "log.csv", [0, 1], x=[0, 1])
    assert "states no start time" in Imported(*paths).said
    assert Imported(*paths, starts={"log.csv": later(4)}).offsets_s["log.csv"] == 4


@pytest.mark.parametrize(("hour", "typed"), [(22, "22:30"), (1, "01:30"), (22, "00:00")])
def test_events_typed_as_clock_or_elapsed_time_land_in_the_recording(tmp_path, hour, typed):
    truth = write_text(tmp_path / "truth.csv", f"start,end,label\n{typed}:04,{typed}:06,scratch\n")
    assert Imported(write_edf(tmp_path / "bed.edf", start=NIGHT.replace(hour=hour)), truth).events() == [
        (4, 6, "scratch")
    ]


def test_two_files_in_clock_time_share_one_zero(tmp_path):
    paths = [write_text(tmp_path / f"{s}.csv", f"start,end\n23:10:0{s},23:10:09\n") for s in (5, 2)]
    assert [track.scratch_spans.tolist() for track in read_tracks(paths)] == [[[3, 7]], [[0, 7]]]


@pytest.mark.parametrize(
    ("name", "videos", "given", "expected"),
    [
        ("door", ["door", "roof"], {}, "door.mp4"),
        ("camera", ["door"], {}, "door.mp4"),
        ("camera", ["door", "roof"], {}, "camera.csv"),
        ("camera", ["camera"], {"camera": "none"}, "camera.csv"),
        ("truth", ["camera"], {}, "truth.csv"),
        ("truth", ["door", "roof"], {"truth": "roof"}, "roof.mp4"),
    ],
)
def test_events_follow_a_video_only_where_that_is_meant(tmp_path, name, videos, given, expected):
    events = write_text(tmp_path / f"{name}.csv", "start_s,end_s\n1,2\n")
    films = [write_film(tmp_path / f"{video}.mp4") for video in videos]
    starts = {path.name: later(5) for path in films}
    found = Imported(events, *films, write_edf(tmp_path / "bed.edf"), scored_on=given, starts=starts)
    assert found.document.sources[found.tracks[name].source_id].name == expected
    assert found.events()[0][0] == (6 if expected.endswith(".mp4") else 1)


def test_a_project_names_its_own_video(tmp_path):
    project = write_boris(tmp_path / "rater.boris", {"o": [(1, "", "cough")]}, media=["door.mp4"])
    found = Imported(project, write_film(tmp_path / "door.mp4"))
    assert found.tracks["rater"].source_id == found.document.videos[0].id
    with pytest.raises(InputError, match="no video has that name"):
        Imported(project, scored_on={"rater": "roof"})


@pytest.mark.parametrize(("pause_s", "recorded_s"), [(0.5, ((0, 21),)), (13 * 3600.5, ((0, 10.5),))])
def test_a_start_given_to_the_second_opens_no_gap_and_the_next_night_is_no_part(
    tmp_path, pause_s, recorded_s
):
    rows = "".join(f"{n % 7}\n" for n in range(105))
    starts = (NIGHT, later(10.5 + pause_s))
    parts = [
        write_text(tmp_path / f"{name}.csv", f"# rate: 10\n# start_time: {start.isoformat()}\nx\n{rows}")
        for name, start in zip("ab", starts, strict=True)
    ]
    assert Imported(*parts).channels["x"].recorded_s == recorded_s


@pytest.mark.parametrize(("name", "n_samples"), [("e_hl", 10), ("accel_x", 5)])
def test_any_number_marks_the_parts_of_a_beds_leg(tmp_path, name, n_samples):
    parts = [write_table(tmp_path / f"rec{n}.csv", range(5), **{name: wave(5)}) for n in (1, 2)]
    assert Imported(*parts).channels[name].n_samples == n_samples


def test_a_file_added_after_a_sync_follows_the_synced_clock(tmp_path):
    with open_inputs([write_edf(tmp_path / "bed.edf")]) as session:
        session.apply(set_clocks(session.document, {0: Clock(2.0)}))
        add_to_session(session, [wrist(tmp_path, later(3))])
        assert session.document.sources[1].clock.offset_s == 5


def test_events_far_outside_the_recording_are_told(tmp_path):
    truth = write_text(tmp_path / "truth.csv", "start,end\n1000,2000\n3000,4000\n")
    assert "2 of its 2 events lie outside" in Imported(write_edf(tmp_path / "bed.edf"), truth).said


def test_a_track_can_be_exported_on_its_videos_clock(tmp_path):
    truth = write_text(tmp_path / "truth.csv", "start_s,end_s\n3,4\n")
    with open_inputs([write_edf(tmp_path / "bed.edf"), write_film(tmp_path / "top.mp4"), truth]) as session:
        session.apply(set_clocks(session.document, {1: Clock(2.5)}))
        export_track(session, tmp_path / "out.csv", video="top")
    assert Imported(tmp_path / "out.csv").events() == [(0.5, 1.5, "scratch")]
