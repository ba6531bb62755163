"""Every notation of time gives the time that passed."""

from datetime import datetime, timedelta

import pytest

from tests.support.recordings import formatted
from workbench.io.text import stream
from workbench.model.errors import AmbiguousInputError

NIGHT = datetime(2024, 3, 15, 23, 59, 59)
STEPS = [0, 0.5, 1, 1.5]


def table(title, cells):
    return f"{title},x\n" + "".join(f"{cell},{n % 7}\n" for n, cell in enumerate(cells))


def stamped(pattern, start=NIGHT, steps=STEPS):
    return [formatted(start + timedelta(seconds=step), pattern) for step in steps]


@pytest.mark.parametrize(
    ("title", "cells", "options"),
    [
        ("Time [ms]", [0, 500, 1000, 1500], {}),
        ("t_us", [0, 500_000, 1_000_000, 1_500_000], {}),
        ("Zeit (µs)", [0, 500_000, 1_000_000, 1_500_000], {}),
        ("millis", [0, 500, 1000, 1500], {}),
        ("時間 [s]", STEPS, {}),
        ("time", [0, 500, 1000, 1500], {"time_unit": "ms"}),
        ("time", [0, 500, 1000, 1500], {"rate_hz": 2}),
        ("sample", [1, 2, 3, 4], {"rate_hz": 2}),
        ("time", ["00:00.0", "00:00.5", "00:01.0", "00:01.5"], {}),
        ("time", ["0:00:00", "0:00:00.5", "0:00:01", "0:00:01.5"], {}),
        ("time", ["0 days 00:00:00", "0 days 00:00:00.5", "0 days 00:00:01", "0 days 00:00:01.5"], {}),
    ],
)
def test_elapsed_time(read, title, cells, options):
    result = read(table(title, cells), **options)
    assert (result.times(), result.names, result.start, result.warnings) == (STEPS, ["x"], None, "")


@pytest.mark.parametrize(
    ("pattern", "zone"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", ""),
        ("%Y-%m-%dT%H:%M:%S.%fZ", "+00:00"),
        ("%Y-%m-%dT%H:%M:%S.%f+09:00", "+09:00"),
        ("%Y/%m/%d %H:%M:%S:%f", ""),
        ("%Y%m%dT%H%M%S.%f", ""),
        ('"%d.%m.%Y %H:%M:%S,%f"', ""),
        ("%d/%m/%Y %H:%M:%S.%f", ""),
        ("%m/%d/%Y %I:%M:%S.%f %p", ""),
        ('"%I:%M:%S.%f%p %b %d, %Y"', ""),
        ("%d-%b-%Y %H:%M:%S.%f", ""),
        ("%Y年%m月%d日 %H時%M分%S.%f秒", ""),
    ],
)
def test_dates_across_midnight(read, pattern, zone):
    result = read(table("timestamp", stamped(pattern)))
    assert (result.times(), result.start) == (STEPS, f"2024-03-15 23:59:59{zone}")


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("titles", ["date,time", "time"])
def test_date_and_time_in_two_columns(read, delimiter, titles):
    result = read(table(titles, stamped("%Y-%m-%d,%H:%M:%S.%f")).replace(",", delimiter))
    assert (result.times(), result.start, result.names) == (STEPS, "2024-03-15 23:59:59", ["x"])


@pytest.mark.parametrize("scale", [1, 10**3, 10**6, 10**9])
def test_unix_time(read, scale):
    result = read(table("timestamp", [(1_710_547_199 + n) * scale for n in range(3)]))
    assert (result.times(), result.start) == ([0, 1, 2], "2024-03-15 23:59:59+00:00")


def test_spreadsheet_days(read):
    result = read(table("date", [45366.5, 45366.75, 45367]))
    assert (result.times(), result.start) == ([0, 21_600, 43_200], "2024-03-15 12:00:00")


def test_a_bare_time_is_seconds_with_a_warning(read):
    result = read(table("Time", [10, 11, 12]))
    assert result.times() == [10, 11, 12]
    assert "seconds" in result.warnings


