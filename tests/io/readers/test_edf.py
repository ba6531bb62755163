import gzip
from datetime import timedelta

import edfio
import numpy as np
import pytest

from tests.support.recordings import NIGHT, Imported, wave, write_edf
from workbench.io.readers import binary
from workbench.model.errors import InputError


def patched(path, old, new):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new))
    return path


def test_each_channel_keeps_its_rate_and_its_integers(tmp_path, monkeypatch):
    monkeypatch.setattr(binary, "BLOCK_BYTES", 700)
    path = write_edf(tmp_path / "night.rec", {"e_hl": (wave(1000), 100), "Resp": (wave(10, 1), 1)})
    found = Imported(path)
    assert [(each.rate_hz, each.unit) for each in found.channels.values()] == [(100, "V"), (1, "V")]
    for signal in edfio.read_edf(path).signals:
        np.testing.assert_allclose(found.values[signal.label], signal.data, atol=1e-12)
        assert found.dtypes[signal.label] == np.int16
        assert len(found.timebases[signal.label].first) == 1
    assert (found.document.start_time, found.warnings) == (NIGHT, [])


def test_annotations_count_from_a_start_within_a_second(tmp_path):
    start = NIGHT + timedelta(seconds=0.25)
    found = Imported(
        write_edf(tmp_path / "a.edf", start=start, annotations=[(1.5, 2, "掻く"), (7, None, "Lights")])
    )
    assert found.document.start_time == start
    assert found.events() == [(1.5, 3.5, "scratch"), (7, 7, "Lights")]


def test_gaps_stay_true_to_time(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"e_hl": (wave(400), 100)}, annotations=[(0, None, "on")])
    patched(
        patched(patched(path, b"EDF+C", b"EDF+D"), b"+3\x14\x14", b"+9\x14\x14"), b"+2\x14\x14", b"+8\x14\x14"
    )
    found = Imported(path)
    assert found.channels["e_hl"].recorded_s == ((0, 2), (8, 10))
    assert found.times_s["e_hl"][[199, 200]] == pytest.approx([1.99, 8])


def test_the_anonymous_date_is_no_start_time(tmp_path):
    assert Imported(write_edf(tmp_path / "a.edf", start=None)).document.start_time is None


@pytest.mark.parametrize("count", [b"10      ", b"-1      "])
def test_a_cut_off_file_gives_its_whole_records(tmp_path, count):
    path = write_edf(tmp_path / "a.edf")
    data = path.read_bytes()
    path.write_bytes(data[:236] + count + data[244:-250])
    found = Imported(path)
    assert found.channels["e_hl"].n_samples == 800
    assert "cut off. Read the 8 s" in found.said


def test_an_unfinished_count_and_gzip_change_nothing(tmp_path):
    data = write_edf(tmp_path / "a.edf").read_bytes()
    (tmp_path / "b.edf.gz").write_bytes(gzip.compress(data[:236] + b"-1      " + data[244:]))
    found = Imported(tmp_path / "b.edf.gz")
    np.testing.assert_array_equal(found.values["e_hl"], Imported(tmp_path / "a.edf").values["e_hl"])
    assert not found.warnings


@pytest.mark.parametrize(
    ("n_bytes", "cause"), [(100, "inside its EDF header"), (300, "inside"), (520, "record")]
)
def test_a_file_cut_before_its_samples_is_refused(tmp_path, n_bytes, cause):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:n_bytes])
    with pytest.raises(InputError, match=rf"a\.edf.*{cause}"):
        Imported(path)


def test_bdf_keeps_24_bits(tmp_path):
    values = np.array([-8388608, -1, 0, 8388607], np.int32)
    signal = edfio.BdfSignal.from_digital(values, 4, label="C3", physical_range=(-8388608, 8388607))
    edfio.Bdf([signal]).write(tmp_path / "a.bdf")
    np.testing.assert_array_equal(Imported(tmp_path / "a.bdf").values["C3"], values)


@pytest.mark.parametrize(("label", "encoding"), [("頭側左", "cp932"), ("Fuß", "latin-1"), ("頭側", "utf-8")])
def test_a_label_outside_ascii(tmp_path, label, encoding):
    path = write_edf(tmp_path / "bed.edf")
    path.write_bytes(path.read_bytes().replace(b"e_hl".ljust(16), label.encode(encoding).ljust(16), 1))
    assert list(Imported(path).channels) == [label]
