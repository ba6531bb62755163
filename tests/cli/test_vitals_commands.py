import csv
import json

import numpy as np
import pytest

from tests.support.sleepers import film, write_bed
from workbench.algorithms.simulation.bed import Bed
from workbench.algorithms.simulation.scenes import simulate_night, simulate_tap
from workbench.analysis.calibration.stored import stored_calibration
from workbench.cli import main
from workbench.io.store.session import Session


def run(*words):
    return main([str(word) for word in words])


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))


def write_film(path, values):
    rows = np.column_stack([np.arange(len(values)) / 50, values])
    np.savetxt(path, rows, fmt="%.3f", delimiter=",", header="time_s,bcg", comments="")
    return path


def test_vitals_writes_the_four_tables(tmp_path):
    values = film(72, 15, depth=lambda t: np.interp(t, [49, 50, 70, 71], [1, 0, 0, 1]))[0]
    values[6000:] = 1000
    assert run("vitals", write_film(tmp_path / "film.csv", values), "-o", tmp_path / "out") == 0
    beats, breaths, rates, pauses = (
        table(tmp_path / "out" / f"{name}.csv") for name in ("beats", "breaths", "rates", "pauses")
    )
    assert beats[0] == breaths[0] == ["time_s"]
    assert (len(beats), len(breaths)) == pytest.approx((144, 25), abs=3)
    assert rates[0] == ["start_s", "end_s", "heart_bpm", "breaths_per_min"]
    assert [float(cell) for cell in rates[1]] == pytest.approx([0, 30, 72, 15], abs=1)
    assert rates[5] == ["120.0", "150.0", "", ""]
    assert (pauses[0], pauses[1][2], len(pauses)) == (["start_s", "end_s", "label"], "breathing_pause", 2)


def test_vitals_stores_in_a_session_and_exports_what_is_stored(tmp_path, capsys):
    path = write_bed(
        tmp_path / "night.h5", simulate_night(1, duration_s=90, rate_hz=100, shares={}, heart_bpm=50)
    )
    assert run("vitals", path, "--stored") == 2
    assert run("vitals", path, "--json") == 0
    assert json.loads(capsys.readouterr().out)["sensors"][0]["mean_per_min"] == pytest.approx(50, abs=3)
    before = path.read_bytes()
    assert run("vitals", path, "--stored", "--waveforms", "-o", tmp_path / "out") == 0
    assert len(table(tmp_path / "out" / "beats_waveform.csv")) == 90 * 25 + 1
    assert path.read_bytes() == before


def test_vitals_never_replaces_an_input_and_leaves_nothing_when_refused(tmp_path, capsys):
    path = write_film(tmp_path / "rates.csv", film()[0])
    assert run("vitals", path, "-o", tmp_path) == 2
    assert run("vitals", path, "--channel", "nose", "-o", tmp_path / "out") == 2
    assert "no channel named 'nose'" in capsys.readouterr().err
    assert [each.name for each in tmp_path.iterdir()] == ["rates.csv"]


def test_calibrate_prints_and_stores_and_a_check_keeps_it(tmp_path, capsys):
    path = write_bed(tmp_path / "tap.h5", simulate_tap(rate_hz=250, bed=Bed(gains=(1, -1, 1, 1))))
    assert run("calibrate", path, "--tap", 6, "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["resonance_hz"] == pytest.approx(9, abs=0.05)
    assert [each["polarity"] for each in printed["channels"]] == [1, -1, 1, 1]
    assert run("calibrate", path, "--check") == 0
    assert "e_hr is reversed" in capsys.readouterr().out
    with Session.open(path) as session:
        assert stored_calibration(session.document).jolts == 1
