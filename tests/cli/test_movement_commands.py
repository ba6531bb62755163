import csv
import json
from dataclasses import replace

import pytest

from tests.support.sessions import track_of
from tests.support.turners import STEPS, write_turner
from workbench.algorithms.simulation.bed import Bed
from workbench.analysis.calibration.stored import Calibration, Correction
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.document import WORKED_ON
from workbench.model.edit import Edit, PutSegments, PutTrack
from workbench.model.intervals import total_s
from workbench.model.period import Period, measured_spans, set_period
from workbench.model.segments import Segment, Segments, Status

LABELS = [label for _, label, _ in STEPS]


def run(*words):
    return main([str(word) for word in words])


def printed(capsys, *words):
    capsys.readouterr()
    assert run(*words, "--json") == 0
    return json.loads(capsys.readouterr().out)


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_movements_are_written_flagged_and_stored_and_give_the_time_in_bed(tmp_path):
    path = write_turner(tmp_path / "night.h5")
    assert run("movements", path, "-o", tmp_path / "events.csv") == 0
    rows = table(tmp_path / "events.csv")
    assert list(rows[0])[:3] == ["start_s", "end_s", "label"]
    assert [row["label"] for row in rows] == LABELS
    assert [row["label"] for row in rows if row["flag"]] == ["sit_up", "bed_exit"]
    with Session.open(path) as session:
        assert list(session.document.series) == ["P_rl", "P_fh"]
        session.apply(set_period(Period(in_bed_only=True)))
        assert total_s(measured_spans(session.document)) == pytest.approx(273, abs=1.5)


def test_two_hours_without_a_turn_are_flagged(tmp_path, capsys):
    path = write_turner(tmp_path / "night.h5", duration_s=7400, names=["e_hl", "e_hr"], steps=STEPS[:2])
    (flag,) = printed(capsys, "movements", path, "-o", tmp_path / "events.csv")["flags"]
    assert (flag["start_s"], flag["end_s"]) == pytest.approx((103, 7400), abs=1)
    assert table(tmp_path / "events.csv")[-1]["flag"] == "No turn for 2 h 1 min in bed"


def test_a_second_run_keeps_what_a_person_decided(tmp_path, capsys):
    path = write_turner(tmp_path / "night.h5")
    assert [printed(capsys, "movements", path)["track"] for _ in range(2)] == ["movements"] * 2
    with Session.open(path) as session:
        rejected = replace(session.document.movements.segments[0], status=Status.REJECTED)
        changes = PutSegments("movements", Segments.of([rejected])), WORKED_ON.put(["movements"])
        session.apply(Edit("Reject", changes))
    assert printed(capsys, "movements", path)["track"] == "movements 2"
    with Session.open(path) as session:
        assert session.document.movements.segments[0] == rejected


def test_the_stored_calibration_is_used(tmp_path):
    path = write_turner(tmp_path / "night.h5", bed=Bed(gains=(-1, -1, -1, -1)))
    with Session.open(path) as session:
        channels = dict.fromkeys(session.document.channels, Correction(polarity=-1))
        session.apply(Edit("Calibrate", (Calibration(origin="tap", channels=channels).put(),)))
    assert run("movements", path, "-o", tmp_path / "events.csv") == 0
    assert [row["label"] for row in table(tmp_path / "events.csv")] == LABELS


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["e_hl"], [], "missing are piezo_hr, piezo_fl, piezo_fr"),
        (["e_hr", "e_fr"], ["--method", "kurihara"], "missing are piezo_hl"),
        (["e_hl", "e_hr"], ["--role", "e_hr=piezo_hl"], "are both piezo_hl"),
    ],
)
def test_missing_channels_are_named(tmp_path, capsys, names, options, message):
    path = write_turner(tmp_path / "night.h5", names=names)
    assert run("movements", path, *options, "-o", tmp_path / "events.csv") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "events.csv").exists()


@pytest.fixture
def study(tmp_path):
    """The third sleeper's sensors are so weak that a threshold from the others misses their turns."""
    beds = [Bed(), Bed(weight_n=700), Bed(gains=(0.3,) * 4)]
    return [
        write_turner(tmp_path / f"p{n}.h5", seed=n, steps=STEPS[:2], bed=bed) for n, bed in enumerate(beds)
    ]


def test_the_classifier_leaves_each_subject_out(study, tmp_path, capsys):
    result = printed(capsys, "turnovers", *study, "-o", tmp_path / "periods.csv")
    assert [row["scores"]["sensitivity"] for row in result["subjects"]] == [100, 100, 0]
    assert result["scores"] == pytest.approx(
        {"turnovers": 6, "others": 24, "accuracy": 2800 / 30, "sensitivity": 400 / 6, "specificity": 100}
    )
    assert (result["held_out"], result["simulated"], result["unit"]) == (True, True, "V·s")
    turned = [row["start_s"] for row in table(tmp_path / "periods.csv") if row["label"] == "turnover"]
    assert list(map(float, turned)) == [30, 90, 30, 90]
    grouped = printed(capsys, "turnovers", *study, *["--subject", "a", "--subject", "a", "--subject", "b"])
    assert [row["scores"]["turnovers"] for row in grouped["subjects"]] == [4, 2]


def test_one_subject_is_not_called_held_out_and_marked_periods_are_used(study, capsys):
    marked = [Segment(0, 30, "rest"), Segment(35, 55, "turnover"), Segment(200, 230, "rest")]
    with Session.open(study[0]) as session:
        session.apply(Edit("Add", (PutTrack("periods", track_of("periods", marked)),)))
    result = printed(capsys, "turnovers", study[0], "--track", "periods")
    assert [(row["start_s"], row["classified"]) for row in result["periods"]] == [
        (0, False),
        (35, True),
        (200, False),
    ]
    assert not result["held_out"]


def test_a_given_threshold_needs_no_labels(tmp_path, capsys):
    path = write_turner(tmp_path / "night.h5", steps=STEPS[:2], truth=False)
    assert run("turnovers", path) == 2
    assert "No track labels the turnovers" in capsys.readouterr().err
    result = printed(capsys, "turnovers", path, "--threshold", 0.03)
    assert [row["start_s"] for row in result["periods"] if row["classified"]] == [30, 90]
    assert result["scores"]["accuracy"] is None
