"""Files that would be misread without a word: each is read rightly, or the doubt is spoken."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.io import savemat

from tests.io.text.loggers import KEYENCE
from tests.recordings import NIGHT, Imported, wave, write_edf, write_table, write_text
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


@pytest.mark.parametrize(("after_s", "told"), [(10, True), (600, True), (-10, True), (0, False), (4, False)])
def test_a_part_added_later_is_told_to_be_apart(tmp_path, after_s, told):
    import_files([write_edf(tmp_path / "a.edf")], tmp_path / "s.h5")
    found = Imported(
        tmp_path / "s.h5", write_edf(tmp_path / "b.edf", start=NIGHT + timedelta(seconds=after_s))
    )
    assert list(found.channels) == ["e_hl", "e_hl (b)"]
    assert ("b.edf looks like another part of a.edf" in found.said) == told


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
