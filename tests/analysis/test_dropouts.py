"""A logger that loses packets must give the answers of one that does not, in every analysis."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.sleepers import write_bed
from workbench.algorithms.movement.labels import TURNOVERS
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.calibration.measuring import calibrate
from workbench.analysis.movement.finding import find_movements
from workbench.analysis.scratch.detection import detect
from workbench.analysis.vitals.finding import find_vitals
from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.model.intervals import total_s

RATE_HZ = 200
NIGHT = simulate_night(4, duration_s=400, rate_hz=RATE_HZ)


def write_patchy(path, filler, lost_s=0.05, every_s=3.1):
    def change(name, values):
        lost = (np.arange(len(values)) / RATE_HZ + 0.3) % every_s < lost_s
        return np.where(lost, filler, values.astype(float).round(4) + 2.5)

    return write_bed(path, NIGHT, change)


def answers(path):
    with Session.open(path) as session:
        calibrated = calibrate(session)
        session.apply(calibrated.edit(session.document))
        movements = find_movements(session).track.segments
        return {
            "faults": [each.fault for each in calibrated.check.findings if each.fault != "humming"],
            "gains": [each.gain for each in calibrated.calibration.channels.values()],
            "cycles": [len(reading.rhythm.times_s) for reading in find_vitals(session).readings],
            "turns": [each.label for each in movements if each.label in TURNOVERS],
            "scratching_s": total_s(detect(session).segments.spans),
        }


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return answers(write_patchy(tmp_path_factory.mktemp("clean") / "bed.h5", 0, lost_s=0))


@pytest.mark.parametrize("filler", [0, -9999, np.nan])
def test_lost_packets_change_no_answer_and_fillers_are_named(tmp_path, clean, filler):
    found = answers(write_patchy(tmp_path / "bed.h5", filler))
    assert found["turns"] == clean["turns"] == [e.label for e in NIGHT.truth if e.label in TURNOVERS] != []
    assert found["cycles"] == pytest.approx(clean["cycles"], rel=0.06)
    assert found["gains"] == pytest.approx(clean["gains"], rel=0.06)
    assert found["scratching_s"] == pytest.approx(clean["scratching_s"], rel=0.03)
    assert (clean["faults"], found["faults"]) == ([], [] if np.isnan(filler) else ["patchy"] * 4)


def test_glitches_of_one_reading_change_no_answer(tmp_path, clean):
    rng = np.random.default_rng(0)

    def change(name, values):
        values = values.astype(float).round(4) + 2.5
        values[rng.integers(len(values), size=40)] += rng.choice([-1.0, 1.0], 40)
        return values

    found = answers(write_bed(tmp_path / "bed.h5", NIGHT, change))
    assert found["turns"] == clean["turns"]
    assert found["cycles"] == pytest.approx(clean["cycles"], rel=0.03)


@pytest.mark.parametrize(("level", "legs"), [(0, "e_"), (5, "e_hr")])
@pytest.mark.parametrize("stuck_s", [2.6, 5.5, 9])
def test_a_reading_stuck_far_from_rest_is_no_shift_of_weight(tmp_path, clean, level, legs, stuck_s):
    start_s = next(a.end_s + 4 for a, b in pairwise(NIGHT.truth) if b.start_s - a.end_s > 18)

    def change(name, values):
        after_s = np.arange(len(values)) / RATE_HZ - start_s
        return np.where((after_s > 0) & (after_s < stuck_s) & (legs in name), level, values + 2.5)

    with Session.open(write_bed(tmp_path / "bed.h5", NIGHT, change)) as session:
        found = find_movements(session).track.segments
    assert [each.label for each in found if each.label in TURNOVERS] == clean["turns"]
    assert [each for each in found if each.start_s < start_s + stuck_s and each.end_s > start_s] == []


def test_losses_too_long_and_too_many_to_mend_are_named_as_the_cause(tmp_path):
    path = write_patchy(tmp_path / "bed.h5", np.nan, lost_s=0.4, every_s=2)
    with Session.open(path) as session, pytest.raises(InputError, match="lose readings every few seconds"):
        find_movements(session)
