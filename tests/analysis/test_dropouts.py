"""A logger that loses packets must give the answers of one that does not, in every analysis."""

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


def test_losses_too_long_and_too_many_to_mend_are_named_as_the_cause(tmp_path):
    path = write_patchy(tmp_path / "bed.h5", np.nan, lost_s=0.4, every_s=2)
    with Session.open(path) as session, pytest.raises(InputError, match="lose readings every few seconds"):
        find_movements(session)
