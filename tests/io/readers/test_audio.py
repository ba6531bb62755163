import struct
from datetime import datetime

import numpy as np
import pytest
import soundfile

from tests.support.recordings import Imported, wave


@pytest.mark.parametrize(
    ("name", "subtype", "dtype"),
    [("a.wav", "PCM_16", "int16"), ("a.flac", "PCM_24", "int32"), ("a.wav", "FLOAT", "float32")],
)
def test_values_are_fractions_of_full_scale(tmp_path, name, subtype, dtype):
    values = np.column_stack([wave(500), wave(500, 1)]) / 32768
    soundfile.write(tmp_path / name, values, 8000, subtype)
    found = Imported((tmp_path / name).rename(tmp_path / "a.bin"))
    np.testing.assert_array_equal(np.column_stack([found.values["a_1"], found.values["a_2"]]), values)
    assert (found.dtypes["a_1"], found.channels["a_1"].rate_hz) == (dtype, 8000)


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_a_cut_off_file_gives_what_is_whole(tmp_path, suffix):
    path, values = tmp_path / f"ring{suffix}", wave(40_000)
    soundfile.write(path, values, 8000)
    path.write_bytes(path.read_bytes()[:60_001])
    found = Imported(path)
    n_samples = found.channels["ring"].n_samples
    assert 24_000 < n_samples <= 30_000
    np.testing.assert_array_equal(found.values["ring"], values[:n_samples] / 32768)
    assert "cut off" in found.said


def test_a_recorder_that_never_wrote_the_lengths_loses_nothing(tmp_path):
    path, values = tmp_path / "ring.wav", wave(4000)
    soundfile.write(path, values, 8000)
    data = path.read_bytes()
    path.write_bytes(data[:4] + struct.pack("<I", 36) + data[8:40] + bytes(4) + data[44:])
    found = Imported(path)
    np.testing.assert_array_equal(found.values["ring"], values / 32768)
    assert "cut off" in found.said


def test_a_broadcast_header_gives_the_start(tmp_path):
    path = tmp_path / "ring.wav"
    soundfile.write(path, wave(100), 8000)
    data = path.read_bytes()
    since_midnight = struct.pack("<Q", (22 * 3600 + 5) * 8000 + 4000)
    bext = (
        b"bext"
        + struct.pack("<I", 602)
        + (bytes(320) + b"2024-03-0122:00:05" + since_midnight).ljust(602, b"\0")
    )
    path.write_bytes(b"RIFF" + struct.pack("<I", len(data) + 602) + data[8:12] + bext + data[12:])
    assert Imported(path).document.start_time == datetime(2024, 3, 1, 22, 0, 5, 500_000)
