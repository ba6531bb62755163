import pytest

from tests.io.text.loggers import (
    KEYENCE,
    LABCHART,
    LOGGERS,
    PHYPHOX,
    actigraph,
    labchart_block,
    lvm,
    lvm_segment,
)
from workbench.model.errors import InputError

CHANNEL_COUNTS = {"keyence": 2, "empatica": 3, "actigraph": 3, "yokogawa": 2}


@pytest.mark.parametrize("logger", LOGGERS)
def test_each_logger_gives_its_readings(read, logger):
    content, name, unit, start = LOGGERS[logger]
    result = read(content)
    assert (result.names[0], result.units[0], result.start) == (name, unit, start)
    assert (result.values(), result.times()) == ([1.5, 2.5, 3.5], [0, 0.5, 1])
    assert len(result.names) == CHANNEL_COUNTS.get(logger, 1)


def test_keyence_units_and_marks(read):
    result = read(KEYENCE.encode("cp932"))
    assert (result.units, result.events, result.warnings) == (["V", "μST"], [(0.5, 0.5, "tap")], "")


def test_keyence_elapsed_time_counts_from_the_header(read):
    elapsed = KEYENCE.replace("2024/03/15 23:59:59", "0日 00時00分01秒").replace(
        "2024/03/16 00:00:00", "0日 00時00分02秒"
    )
    result = read(elapsed)
    assert (result.times(), result.start, result.events) == (
        [0, 0.5, 1],
        "2024-03-15 23:59:59",
        [(0.5, 0.5, "tap")],
    )


def test_keyence_seconds_lost_in_a_spreadsheet_are_found_again(read):
    rows = [f"2024/3/15 22:{n // 120:02};{n % 2 * 500_000};{n};;\n" for n in range(100, 300)]
    result = read("#EndHeader;日時(μs);(1)HA-V01;;\n" + "".join(rows))
    assert (result.start, result.times()) == ("2024-03-15 22:00:50", [n / 2 for n in range(200)])


def test_keyence_without_seconds_keeps_a_long_pause(read):
    rows = [f"2024/3/15 22:{n // 120:02},{n % 2 * 500_000},1\n" for n in [*range(150), *range(1200, 1204)]]
    result = read("#EndHeader,日時(μs),(1)HA-V01\n" + "".join(rows))
    assert result.times()[149:152] == [74.5, 600, 600.5]


def test_keyence_dates_are_day_first_where_midnight_shows_it(read):
    rows = "03/04/2024 23:59:59,500000,1\n04/04/2024 00:00:00,000000,2\n"
    result = read("#EndHeader,Date/Time(us),(1)HA-V01\n" + rows)
    assert (result.start, result.times()) == ("2024-04-03 23:59:59.500000", [0, 0.5])


def test_keyence_cut_in_its_header(read):
    with pytest.raises(InputError, match="breaks off before #EndHeader"):
        read(KEYENCE[:80])


@pytest.mark.parametrize(
    ("x_columns", "first", "second"),
    [
        ("No", "\t1\n\t2\n", lvm_segment("\t3\n", "22:00:10.0")),
        ("No", "\t1\n\t2\n", lvm_segment("\t3\n", x0="10.0")),
        ("One", "0.0\t1\n0.5\t2\n", lvm_segment("0.0\t3\n", "22:00:10.0")),
        ("One", "0.0\t1\n0.5\t2\n", lvm_segment("10.0\t3\n", "22:00:10.0", "10.0")),
    ],
)
def test_lvm_segments_keep_their_gap(read, x_columns, first, second):
    result = read(lvm(x_columns, lvm_segment(first), second))
    assert (result.values(), result.times(), result.warnings) == ([1, 2, 3], [0, 0.5, 10], "")


