from datetime import datetime

import numpy as np
import pytest
from scipy.io import savemat

from tests.support.recordings import Imported, wave, write_mat_73
from workbench.io.readers import matlab
from workbench.model.errors import AmbiguousInputError, InputError

WRITERS = {
    "4": lambda path, variables: savemat(path, variables, format="4"),
    "5": savemat,
    "7": lambda path, variables: savemat(path, variables, do_compression=True, oned_as="column"),
    "7.3": write_mat_73,
}
MATRIX = np.column_stack([wave(300), wave(300, 1)])


def saved(tmp_path, variables, version="7"):
    WRITERS[version](tmp_path / "night.mat", variables)
    return tmp_path / "night.mat"


@pytest.mark.parametrize("version", WRITERS)
@pytest.mark.parametrize("matrix", [MATRIX, MATRIX.T], ids=["columns", "rows"])
def test_a_matrix_with_its_rate_beside_it(tmp_path, monkeypatch, version, matrix):
    monkeypatch.setattr(matlab, "BLOCK_BYTES", 512)
    variables = {"bed": matrix, "Fs": 50.0, "gains": np.array([1.0, 2.0]), "units": "mV"}
    found = Imported(saved(tmp_path, variables, version))
    assert [(each.name, each.rate_hz, each.unit) for each in found.channels.values()] == [
        ("bed_1", 50, "mV"),
        ("bed_2", 50, "mV"),
    ]
    np.testing.assert_array_equal(np.column_stack(list(found.values.values())), MATRIX)
    assert found.dtypes["bed_1"] == np.int16
    assert "gains" in found.said


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_each_struct_has_its_own_rate(tmp_path, version):
    variables = {"ecg": {"data": wave(500), "fs": 250.0}, "resp": {"data": wave(20), "dt": 0.1}}
    found = Imported(saved(tmp_path, variables, version))
    assert {each.name: (each.rate_hz, each.role) for each in found.channels.values()} == {
        "ecg.data": (250, "ecg"),
        "resp.data": (10, "breathing"),
    }


@pytest.mark.parametrize("labels", [np.array(["EKG ", "Atem"]), np.array(["EKG", "Atem"], object)])
def test_labels_name_the_columns_of_a_biopac_export(tmp_path, labels):
    found = Imported(saved(tmp_path, {"data": MATRIX, "labels": labels, "isi": 2.0, "isi_units": "ms"}))
    assert [(each.name, each.rate_hz) for each in found.channels.values()] == [("EKG", 500), ("Atem", 500)]


@pytest.mark.parametrize(
    ("variables", "start"),
    [
        ({"x": MATRIX[:, 0], "time_ms": np.arange(300) * 40}, None),
        ({"x": np.column_stack([np.arange(300) * 0.04, MATRIX[:, 0]])}, None),
        ({"x": MATRIX[:, 0], "t": 739312.5 + np.arange(300) * 0.04 / 86_400}, datetime(2024, 3, 1, 12)),
    ],
)
def test_times_are_no_channel(tmp_path, variables, start):
    found = Imported(saved(tmp_path, variables))
    assert [(each.name, each.rate_hz) for each in found.channels.values()] == [("x", 25)]
    assert found.document.start_time == start
    np.testing.assert_array_equal(found.values["x"], MATRIX[:, 0])


def test_a_labchart_export_keeps_its_blocks_apart(tmp_path):
    variables = {
        "data": np.arange(60.0),
        "datastart": [[1, 41], [21, 51]],
        "dataend": [[20, 50], [40, 60]],
        "samplerate": np.full((2, 2), 10.0),
        "titles": np.array(["Flow", "ECG "]),
        "unittext": np.array(["V  ", "L/s"]),
        "unittextmap": [[2, 2], [1, 1]],
        "blocktimes": [739312.5, 739312.5 + 60 / 86_400],
    }
    found = Imported(saved(tmp_path, variables))
    assert (found.channels["Flow"].unit, found.channels["ECG"].recorded_s) == ("L/s", ((0, 2), (60, 61)))
    np.testing.assert_array_equal(found.values["ECG"], np.r_[20:40, 50:60])


def test_without_a_rate_it_asks_and_without_samples_it_says_so(tmp_path):
    with pytest.raises(AmbiguousInputError, match="--rate"):
        Imported(saved(tmp_path, {"x": wave(50)}))
    with pytest.raises(InputError, match="no vector or matrix"):
        Imported(saved(tmp_path, {"fs": 100.0, "who": "nobody"}))


def test_a_cut_off_vector_gives_what_is_whole(tmp_path):
    path = saved(tmp_path, {"fs": 100.0, "x": wave(400)}, "5")
    path.write_bytes(path.read_bytes()[:-201])
    found = Imported(path)
    np.testing.assert_array_equal(found.values["x"], wave(400)[:299])
    assert "cut off" in found.said


def test_each_vector_may_have_a_rate_named_after_it(tmp_path):
    found = Imported(saved(tmp_path, {"ecg": wave(500), "fs_ecg": 250, "resp": wave(50), "resp_fs": 25}))
    assert {name: each.rate_hz for name, each in found.channels.items()} == {"ecg": 250, "resp": 25}


def test_labcharts_comments_are_events_in_both_of_its_exports(tmp_path):
    values, names = np.arange(600.0).reshape(2, 300), np.array(["e_hl", "e_hr"])
    texts = np.array(["lights off", "cough     "])
    savemat(
        tmp_path / "new.mat",
        {
            "data": values.ravel(),
            "datastart": [[1], [301]],
            "dataend": [[300], [600]],
            "samplerate": [[10.0], [10.0]],
            "tickrate": 20.0,
            "titles": names,
            "com": [[-1, 1, 100, 1, 1], [-1, 1, 180, 1, 2]],
            "comtext": texts,
        },
    )
    older = {
        "data": values,
        "ticktimes": np.arange(300) / 10,
        "titles": names,
        "comtick": [51, 91],
        "comtext": texts,
    }
    savemat(tmp_path / "old.mat", {f"{name}_block1": each for name, each in older.items()})
    for name in ("new.mat", "old.mat"):
        found = Imported(tmp_path / name)
        assert [(key, each.rate_hz) for key, each in found.channels.items()] == [("e_hl", 10), ("e_hr", 10)]
        assert (found.values["e_hr"][0], found.events()) == (300, [(5, 5, "lights off"), (9, 9, "cough")])