def test_a_temperature_named_t_is_no_time(read):
    assert read(table("T [°C]", [20, 21, 22]), rate_hz=1).names == ["T", "x"]


def test_clock_time_without_a_date(read):
    result = read(table("time", stamped("%H:%M:%S.%f", steps=[0, 0.5, 600, 600.5])))
    assert (result.times(), result.start) == ([0, 0.5, 600, 600.5], "1900-01-01 23:59:59")
    dated = read("# start: 2024-03-15 23:59:50\n" + table("time", stamped("%H:%M:%S.%f")))
    assert dated.start == "2024-03-15 23:59:59"


def test_a_stated_start_is_the_clock_at_time_zero(read):
    result = read("# start_time: 2024-03-15T22:00:00+01:00\n" + table("time_s", [5, 6]))
    assert (result.times(), result.start) == ([5, 6], "2024-03-15 22:00:00+01:00")


def test_minutes_and_seconds_wrap_at_the_hour(read):
    assert read(table("time", ["59:59.0", "59:59.5", "00:00.0"])).times() == [3599, 3599.5, 3600]


def test_lost_samples_show_in_a_wrapping_counter(read):
    counts = [n % 256 for n in range(600) if n != 512]
    assert read(table("sample", counts), rate_hz=1).times()[-88:-86] == [511, 513]


@pytest.mark.parametrize(
    ("cells", "warned"),
    [
        (["2024-10-27 02:59:58", "2024-10-27 02:59:59", "2024-10-27 02:00:00", "2024-10-27 02:00:01"], True),
        (["2024-03-31 01:59:58", "2024-03-31 01:59:59", "2024-03-31 03:00:00", "2024-03-31 03:00:01"], True),
        (["01:59:58", "01:59:59", "01:00:00", "01:00:01"], True),
        (["12:59:58", "12:59:59", "01:00:00", "01:00:01"], False),
        ([f"2024-03-31T0{t}:00" for t in ("1:59:58+01", "1:59:59+01", "3:00:00+02", "3:00:01+02")], False),
    ],
)
def test_a_clock_change_is_no_jump_in_time(read, cells, warned):
    result = read(table("time", cells))
    assert result.times() == [0, 1, 2, 3]
    assert ("line 4" in result.warnings) == warned


@pytest.mark.parametrize("start", [datetime(2024, 3, 31, 1, 20), datetime(2024, 7, 1, 1, 59, 58)])
def test_a_gap_of_an_hour_stays_a_gap(read, start):
    steps = [0, 1, 3602, 3603]
    assert read(table("time", stamped("%Y-%m-%d %H:%M:%S", start, steps))).times() == steps


def test_day_or_month_first_is_a_question(read):
    content = table("time", ["03/04/2024 22:00:00", "03/04/2024 22:00:01"])
    with pytest.raises(AmbiguousInputError, match="--date-order dmy") as asked:
        read(content)
    assert (asked.value.option, asked.value.choices) == ("date_order", ("dmy", "mdy"))
    assert read(content, date_order="dmy").start == "2024-04-03 22:00:00"
    assert read(content, date_order="mdy").start == "2024-03-04 22:00:00"


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"])
def test_midnight_far_down_settles_the_order(read, pattern):
    result = read(table("time", stamped(pattern, datetime(2024, 4, 3, 23, 30), range(2000))))
    assert (result.start, result.times()[-1]) == ("2024-04-03 23:30:00", 1999)


def test_the_result_does_not_depend_on_where_the_file_is_parted(read, monkeypatch):
    clock = stamped("%H:%M:%S.%f", datetime(2024, 1, 1, 23, 50), [n / 2 for n in range(2400)])
    content = (
        table("time", clock)
        .replace(",3\n", ",\n\n", 100)
        .replace(",4\n", ",n/a\n")
        .replace("\n", "\r\n")
        .encode("utf-16")
    )
    whole = read(content)
    monkeypatch.setattr(stream, "PIECE_BYTES", 1001)
    parted = read(content)
    assert len(parted.blocks) > 20
    assert (parted.times(), parted.values()) == (whole.times(), whole.values())
    assert parted.times() == [n / 2 for n in range(2400)]