def test_lvm_with_an_x_column_for_each_channel(read):
    segment = (
        "Channels\t2\nY_Unit_Label\tV\t\tg\nDelta_X\t0.5\t\t1.0\n***End_of_Header***\n"
        "X_Value\ta\tX_Value\tb\tComment\n0.0\t1\t0.0\t7\n0.5\t2\t1.0\t8\n1.0\t3\t\t\n"
    )
    result = read(lvm("Multi", segment))
    assert (result.units, result.times(0), result.times(1)) == (["V", "g"], [0, 0.5, 1], [0, 1])
    assert result.values(1) == [7, 8]


def test_lvm_with_a_slower_channel_and_no_date(read):
    segment = (
        "Channels\t2\nSamples\t2\t1\nDate\t1903/12/31\nTime\t19:00:00\nDelta_X\t0.5\t1.0\n***End_of_Header***\n"
        "X_Value\ta\tb\tComment\n0.0\t1\t7\n0.5\tNaN\t\n1.0\t3\t8\n1.5\t4\t\n"
    )
    result = read(lvm("One", segment))
    assert (result.values(0), result.values(1), result.times(1)) == ([1, None, 3, 4], [7, 8], [0, 1])
    assert result.start == "2024-03-15 21:00:00"


def test_labchart_blocks_keep_their_gap_and_one_unit(read):
    result = read(LABCHART + labchart_block("0\t500\n", "45366.75", "mV"))
    assert (result.times(), result.values()) == ([0, 0.5, 1, 21_600], [1.5, 2.5, 3.5, 0.5])
    assert result.events == [(0.5, 0.5, "lights off"), (0.5, 0.5, "tap")]


@pytest.mark.parametrize("rows", ["1.5\n2.5\n", "0\t15/3/2024\t1,5\n0,5\t15/3/2024\t2,5\n"])
def test_labchart_with_no_time_or_with_dates(read, rows):
    result = read(labchart_block(rows))
    assert (result.names, result.values(), result.times()) == (["bed"], [1.5, 2.5], [0, 0.5])


def test_phyphox_pauses_are_gaps(read, tmp_path):
    (tmp_path / "meta").mkdir()
    (tmp_path / "meta" / "time.csv").write_text(
        '"event","experiment time","system time","system time text"\n'
        '"START",0.0E0,1.71054E9,"2024-03-16 07:00:00.000 UTC+09:00"\n"PAUSE",7.5E-1,1.71054000075E9,""\n'
        '"START",7.5E-1,1.71054006075E9,""\n'
    )
    result = read(PHYPHOX)
    assert (result.times(), result.start) == ([0, 0.5, 61], "2024-03-16 07:00:00+09:00")


def test_actigraph_counts_come_once_an_epoch(read):
    result = read(actigraph("10,0,5\n0,0,0\n", epoch="00:01:00"))
    assert (result.names[0], result.units[0], result.times()) == ("Axis1", "", [0, 60])


def test_empatica_names_its_sensor_by_the_file(read):
    result = read("1710540000.0\n4.0\n0.25\n0.5\n", "EDA.csv")
    assert (result.names, result.units, result.times()) == (["EDA"], ["µS"], [0, 0.25])
    assert read("1710540000.0, IBI\n1.5,0.75\n2.25,0.75\n", "IBI.csv").times() == [0, 0.75]
    assert read("1710540000.0\n1710540002.5\n", "tags.csv").events == [(0, 0, "tag"), (2.5, 2.5, "tag")]


@pytest.mark.parametrize(
    "content",
    [
        'Time,SpO2(%),Pulse Rate(bpm),SpO2 Reminder,\n"11:59:59PM Mar 15, 2024",97,60,0,\n'
        '"12:00:00AM Mar 16, 2024",255,65535,0,\n',
        "DATE,TIME,SPO2,PULSE\n2024-03-15, 23:59:59, 97, 60\n2024-03-16, 00:00:00, 127, 255\n",
    ],
)
def test_an_oximeter_off_the_finger_gives_no_reading(read, content):
    result = read(content)
    assert (result.values(0), result.values(1), len(result.names)) == ([97, None], [60, None], 2)
    assert (result.times(), result.start) == ([0, 1], "2024-03-15 23:59:59")
