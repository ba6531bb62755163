"""Files that would be misread without a word: each is read rightly, or the doubt is spoken."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.io import savemat

from tests.io.text.loggers import KEYENCE
from tests.support.recordings import NIGHT, Imported, wave, write_edf, write_table, write_text
from workbench.analysis.importing.inputs import import_files
from workbench.cli import main
from workbench.model.errors import InputError


def test_keyence_waveform_names_give_the_roles(tmp_path):
    text = KEYENCE.replace("Voltage01", "頭側左").replace(",2.5,20", ",-FFFFFFF,20")
    found = Imported(write_text(tmp_path / "a.csv", text))
    roles = {name: channel.role.value for name, channel in found.channels.items()}
    assert roles == {"(1)HA-V01": "piezo_hl", "(2)ST-CH01": "strain"}
    np.testing.assert_array_equal(found.values["(1)HA-V01"], [1.5, np.nan, 3.5])


@pytest.mark.parametrize("layout", ["%Y%m%d%H%M%S", "%Y-%m-%d_%H-%M-%S", "%Y%m%d-%H%M%S.%f", "'%H:%M:%S"])
def test_times_written_without_colons_or_behind_an_apostrophe(tmp_path, layout):
    stamps = [(NIGHT + timedelta(seconds=20 * n)).strftime(layout) for n in range(300)]
    found = Imported(write_table(tmp_path / "a.csv", stamps, x=wave(300)))
    assert (found.document.start_time.time(), found.said) == (NIGHT.time(), "")
    np.testing.assert_allclose(found.times_s["x"], 20 * np.arange(300))


@pytest.mark.parametrize(("first", "count"), [(0, 500), (37, 420), (99, 1000)])
def test_a_few_seconds_stamped_to_the_second_have_their_exact_rate(tmp_path, first, count):
    true_s = (first + np.arange(count)) / 100
    found = Imported(write_table(tmp_path / "a.csv", true_s.astype(int), x=wave(count)))
    assert found.channels["x"].rate_hz == 100
    np.testing.assert_allclose(found.times_s["x"], true_s, atol=1e-6)


def test_one_stated_unit_does_not_make_a_channel_of_the_counter(tmp_path):
    found = Imported(write_text(tmp_path / "a.csv", "# rate: 10\n# units: V\nsample,x\n1,.5\n2,.7\n3,.1\n"))
    assert {name: channel.unit for name, channel in found.channels.items()} == {"x": "V"}


def test_a_stated_rate_that_the_times_contradict_is_told(tmp_path):
    found = Imported(write_text(tmp_path / "a.csv", "# rate: 250 Hz\ntime_s,x\n0,1\n0.01,5\n0.02,3\n"))
    assert found.channels["x"].rate_hz == 100
    assert "states 250 Hz, but its times give 100 Hz" in found.said


def test_a_slower_column_does_not_contradict_the_stated_rate(tmp_path):
    rows = "".join(f"{n / 10},{n % 3},{'' if n % 5 else 36.5}\n" for n in range(50))
    found = Imported(write_text(tmp_path / "a.csv", f"# rate: 10 Hz\ntime_s,x,temp\n{rows}"))
    assert ([each.rate_hz for each in found.channels.values()], found.said) == ([10, 2], "")


def test_matlab_times_take_their_unit_from_the_rate_beside_them(tmp_path):
    recording = {"data": wave(300), "times": np.arange(300) * 10.0}
    savemat(tmp_path / "a.mat", {"EEG": recording | {"srate": 100}})
    savemat(tmp_path / "b.mat", recording)
    found = Imported(tmp_path / "a.mat")
    assert (found.channels["data"].rate_hz, found.said) == (100, "")
    assert "times was read as seconds" in Imported(tmp_path / "b.mat").said


@pytest.mark.parametrize("sensors", [["acc", "gyro", "acc"] * 20, [1, 2, 3] * 20])
def test_rows_of_several_sensors_are_not_mixed_into_one_channel(tmp_path, sensors):
    path = write_table(tmp_path / "a.csv", np.arange(60) // 3, sensor=sensors, value=wave(60))
    with pytest.raises(InputError, match="line 2: its rows belong to several sensors"):
        Imported(path)


@pytest.mark.parametrize("readings", [[7] * 60, [0] * 20 + [1] * 20 + [0] * 20, wave(60) % 2])
def test_a_channel_may_be_called_sensor(tmp_path, readings):
    found = Imported(write_table(tmp_path / "a.csv", range(60), sensor=readings))
    np.testing.assert_array_equal(found.values["sensor"], readings)


def test_a_part_that_starts_at_midnight_follows_the_evening(tmp_path):
    parts = [
        write_table(tmp_path / f"part{n}.csv", [f"{hour:02}:{m:02}:00" for m in range(60)], x=[n] * 60)
        for n, hour in enumerate([22, 23, 0, 1])
    ]
    found = Imported(*parts)
    assert (found.values["x"][::60].tolist(), found.said) == ([0, 1, 2, 3], "")
    np.testing.assert_allclose(found.times_s["x"], 60 * np.arange(240))


@pytest.mark.parametrize(("numbers", "missing"), [((1, 2, 3), False), ((1, 2, 4), True)])
def test_a_missing_part_is_told(tmp_path, numbers, missing):
    found = Imported(*(write_table(tmp_path / f"part{n}.csv", range(5), x=wave(5)) for n in numbers))
    assert ("missing between part2.csv and part4.csv" in found.said, "missing" in found.said) == (
        missing,
    ) * 2


def test_a_later_part_that_cannot_be_joined_is_told_to_be_apart(tmp_path):
    import_files([write_edf(tmp_path / "a.edf")], tmp_path / "s.h5")
    slower = write_edf(
        tmp_path / "b.edf", {"e_hl": (np.zeros(500, np.int16), 50)}, NIGHT + timedelta(seconds=10)
    )
    found = Imported(tmp_path / "s.h5", slower)
    assert list(found.channels) == ["e_hl", "e_hl (b)"]
    assert "b.edf looks like another part of a.edf" in found.said


def test_events_in_unix_time_have_no_stray_digits(tmp_path):
    found = Imported(write_text(tmp_path / "a.csv", "start,end\n1710543598,1710543621.1\n"))
    assert found.tracks["a"].segments.spans.tolist() == [[0, 23.1]]


def test_a_yes_or_no_column_decides_which_epochs_count(tmp_path):
    found = Imported(write_text(tmp_path / "a.csv", "start,end,Scratching\n0,30,1\n30,60,0\n60,90,\n"))
    assert found.tracks["a"].segments.counted.tolist() == [True, False, False]


def test_labels_and_statuses_that_may_change_the_count_are_told(tmp_path):
    rows = "1,2,scratch,deleted\n3,4,scratch?,\n5,6,scratch under sheet,\n7,8,,\n9,10,no scratch,\n"
    found = Imported(write_text(tmp_path / "a.csv", "start,end,label,status\n" + rows))
    assert [label for _, _, label in found.events()][:2] == ["scratch", "possible_scratch"]
    assert "line 2: a status such as 'deleted' was read as accepted" in found.said
    assert "the labels 'scratch under sheet', '';" in found.said


@pytest.mark.parametrize(("content", "options"), [("圧電,b\n1,2\n3,1\n", []), ("0      ", ["--rate", "9"])])
def test_a_refusal_is_the_only_message(tmp_path, capsys, content, options):
    (tmp_path / "a.csv").write_bytes(content.encode("cp932"))
    assert main(["info", str(tmp_path / "a.csv"), *options]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("Error: a.csv")


@pytest.mark.parametrize("titles", ["X[s],a,X[s],b", "time_a,a,time_b,b", "Time (s),a,Time (s),b"])
def test_each_sensor_may_bring_its_own_time_column(tmp_path, titles):
    rows = (f"{n / 100},{n % 7}," + (f"{0.05 + n / 10},{n % 3}" if n < 60 else ",") for n in range(600))
    found = Imported(write_text(tmp_path / "a.csv", "\n".join([titles, *rows, ""])))
    assert {name: each.rate_hz for name, each in found.channels.items()} == {"a": 100, "b": 10}
    np.testing.assert_allclose(found.times_s["b"], 0.05 + np.arange(60) / 10)
    np.testing.assert_array_equal(found.values["b"], np.arange(60) % 3)


@pytest.mark.parametrize("step", [10, 0.01])
def test_a_second_clock_times_nothing(tmp_path, step):
    rows = (f"{n / 100},{n % 7},{5000 + n * step},{n % 3}" for n in range(60))
    found = Imported(write_text(tmp_path / "a.csv", "\n".join(["time,a,timestamp,b", *rows, ""])))
    np.testing.assert_allclose(found.times_s["b"], np.arange(60) / 100)


def test_times_written_to_six_digits_grow_coarser(tmp_path):
    true_s = 900 + np.arange(200_000) / 1000
    rows = "".join(f"{time_s:g},1\n" for time_s in true_s)
    found = Imported(write_text(tmp_path / "a.csv", "time_s,x\n" + rows))
    assert found.channels["x"].rate_hz == pytest.approx(1000, rel=1e-4)
    assert len(found.channels["x"].recorded_s) == 1
    np.testing.assert_allclose(found.times_s["x"], true_s, rtol=0, atol=0.01)


def test_labchart_fills_a_slower_channel_with_nan(tmp_path):
    rows = "".join(f"{n % 7}\t{'NaN' if n % 10 else n}\n" for n in range(100))
    found = Imported(write_text(tmp_path / "a.txt", "Interval=\t0.01 s\nChannelTitle=\ta\tb\n" + rows))
    assert (found.channels["b"].rate_hz, found.values["b"].tolist()) == (10, list(range(0, 100, 10)))


def test_times_in_an_unknown_notation_are_named(tmp_path):
    with pytest.raises(InputError, match=r"line 2: 'T\+0' in column 'time' is no known way"):
        Imported(write_table(tmp_path / "a.csv", [f"T+{n}" for n in range(9)], x=wave(9)))


def test_scoring_by_the_sample_is_not_lost_unsaid(tmp_path):
    labels = ["rest"] * 5 + ["scratch"] * 5
    beside = Imported(write_table(tmp_path / "a.csv", range(10), x=wave(10), label=labels))
    assert "the column 'label' holds text" in beside.said
    assert "adds up to 0 s" in Imported(write_table(tmp_path / "b.csv", range(10), label=labels)).said


def test_a_stray_reading_among_missing_ones_makes_no_slower_channel(tmp_path):
    readings = ["--"] * 100 + [96] + ["--"] * 400 + [97] * 99
    found = Imported(write_table(tmp_path / "a.csv", range(600), x=wave(600), spo2=readings))
    assert (found.channels["spo2"].n_samples, np.isnan(found.values["spo2"]).sum()) == (600, 500)
