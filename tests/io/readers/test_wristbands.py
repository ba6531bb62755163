import zipfile

import numpy as np
import pytest

from tests.support import wristbands as made
from tests.support.recordings import Imported, wave
from tests.support.wristbands import BATTERY, DOCKED, FALLS_ASLEEP, WAKES, plain, write_avro, write_gt3x
from workbench.model.errors import InputError

COUNTS = (wave(3 * 1280) // 16).reshape(-1, 3)
SECONDS = COUNTS[:9].reshape(3, 3, 3)


def axes(found):
    return np.column_stack([found.values[f"accel_{axis}"] for axis in "xyz"])


@pytest.mark.parametrize(("coded", "serial", "per_g"), [(plain, "TAS1", 256), (made.packed, "NEO1", 341)])
def test_gt3x_samples_in_either_coding(tmp_path, coded, serial, per_g):
    found = Imported(write_gt3x(tmp_path / "a.gt3x", enumerate(map(coded, SECONDS), 5), serial=serial))
    np.testing.assert_allclose(axes(found), COUNTS[:9] / per_g)
    assert (found.document.start_time.isoformat(), found.warnings) == ("2024-03-01T22:30:05-05:00", [])


@pytest.mark.parametrize(
    ("between", "recorded_s"),
    [
        ([(1, FALLS_ASLEEP), (1000, WAKES)], ((0, 1001),)),
        ([(time_s, BATTERY) for time_s in range(60, 1000, 60)], ((0, 1001),)),  # older firmware logs no event
        ([(1, FALLS_ASLEEP), (300, DOCKED)], ((0, 300), (1000, 1001))),
        ([], ((0, 1), (1000, 1001))),  # it was off
    ],
)
def test_idle_sleep_is_stillness_and_other_pauses_are_gaps(tmp_path, between, recorded_s):
    found = Imported(
        write_gt3x(tmp_path / "a.gt3x", [(0, plain(SECONDS[0])), *between, (1000, plain(SECONDS[1]))])
    )
    assert found.channels["accel_x"].recorded_s == recorded_s
    assert (axes(found)[2:-3] == SECONDS[0, -1] / 256).all()
    if between:
        assert found.events() == [(1, min(recorded_s[0][1], 1000), "idle_sleep")]


def test_a_gt3x_record_that_fails_its_checksum_is_a_gap(tmp_path):
    broken = [made.gt3x_record(n, *plain(SECONDS[1]))[:-2] + b"??" for n in (1, 2)]
    found = Imported(
        write_gt3x(tmp_path / "a.gt3x", [(0, plain(SECONDS[0])), *broken, (3, plain(SECONDS[2]))])
    )
    assert (found.channels["accel_x"].recorded_s, "damaged" in found.said) == (((0, 1), (3, 4)), True)


def test_geneactiv_is_calibrated_and_follows_its_pages_times(tmp_path):
    fields = np.column_stack([COUNTS[:1200], np.full(1200, 1000 * 4)])
    fields[60:90, 3] += 2
    path = made.write_geneactiv(tmp_path / "a.bin", fields, lost=[2])
    path.write_bytes(path.read_bytes()[: -2 - 100 * 12 - 5])
    found, kept = Imported(path), np.r_[:600, 900:1099]
    np.testing.assert_allclose(axes(found), (COUNTS[kept] * 100.0 - 500) / 25_000, atol=1e-12)
    np.testing.assert_allclose(found.times_s["accel_x"], kept * 7 / 600, atol=1e-4)
    assert ({*found.values["light"]}, {*found.values["temperature"]}) == ({3000}, {31.5})
    assert (found.channels["accel_x"].rate_hz, found.events()) == (85.7, [(0.7, 0.7, "button")])
    assert found.document.start_time.isoformat() == "2024-03-01T22:30:00+09:00" and "cut off" in found.said


def test_a_single_time_and_a_stated_rate_place_every_sample(tmp_path):
    found = Imported(made.write_geneactiv(tmp_path / "a.bin", np.column_stack([COUNTS[:300], [0] * 300])))
    assert found.times_s["temperature"].tolist() == [0]
    np.testing.assert_allclose(found.times_s["accel_x"], np.arange(300) / 85.7, atol=1e-4)


def test_empaticas_files_join_by_wristband_whatever_the_pause(tmp_path):
    starts_s = (0, 1280 / 63.99, 200_000)
    left = [
        write_avro(tmp_path / f"l_{n}.avro", COUNTS, s, 63.99 + n / 100, tags_s=[2])
        for n, s in enumerate(starts_s)
    ]
    found = Imported(*left, write_avro(tmp_path / "l_9.avro", COUNTS, 41, serial="B"))
    np.testing.assert_array_equal(axes(found), np.tile(COUNTS, (3, 1)) / 2048)
    np.testing.assert_allclose(found.times_s["accel_x"][::1280], starts_s, atol=0.008)
    assert (found.times_s["temperature"][0], found.offsets_s["l_9.avro"]) == (3, 41)
    assert [round(event[0]) for event in found.events("l_0")] == [2, 22, 200_002]
    assert found.document.start_time.isoformat() == "2024-03-01T23:30:00+01:00"


@pytest.mark.parametrize(
    ("name", "write", "told"),
    [
        (
            "a.gt3x",
            lambda p: write_gt3x(p, [bytes(9_000_000)], compression=zipfile.ZIP_DEFLATED),
            "no record",
        ),
        ("a.gt3x", lambda p: write_gt3x(p, [b"\x1e" * 200_000]), "checksum"),
        ("a.gt3x", lambda p: write_gt3x(p, [(s, plain(SECONDS[0])) for s in (0, 10**7)]), "100 days"),
        ("a.gt3x", lambda p: write_gt3x(p, [(0, (27, bytes(14)))]), "CentrePoint"),
        (
            "a.bin",
            lambda p: p.write_text(made.geneactiv_header() + made.geneactiv_page(0, "0" * 99_999)),
            "pages",
        ),
        ("a.avro", lambda p: write_avro(p, COUNTS), "over the limit"),
    ],
)
def test_what_is_over_a_limit_is_refused(tmp_path, monkeypatch, name, write, told):
    monkeypatch.setattr("workbench.io.readers.empatica_avro._MAX_BLOCK_BYTES", 7000)
    write(tmp_path / name)
    with pytest.raises(InputError, match=f"{name}.*{told}"):
        Imported(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "rate_hz", "n_samples", "first_x"),
    [
        ("small.gt3x", 30, 48_927 * 30, 0.25),
        ("GENEActiv_testfile.bin", 85.7, 5031, (196 * 100 - 439) / 25_875),
        ("test_data.avro", 64, 115_904, -2048 * 0.000488),
    ],
)
def test_files_from_real_wristbands(shared, name, rate_hz, n_samples, first_x):
    found = Imported(shared / "faults" / "wearables" / name)
    channel = found.channels["accel_x"]
    assert (channel.rate_hz, channel.n_samples, len(channel.recorded_s)) == (rate_hz, n_samples, 1)
    assert found.values["accel_x"][0] == pytest.approx(first_x)
    assert np.median(np.linalg.norm(axes(found), axis=1)) == pytest.approx(1, abs=0.05)
