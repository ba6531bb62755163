import numpy as np

from tests.support.recordings import Imported, wave, write_acq
from workbench.io.readers import biopac

CHANNELS = {"Débit": (wave(403), 1), "RSP": (wave(100, 1) / 7, 4), "ECG": (wave(202, 2), 2)}


def test_interleaved_channels_keep_their_rates(tmp_path, monkeypatch):
    monkeypatch.setattr(biopac, "BLOCK_BYTES", 2000)
    found = Imported(write_acq(tmp_path / "a.acq", CHANNELS))
    assert [each.rate_hz for each in found.channels.values()] == [100, 25, 50]
    for name, (values, _) in CHANNELS.items():
        np.testing.assert_array_equal(found.values[name], values if name == "RSP" else values * 0.5)
    assert (found.dtypes["ECG"], found.warnings) == (np.int16, [])


def test_a_cut_off_file_gives_what_is_whole(tmp_path):
    path = write_acq(tmp_path / "a.acq", CHANNELS)
    path.write_bytes(path.read_bytes()[:-1019])
    found = Imported(path)
    np.testing.assert_array_equal(found.values["ECG"], CHANNELS["ECG"][0][:100] * 0.5)
    assert "cut off" in found.said


def test_a_macintosh_file_of_version_3(shared):
    found = Imported(shared / "faults" / "biopac" / "revision35.acq")
    assert [(each.rate_hz, each.n_samples) for each in found.channels.values()] == [(100, 31_486)] * 2
