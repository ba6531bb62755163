"""Nights in which summer time starts or ends."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.recordings import Imported, wave, write_edf, write_film, write_table, write_text
from workbench.analysis.importing.inputs import import_files
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.period import Period
from workbench.model.timetext import clock_text
from workbench.model.wallclock import WallClock

BERLIN = ZoneInfo("Europe/Berlin")
AUTUMN, SPRING = datetime(2025, 10, 26, 1, 30), datetime(2025, 3, 30, 1, 30)


def wall(start, time_s):
    utc = start.replace(tzinfo=BERLIN).astimezone(UTC) + timedelta(seconds=time_s)
    return utc.astimezone(BERLIN).replace(tzinfo=None)


def logged(path, start, times_s):
    return write_table(path, [str(wall(start, time_s)) for time_s in times_s], accX=[0] * len(times_s))


def scored(tmp_path, start, spans_s):
    rows = "".join(f"{wall(start, a)},{wall(start, b)},scratch\n" for a, b in spans_s)
    return write_text(tmp_path / "scored.csv", f"start,end,label\n{rows}")


@pytest.mark.parametrize("start", [AUTUMN, SPRING])
@pytest.mark.parametrize("zone", [None, BERLIN])
def test_events_and_videos_follow_the_recordings_clock(tmp_path, start, zone):
    """Either the timestamps show the change, or the zone tells of it."""
    recording = (
        write_edf(tmp_path / "bed.edf", {"e_hl": (wave(12_000), 1)}, start)
        if zone
        else logged(tmp_path / "wrist.csv", start, range(0, 12_000, 20))
    )
    spans_s = [(600, 605), (1798, 1803), (9600, 9605)]
    film = write_film(tmp_path / f"cam_{wall(start, 9600):%Y-%m-%d_%H-%M-%S}.mp4")
    found = Imported(recording, scored(tmp_path, start, spans_s), film, zone=zone)
    assert [event[:2] for event in found.events()] == spans_s
    assert found.offsets_s[film.name] == 9600
    assert clock_text(start, 9600, changes=found.document.clock_changes) == f"{wall(start, 9600):%H:%M:%S}"


def test_the_rows_order_tells_the_two_passes_of_the_repeated_hour_apart(tmp_path):
    spans_s = [(4000, 4005), (5500, 5505), (8500, 8505)]
    found = Imported(
        logged(tmp_path / "w.csv", AUTUMN, range(0, 12_000, 20)), scored(tmp_path, AUTUMN, spans_s)
    )
    assert [event[:2] for event in found.events()] == spans_s
    assert "3 of its events lie in the hour that came twice" in found.said


def test_a_part_that_starts_in_the_second_pass_still_follows_on(tmp_path):
    parts = [logged(tmp_path / f"w{n}.csv", AUTUMN, range(n, n + 6000, 20)) for n in (0, 6000)]
    assert Imported(*parts).channels["accX"].recorded_s == ((0, 12_000),)


@given(st.integers(-9000, 30_000), st.integers(-4000, 20_000), st.sampled_from([-3600, 3600]))
def test_every_moment_shown_leads_back_to_its_time(time_s, at_s, jump_s):
    clock = WallClock(AUTUMN, [(at_s, jump_s)])
    assert clock.moment(0) == AUTUMN
    assert time_s in clock.times_s(clock.moment(time_s))


def test_period_takes_dates_and_follows_the_change(tmp_path, capsys):
    session = tmp_path / "week.h5"
    import_files([logged(tmp_path / "w.csv", AUTUMN, range(0, 200_000, 600))], session)
    assert (
        main(
            [
                "period",
                str(session),
                "--clock",
                "--lights-off",
                "2025-10-27 1:30",
                "--lights-on",
                "2025-10-27T07:00",
            ]
        )
        == 0
    )
    with Session.open(session) as opened:
        period = Period.of(opened.document)
    assert (period.lights_off_s, period.lights_on_s) == (25 * 3600, 30.5 * 3600)
    assert main(["period", str(session), "--clock", "--lights-off", "23:00"]) == 0
    assert "more than one day" in capsys.readouterr().err
    assert main(["period", str(session), "--clock", "--lights-off", "2024-10-27 01:30"]) == 2
