import numpy as np
import pytest

from tests.support.sessions import track_of, write_session
from tests.support.sleepers import write_sheet
from tests.support.studies import read_csv
from tests.support.turners import write_turner
from workbench.algorithms.simulation.scenes import simulate_sheet
from workbench.analysis.outcome import measure_outcomes, scored
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.segments import Segment, Status


def outcomes_of(path):
    with Session.open(path, read_only=True) as session:
        return measure_outcomes(scored(session.document))


def test_time_in_each_posture_and_the_longest_spell_follow_a_persons_edit(tmp_path):
    spells = [
        (0, 300, "left"),
        (300, 320, "unknown"),
        (320, 500, "left"),
        (500, 510, "supine"),
        (510, 900, "left"),
    ]
    rows = [*(Segment(*spell) for spell in spells), Segment(800, 950, "right", Status.ACCEPTED)]
    track = track_of("posture", rows, topic="posture")
    found = outcomes_of(write_session(tmp_path / "a.h5", {"x": np.arange(1000.0)}, [track], rate_hz=1))
    keys = ("supine_s", "left_s", "right_s", "unknown_posture_s", "longest_posture_s")
    assert [found[key] for key in keys] == [10, 770, 150, 70, 500]


def test_a_small_sheet_gives_unknown_and_no_zeros(tmp_path, capsys):
    path = write_sheet(tmp_path / "a.h5", simulate_sheet(duration_s=10).signals["sheet"])
    assert main(["posture", str(path), "-o", str(tmp_path / "out.csv")]) == 0
    assert "too small" in capsys.readouterr().err
    assert [row["label"] for row in read_csv(tmp_path / "out.csv")] == ["unknown"]
    found = outcomes_of(path)
    assert (found["supine_s"], found["longest_posture_s"], found["unknown_posture_s"]) == (None, None, 10)


def test_the_legs_give_postures_marked_as_checked_on_simulation_only(tmp_path, capsys):
    path = write_turner(tmp_path / "a.h5")
    assert main(["posture", str(path), "-o", str(tmp_path / "out.csv")]) == 0
    assert "simulated beds only" in capsys.readouterr().err
    rows = [row for row in read_csv(tmp_path / "out.csv") if row["label"] != "unknown"]
    assert [row["label"] for row in rows][:3] == ["supine", "right", "supine"]
    found = outcomes_of(path)
    assert "simulation only" in found["posture_source"]
    assert found["right_s"] == pytest.approx(float(rows[1]["end_s"]) - float(rows[1]["start_s"]))


def test_without_a_mat_or_legs_the_command_says_what_it_needs(tmp_path, capsys):
    assert main(["posture", str(write_session(tmp_path / "a.h5", {"x": np.arange(9.0)}))]) == 2
    assert "--grid" in capsys.readouterr().err
