import json
from dataclasses import replace

import numpy as np
import pytest

from tests.support.sessions import track_of, write_session
from tests.support.studies import read_csv
from tests.support.turners import write_turner
from tests.support.wrists import HOUR, scratched, wrist, write_wrist
from workbench.analysis.outcome import measure_outcomes, scored
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.document import WORKED_ON
from workbench.model.edit import Edit, PutSegments
from workbench.model.period import Period, set_period
from workbench.model.segments import Segment, Segments, Status

NIGHT = ("up", 0.5), ("asleep", 2), ("up", 0.5)
STAGES = [
    (600, 1200, "W"),
    (1200, 4800, "N2"),
    (4800, 5400, "wake"),
    (5400, 7200, "REM"),
    (7200, 7800, "Wake"),
]
BOUTS = [(100, 130), (700, 710), (2000, 2020), (4760, 4770), (6000, 6006)]


def run(*words):
    return main([str(word) for word in words])


def outcomes_of(path, *edits):
    with Session.open(path, read_only=True) as session:
        document = session.document
    for edit in edits:
        document = edit.apply(document)[0]
    return measure_outcomes(scored(document))


def imported(name, rows, topic):
    return track_of(name, [Segment(*row, Status.ACCEPTED) for row in rows], origin="imported", topic=topic)


@pytest.fixture
def staged(tmp_path):
    tracks = [track_of("auto", BOUTS, origin="detector"), imported("psg", STAGES, "stages")]
    return write_wrist(tmp_path / "night.h5", wrist(*NIGHT), tracks)


def test_every_outcome_by_a_hypnogram(staged):
    expected = {
        "sleep_opportunity_s": 7200,
        "asleep_s": 5400,
        "scratch_s_per_hour": 23,
        "bouts_per_hour": 2,
        "scratch_s_per_hour_asleep": 24,
        "bouts_per_hour_asleep": 2,
        "scratch_s_per_hour_awake": 20,
        "bouts_per_hour_awake": 2,
        "mean_bout_s": 11.5,
        "sleep_onset_s": 1200,
        "sleep_onset_latency_s": 600,
        "waso_s": 1200,
        "sleep_efficiency_percent": 75,
        "bouts_then_wake_percent": 100 / 3,
        "sleep_source": "hypnogram",
        "tm_s": 3 * HOUR,
    }
    found = outcomes_of(staged)
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert run("sleep", staged) == 0  # the hypnogram takes precedence over the wrist
    assert {key: outcomes_of(staged)[key] for key in expected} == pytest.approx(expected)


def test_the_opportunity_serves_as_tm_and_follows_the_lights(staged):
    found = outcomes_of(staged, set_period(Period(opportunity_only=True)))
    assert (found["tm_s"], found["tst_s"]) == (7200, 46)
    found = outcomes_of(staged, set_period(Period(opportunity_only=True, lights_off_s=0)))
    assert (found["tm_s"], found["tst_s"], found["sleep_onset_latency_s"]) == (7800, 76, 1200)


def test_without_sleep_nothing_is_zero_and_a_diary_gives_only_what_it_knows(tmp_path):
    bare = outcomes_of(write_wrist(tmp_path / "a.h5", wrist(("up", 1)), [track_of("auto", BOUTS)]))
    assert [bare[key] for key in ("sleep_opportunity_s", "scratch_s_per_hour", "asleep_s")] == [None] * 3
    diary = imported(
        "diary", [(600, 600, "Lights off"), (2400, 2400, "lights_on"), (1000, 1900, "not worn")], "sleep"
    )
    found = outcomes_of(write_wrist(tmp_path / "b.h5", wrist(("up", 1)), [track_of("auto", BOUTS), diary]))
    assert (found["sleep_opportunity_s"], found["coverage_percent"], found["scratch_s_per_hour"]) == (
        900,
        50,
        120,
    )
    assert [found[key] for key in ("asleep_s", "waso_s", "bouts_per_hour_asleep")] == [None] * 3


