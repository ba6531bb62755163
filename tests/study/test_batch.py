import os
import shutil
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support.filmed import film, irregular_spans
from tests.support.sessions import track_of, write_session
from tests.support.studies import (
    gyro,
    read_csv,
    run_in_this_process,
    write_events,
    write_night,
    write_scored,
    write_study,
)
from workbench import import_files
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.scratch.detection import detect
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.document import WORKED_ON
from workbench.model.edit import Edit, PutSegments
from workbench.model.errors import InputError
from workbench.model.period import Period, set_period
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Segments, Status
from workbench.study.batch import run_study
from workbench.study.finding import find_nights
from workbench.study.job import import_options, plain_options
from workbench.study.results import next_for_a_person, open_study
from workbench.study.syncing import SYNCED


@pytest.fixture
def ran(monkeypatch):
    return run_in_this_process(monkeypatch)


@pytest.fixture
def folder(tmp_path, request):
    return write_study(tmp_path / "nights", getattr(request, "param", "abc"))


def only(nights):
    return pytest.mark.parametrize("folder", [nights], indirect=True)


@pytest.fixture
def run(folder, tmp_path, ran):
    def run_again(**options):
        ran.clear()
        return {
            row.night: row
            for row in run_study(folder, tmp_path / "out", **{"method": "shino"} | options).rows
        }

    return run_again


def score(session):
    """Add seven seconds by hand."""
    name, bout = session.document.result.name, Segments.of([Segment(100, 107, status=Status.ACCEPTED)])
    session.apply(Edit("Add segment", (PutSegments(name, bout), WORKED_ON.put([name]))))


def test_each_night_is_summarised_and_a_bad_one_fails_alone(run, folder, tmp_path):
    (folder / "=bad.edf").write_bytes(b"0       broken")
    rows = run()
    assert [rows[night].tst_s for night in "abc"] == pytest.approx([10, 20, 30], abs=1.5)
    assert (rows["c"].reference, rows["c"].reference_tst_percent, rows["a"].reference_tst_percent) == (
        "camera",
        25,
        None,
    )
    written = read_csv(tmp_path / "out" / "nights.csv")
    assert list(written[0])[:7] == [
        "night",
        "status",
        "message",
        "duration_s",
        "tst_s",
        "tst_percent",
        "bouts",
    ]
    assert [written[0][key] for key in ("night", "status", "tst_s")] == ["'=bad", "failed", ""]
    assert "=bad.edf" in written[0]["message"]


def test_a_rerun_does_only_what_changed(run, ran, folder, tmp_path):
    first = run()
    written = (tmp_path / "out" / "study.xlsx").stat().st_mtime_ns
    assert (run(), ran) == (first, [])
    assert (tmp_path / "out" / "study.xlsx").stat().st_mtime_ns == written
    write_night(folder / "a.csv", [(20, 60)])
    assert (run()["a"].tst_s, ran) == (pytest.approx(40, abs=1.5), ["a"])
    assert {row.method for row in run(method="auto").values()} == {"auto"}


@only("a")
def test_a_copied_file_is_not_imported_again(run, folder, tmp_path):
    run()
    session = tmp_path / "out" / "sessions" / "a.h5"
    before = session.read_bytes()
    os.utime(folder / "a.csv", (1, 1))
    assert run()["a"].message == ""
    assert session.read_bytes() == before


@pytest.mark.parametrize("saved", [True, False])
@only("a")
def test_scoring_survives_changed_files_methods_and_lost_records(run, folder, tmp_path, saved):
    found_s = run()["a"].tst_s
    session = Session.open(tmp_path / "out" / "sessions" / "a.h5")
    score(session)
    session.close(save=saved)  # unsaved, the edit is only in the journal
    assert run()["a"].tst_s == found_s + 7
    write_night(folder / "a.csv", [(20, 60)])
    shutil.rmtree(tmp_path / "out" / "records")
    row = run(method="auto")["a"]
    assert (row.tst_s, row.review) == (found_s + 7, "partly reviewed")
    assert "Changed since the import: a.csv" in row.message


@only("c")
def test_any_change_by_a_person_protects_a_session_and_new_files_join_it(run, folder, tmp_path):
    run()
    with Session.open(tmp_path / "out" / "sessions" / "c.h5") as session:
        session.apply(set_period(Period(lights_on_s=100)))
    write_events(folder / "c" / "rater.csv", [(20, 25)])
    row = run(reference="rater")["c"]
    assert (row.tm_s, row.reference_tst_percent, row.message) == (100, 5, "")


