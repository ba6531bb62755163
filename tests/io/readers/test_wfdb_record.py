import sys

import numpy as np
import pytest

from tests.support.recordings import NIGHT, Imported, wave, write_wfdb
from workbench.model.errors import InputError

SAMPLES = np.column_stack([wave(500), np.r_[-32768, wave(499, 1)]])


def test_without_the_extra_it_names_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wfdb", None)
    with pytest.raises(InputError, match=r'pip install "scratch-workbench\[wfdb\]"'):
        Imported(write_wfdb(tmp_path / "r.hea", SAMPLES))


@pytest.mark.parametrize("names", [["r.hea"], ["r.dat"], ["r.dat", "r.hea"]])
def test_either_file_gives_the_record_once(tmp_path, names):
    pytest.importorskip("wfdb")
    write_wfdb(tmp_path / "r.hea", SAMPLES, "22:30:00 01/03/2024")
    found = Imported(*(tmp_path / name for name in names))
    assert [(each.name, each.role) for each in found.channels.values()] == [("II", "ecg"), ("PLETH", "ppg")]
    np.testing.assert_allclose(found.values["PLETH"], np.r_[np.nan, (SAMPLES[1:, 1] - 10) / 200], atol=1e-12)
    assert (found.document.start_time, found.dtypes["II"]) == (NIGHT, np.int16)


def test_a_cut_off_or_missing_data_file(tmp_path):
    pytest.importorskip("wfdb")
    header, data = write_wfdb(tmp_path / "r.hea", SAMPLES), tmp_path / "r.dat"
    data.write_bytes(data.read_bytes()[:1234])
    found = Imported(header)
    assert (found.channels["II"].n_samples, "cut off" in found.said) == (308, True)
    data.unlink()
    with pytest.raises(InputError, match=r"needs its data file r\.dat"):
        Imported(header)