def test_the_command_sets_scratching_aside_that_nobody_has_detected_yet(tmp_path, capsys):
    bouts = [(start_s, start_s + 20) for start_s in range(HOUR, HOUR + 1200, 60)]
    accel = wrist(("asleep", 1.5)).repeat(5, axis=1)
    for start_s, end_s in bouts:
        times_s = np.arange((end_s - start_s) * 50) / 50
        phase = 2 * np.pi * (3.5 * times_s + 0.3 * np.sin(2.1 * times_s))
        accel[:, start_s * 50 : end_s * 50] += 0.35 * np.sin(phase) + 0.15 * np.sin(2 * phase)
    path = write_wrist(tmp_path / "night.h5", accel, rate_hz=50)
    assert run("sleep", path, "-o", tmp_path / "sleep.csv", "--json") == 0
    assert json.loads(capsys.readouterr().out)["totals_s"] == {"sleep": 5400, "sleep_opportunity": 5400}
    assert list(read_csv(tmp_path / "sleep.csv")[0])[:3] == ["start_s", "end_s", "label"]


def test_a_persons_edits_count_and_a_diary_file_sets_the_opportunity(tmp_path):
    accel = scratched(wrist(*NIGHT), BOUTS)
    path = write_wrist(tmp_path / "night.h5", accel, [track_of("auto", BOUTS, origin="detector")])
    assert run("sleep", path) == 0
    found = outcomes_of(path)
    assert (
        found["sleep_opportunity_s"] == pytest.approx(2 * HOUR, abs=900) and found["sleep_source"] == "wrist"
    )
    woke = PutSegments("sleep", Segments.of([Segment(5000, 5300, "wake", Status.ACCEPTED)]))
    edited = outcomes_of(path, Edit("Add", (woke, WORKED_ON.put(("sleep",)))))
    assert (edited["asleep_s"], edited["sleep_source"]) == (found["asleep_s"] - 300, "wrist, edited")
    (tmp_path / "diary.csv").write_text("start_s,end_s,label\n1500,9300,In bed\n")
    assert run("sleep", path, tmp_path / "diary.csv", "-o", tmp_path / "out.csv") == 0
    rows = [row for row in read_csv(tmp_path / "out.csv") if row["label"] == "sleep_opportunity"]
    assert [(float(row["start_s"]), float(row["end_s"])) for row in rows] == [(1500, 9300)]


def test_the_bed_is_marked_unvalidated_and_leaving_it_is_wake(tmp_path, capsys):
    path = write_turner(tmp_path / "bed.h5")
    assert run("movements", path) == run("sleep", path) == 0
    assert "not been validated on any real bed" in capsys.readouterr().err
    assert outcomes_of(path)["sleep_source"] == "bed (unvalidated)"
    with Session.open(path, read_only=True) as session:
        segments = session.document.tracks["sleep"].segments
    assert "sleep" not in segments.columns["label"][segments.touching(175, 176)]


@pytest.mark.parametrize(
    ("write", "said"),
    [
        (lambda path: write_session(path, {"pulse": np.arange(100.0)}), "needs a wrist's accelerometer"),
        (lambda path: write_wrist(path, wrist(("up", 0.1))[:1] * 99 + 512, unit=""), "unit of 'accel_x'"),
        (lambda path: write_wrist(path, wrist(("up", 0.1)), rate_hz=1 / 30), "Export the raw signal"),
    ],
)
def test_what_sleep_cannot_be_read_from_is_refused(tmp_path, capsys, write, said):
    assert run("sleep", write(tmp_path / "night.h5")) == 2
    assert said in capsys.readouterr().err


def test_an_edit_of_a_hypnogram_that_was_taken_in_stands(staged):
    assert run("sleep", staged) == 0
    with Session.open(staged, read_only=True) as session:
        woke = next(each for each in session.document.tracks["sleep"].segments if each.start_s == 4800)
    change = PutSegments("sleep", Segments.of([replace(woke, label="sleep", status=Status.EDITED)]))
    assert outcomes_of(staged, Edit("Relabel", (change, WORKED_ON.put(("sleep",)))))["asleep_s"] == 6000