@only("")
def test_a_scored_session_is_only_read_and_an_unscored_one_gets_a_detection(run, folder):
    before = write_scored(folder / "d.h5").read_bytes()
    write_session(folder / "e.h5", {"gyro_y": (gyro([(20, 30)]), Role.GYRO)}, rate_hz=50)
    rows = run(method=None)
    assert (rows["d"].tst_s, (folder / "d.h5").read_bytes()) == (27, before)
    with Session.open(folder / "e.h5") as session:
        assert session.document.result.name == rows["e"].track == "auto"


@only("")
def test_a_session_that_someone_has_open_is_summarised_without_a_change(run, folder):
    path = write_session(folder / "e.h5", {"gyro_y": (gyro([(20, 30)]), Role.GYRO)}, rate_hz=50)
    with Session.open(path):
        row = run()["e"]
    assert (row.status, row.bouts) == ("ok", 1)
    assert "not kept" in row.message


@only("c")
def test_notes_are_left_out_of_a_night_but_a_damaged_recording_fails_it(run, folder):
    (folder / "c" / "device.json").write_text('{"serial": 7}')
    assert "Left out, as neither signals, video nor events: device.json" in run()["c"].message
    (folder / "c" / "bed.edf").write_bytes(b"0       broken")
    assert run()["c"].status == "failed"


@only("a")
def test_a_detectors_warning_outlives_the_run_that_gave_it(run, tmp_path, monkeypatch):
    def warning_detect(session, *, progress, **options):
        progress.warn("A sensor is loose.")
        return detect(session, **options)

    monkeypatch.setattr("workbench.study.night.detect", warning_detect)
    run()
    with Session.open(tmp_path / "out" / "sessions" / "a.h5") as session:
        score(session)
    assert run()["a"].message == "A sensor is loose."


@only("")
def test_an_event_file_alone_is_no_night(run, folder):
    write_events(folder / "a_truth.csv", [(20, 30)])
    row = run()["a_truth"]
    assert (row.status, row.tst_percent, "length is unknown" in row.message) == ("failed", None, True)


def test_the_results_follow_the_review_without_a_run(run, tmp_path):
    found_s = run()["b"].tst_s
    with Session.open(tmp_path / "out" / "sessions" / "b.h5") as session:
        score(session)
        rows = open_study(tmp_path / "out").rows
    assert rows[1].tst_s == found_s + 7
    assert [next_for_a_person(rows, after).night for after in (None, "a", "c")] == ["a", "b", "a"]


def test_results_inside_the_folder_are_not_taken_for_a_night(folder, ran):
    for _ in range(2):
        assert run_study(folder, folder / "out", method="shino").nights == ["a", "b", "c"]


@only("c")
def test_results_that_would_mix_with_other_things_are_refused(run, folder, tmp_path):
    run()
    for nights, out, said in [
        (folder, folder, "among the nights"),
        (folder, folder / "c", "holds other files"),
        (write_study(tmp_path / "other"), tmp_path / "out", "holds the results of"),
        (tmp_path / "gone", tmp_path / "new", "is not there"),
    ]:
        with pytest.raises(InputError, match=said):
            run_study(nights, out)
    assert not (tmp_path / "new").exists()


def test_what_counts_as_a_night(tmp_path):
    names = "n10.edf n2.csv.gz x.csv x.edf README.txt .DS_Store s.h5 s.h5.journal w.hea w.dat subjects.csv"
    for name in f"{names} p1/n1/a.edf p1/n2/a.edf p1/n2/film/a.mp4 q/a.h5 q/a.edf".split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "w.hea").write_text("w 1 250 1000\nw.dat 16 200 16 0 0 0 0 ECG\n")
    nights = {night.name: night for night in find_nights(tmp_path)}
    assert list(nights) == ["n2", "n10", "p1/n1", "p1/n2", "q", "s", "w", "x.csv", "x.edf"]
    assert [file.name for file in nights["p1/n2"].files] == ["a.edf", "a.mp4"]
    assert (nights["q"].session.name, nights["q"].files) == ("a.h5", ())


