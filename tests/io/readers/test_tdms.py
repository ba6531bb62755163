from datetime import UTC

import numpy as np
import pytest

from tests.support.recordings import NIGHT, Imported, wave, write_tdms
from workbench.model.errors import AmbiguousInputError

WAVEFORM = {"wf_increment": 0.01, "wf_start_time": np.datetime64(NIGHT), "unit_string": "V"}
SCALED = {
    "NI_Number_Of_Scales": 1,
    "NI_Scale[0]_Scale_Type": "Linear",
    "NI_Scale[0]_Linear_Slope": 0.003,
    "NI_Scale[0]_Linear_Y_Intercept": 1.5,
}


def test_scaled_integers_stay_integers(tmp_path):
    found = Imported(write_tdms(tmp_path / "a.tdms", {"bed": {"ai0": (wave(200), WAVEFORM | SCALED)}}))
    np.testing.assert_array_equal(found.values["ai0"], wave(200) * 0.003 + 1.5)
    assert (found.dtypes["ai0"], found.channels["ai0"].rate_hz) == (np.int16, 100)
    assert found.document.start_time == NIGHT.replace(tzinfo=UTC)


def test_a_later_group_continues_its_channels(tmp_path):
    later = WAVEFORM | {"wf_start_time": np.datetime64(NIGHT) + np.timedelta64(60, "s")}
    path = write_tdms(
        tmp_path / "a.tdms", {"1": {"ai0": (wave(200), WAVEFORM)}, "2": {"ai0": (wave(100), later)}}
    )
    assert Imported(path).channels["ai0"].recorded_s == ((0, 2), (60, 61))
    assert Imported(path, read={"part": "2"}).channels["ai0"].n_samples == 100


@pytest.mark.parametrize(
    "times", [np.arange(100) * 20.0, np.datetime64(NIGHT, "us") + np.arange(100) * np.timedelta64(20, "ms")]
)
def test_a_channel_of_times_gives_the_rate(tmp_path, times):
    channels = {"x": (wave(100), {}), "Time": (times, {"unit_string": "ms"})}
    found = Imported(write_tdms(tmp_path / "a.tdms", {"log": channels}))
    assert [(each.name, each.rate_hz, each.n_samples) for each in found.channels.values()] == [("x", 50, 100)]


def test_a_rising_temperature_is_no_time(tmp_path):
    channels = {
        "T1": (20 + np.arange(100) / 50, WAVEFORM | {"unit_string": "°C"}),
        "x": (wave(100), WAVEFORM),
    }
    assert list(Imported(write_tdms(tmp_path / "a.tdms", {"log": channels})).channels) == ["T1", "x"]


def test_without_a_rate_it_asks(tmp_path):
    path = write_tdms(tmp_path / "a.tdms", {"log": {"x": (wave(100), {})}})
    with pytest.raises(AmbiguousInputError, match="--rate"):
        Imported(path)
    assert Imported(path, read={"rate_hz": 25}).document.duration_s == 4


def test_a_cut_off_file_gives_what_is_whole(tmp_path):
    path = write_tdms(tmp_path / "a.tdms", {"bed": {"ai0": (wave(200), WAVEFORM)}})
    path.write_bytes(path.read_bytes()[:-41])
    found = Imported(path)
    np.testing.assert_array_equal(found.values["ai0"], wave(200)[:179])
    assert "cut off" in found.said