@pytest.mark.parametrize(
    "zone", [None, timezone(timedelta(0)), timezone(timedelta(hours=-3.5)), ZoneInfo("Asia/Tokyo")]
)
def test_read_options_reach_a_worker_whole(zone):
    read = ReadOptions(rate_hz=100, grid=(2, 3))
    options = ImportOptions(
        read=read, roles=[("ch*", Role.BED)], labels={"rub": "scratch"}, join=False, zone=zone
    )
    assert import_options(plain_options(options)) == options


@only("ab")
def test_a_scored_session_whose_night_was_renamed_is_named(run, folder, tmp_path):
    run()
    with Session.open(tmp_path / "out" / "sessions" / "a.h5") as session:
        score(session)
    for name in "ab":
        (folder / f"{name}.csv").rename(folder / f"new {name}.csv")
    warnings = []
    run(progress=Progress(on_warning=warnings.append))
    assert len(warnings) == 1
    assert "is in no figure: a.h5." in warnings[0]


@only("")
def test_a_persons_track_that_is_named_as_the_reference_gets_a_detection_to_judge(run, folder):
    tanaka = track_of("Tanaka", [Segment(20, 32, status=Status.ACCEPTED)])
    write_session(folder / "e.h5", {"gyro_y": (gyro([(20, 30)]), Role.GYRO)}, [tanaka], rate_hz=50)
    row = run(reference="Tanaka")["e"]
    assert (row.method, row.reference, row.reference_tst_percent) == ("shino", "Tanaka", 10)


@pytest.mark.parametrize("moving", [True, False])
def test_a_camera_is_synced_where_the_evidence_is_good_and_named_where_not(ran, tmp_path, moving):
    night, bouts = tmp_path / "nights" / "n", irregular_spans(120)
    write_night(night / "wrist.csv", bouts)
    film(night / "camera.mp4", 110 if moving else 5, left=bouts * moving, start_s=4)
    write_events(night / "camera.csv", [(start_s - 4, end_s - 4) for start_s, end_s in bouts if start_s > 4])
    (row,) = run_study(night.parent, tmp_path / "out", method="shino").rows
    assert (row.f1 > 0.8, "Sync moved camera.mp4 by up to +" in row.message) == (moving, moving)
    assert ("Not synced, for lack of evidence: camera.mp4." in row.message) != moving


@pytest.mark.parametrize(("late_s", "sync", "moved_s"), [(0, True, 0), (3, True, 3), (3, False, 0)])
def test_a_second_signal_file_moves_only_if_its_clock_is_off(ran, tmp_path, late_s, sync, moved_s):
    night, bouts = tmp_path / "nights" / "n", irregular_spans(110)
    write_night(night / "left.csv", bouts)
    right = write_night(night / "right.csv", [(start_s + late_s, end_s + late_s) for start_s, end_s in bouts])
    right.write_text(right.read_text().replace("gyro_y", "gyro_x"))
    (row,) = run_study(night.parent, tmp_path / "out", method="shino", sync=sync).rows
    assert row.duration_s == pytest.approx(120 + moved_s, abs=moved_s / 30)
    assert "Not synced" not in row.message


def test_a_night_that_came_as_a_session_keeps_its_clocks(ran, tmp_path):
    left = write_night(tmp_path / "left.csv", [(20, 30)])
    right = write_night(tmp_path / "right.csv", [(23, 33)])
    right.write_text(right.read_text().replace("gyro_y", "gyro_x"))
    (tmp_path / "nights").mkdir()
    with import_files([left, right], tmp_path / "nights" / "n.h5"):
        pass
    run_study(tmp_path / "nights", tmp_path / "out", method="shino")
    with Session.open(tmp_path / "nights" / "n.h5", read_only=True) as session:
        assert SYNCED.get(session.document) is None


def test_full_adds_the_heart_rate(ran, tmp_path):
    pulse = np.sin(np.pi * 1.2 * np.arange(6000) / 50) ** 8
    (tmp_path / "nights").mkdir()
    channels = {"gyro_y": (gyro([(20, 30)]), Role.GYRO), "ppg": (pulse.round(3), Role.PPG)}
    write_session(tmp_path / "nights" / "n.h5", channels, rate_hz=50)
    (row,) = run_study(tmp_path / "nights", tmp_path / "out", method="shino", full=True).rows
    assert row.heart_bpm == pytest.approx(72, abs=1)
