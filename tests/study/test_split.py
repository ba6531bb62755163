from datetime import datetime

import numpy as np
import pytest

from tests.support.sessions import track_of, write_session
from tests.support.studies import read_csv, run_in_this_process
from tests.support.wrists import HOUR, wrist, write_wrist
from workbench.analysis.sleep.excerpt import write_excerpt
from workbench.cli import main
from workbench.io.store.session import Session, new_session
from workbench.model.edit import Edit, PutSegments
from workbench.model.progress import SILENT
from workbench.model.segments import Segment, Segments, Status
from workbench.model.timebase import Timebase
from workbench.model.track_edits import add_track
from workbench.reports.formats.drawing import figure_of
from workbench.study import change
from workbench.study.batch import run_study
from workbench.study.results import open_study
from workbench.study.rows import NightRow
from workbench.study.subject_page import subject_parts
from workbench.study.subjects import Entry, by_recording

# From noon: a nap, a night; a night not worn; two hours' sleep; a night with three hours off the wrist.
DAYS = (
    *(("up", 2), ("asleep", 1), ("up", 8), ("asleep", 8), ("up", 13), ("off", 14), ("up", 16), ("asleep", 2)),
    *(("up", 19), ("asleep", 2.5), ("off", 3), ("asleep", 2.5), ("up", 4)),
)
BOUTS = [(at_h * HOUR, at_h * HOUR + 20) for at_h in (2.5, 10, 12, 13, 14, 15, 63)]


def write_days(path, parts=DAYS, bouts=BOUTS, tracks=(), **options):
    """At 1 Hz and already searched for scratching, so that days take a moment."""
    found = track_of("auto", bouts, origin="detector")
    path.parent.mkdir(exist_ok=True)
    return write_wrist(path, wrist(*parts)[:, ::10], [found, *tracks], rate_hz=1, **options)


def test_each_day_gives_a_row_with_its_figures_or_its_reason(tmp_path, monkeypatch):
    ran = run_in_this_process(monkeypatch)
    write_days(tmp_path / "in" / "p1.h5")
    assert main(["batch", str(tmp_path / "in"), "-o", str(tmp_path / "out"), "--split"]) == 1
    good, *unfit = rows = read_csv(tmp_path / "out" / "nights.csv")
    assert [(row["night"], row["subject"], row["visit"]) for row in rows] == [
        (f"p1/night 0{number}", "p1", "1") for number in (1, 2, 3, 4)
    ]
    assert (good["status"], good["bouts"], good["tst_s"], good["tm_s"]) == (
        "ok",
        "4",
        "80.0",
        good["sleep_opportunity_s"],
    )
    assert float(good["sleep_opportunity_s"]) == pytest.approx(8 * HOUR, abs=900)
    assert float(good["scratch_s_per_hour"]) == pytest.approx(10, abs=0.4)
    assert good["start_time"].startswith("2024-03-01T21")
    reasons = [row["message"].partition(":")[0] for row in unfit]
    assert reasons == ["Too little wear", "Too short a night", "Too little wear"]
    assert {(row["status"], row["tst_s"], row["bouts_per_hour"]) for row in unfit} == {("failed", "", "")}

    study = open_study(tmp_path / "out")
    with figure_of(subject_parts(study, "p1", study.rows)[0][0]) as figure:
        axes = figure.axes[0]
        assert [bar.get_x() % 24 for bar in axes.patches] == pytest.approx([0, 1, 2, 3], abs=0.1)
        assert [text.get_text() for text in axes.texts] == reasons

    ran.clear()
    run_study(tmp_path / "in", tmp_path / "out", split=True)
    assert "p1" not in ran and "p1/night 01" not in ran
    assert [row.night for row in run_study(tmp_path / "in", tmp_path / "out").rows] == ["p1"]


def test_a_daytime_sleeper_a_diary_and_a_persons_work(tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    parts = ("up", 2), ("asleep", 6), ("up", 18), ("asleep", 6), ("up", 3)
    path = write_days(
        tmp_path / "p1.h5", parts, [(HOUR * 4, HOUR * 4 + 12)], start_time=datetime(2024, 3, 1, 7)
    )
    study = run_study(path, tmp_path / "out", split=True)
    assert [row.tm_s for row in study.rows] == pytest.approx([6 * HOUR] * 2, abs=900)
    assert [(row.tst_s, row.start_time[:10]) for row in study.rows] == [(12, "2024-03-01"), (0, "2024-03-02")]

    with Session.open(study.session_of(study.rows[0])) as night:
        added = Segments.of([Segment(5 * HOUR, 5 * HOUR + 30, status=Status.ACCEPTED)])
        night.apply(Edit("Add", (PutSegments("auto", added),)))
    with Session.open(path) as whole:
        diary = track_of("diary", [Segment(25 * HOUR, 33 * HOUR, "in bed")], origin="imported", topic="sleep")
        whole.apply(add_track(whole.document, diary))
    first, second = run_study(path, tmp_path / "out", split=True).rows
    assert first.tst_s == 42 and "holds a person's work" in first.message
    assert second.tm_s == 8 * HOUR


@pytest.mark.parametrize("values", [np.arange(600, dtype=np.int16), (np.arange(600) / 7).round(3)])
def test_an_excerpt_keeps_values_gaps_and_the_time_of_day(tmp_path, values):
    gapped = Timebase(np.array([0, 300]), np.array([0.0, 40.0]), np.array([0.1, 0.1]), 600)
    tracks = [track_of("camera", [(5, 6), (19, 22)]), track_of("elsewhere", [(1, 2)])]
    path = write_session(tmp_path / "a.h5", {"x": values}, tracks, 10, gapped, datetime(2024, 3, 1))
    with Session.open(path) as whole, new_session(tmp_path / "b.h5") as writer:
        write_excerpt(whole, writer, (20, 50), SILENT)
    with Session.open(tmp_path / "b.h5") as cut:
        document = cut.document
        assert (cut.stored("x").values(0, 999) == values[200:400]).all()
        assert document.recorded(document.channels.values()) == pytest.approx(np.array([[0, 10], [20, 30]]))
        assert document.start_time == datetime(2024, 3, 1, 0, 0, 20)
        assert {name: it.scratch_spans.tolist() for name, it in document.tracks.items()} == {
            "camera": [[0, 2]]
        }


def test_a_recording_is_a_visit_and_changes_are_from_the_baseline_or_unknown():
    rates = {"a1": (10, 20), "a2": (4, 6), "b1": (None,), "b2": (7,)}
    rows = [
        NightRow(
            night=f"{name}/{number}",
            recording=name,
            status="failed" if rate is None else "ok",
            start_time=f"2024-0{name[1]}-0{number}",
            outcomes={"scratch_s_per_hour": rate},
        )
        for name, own in reversed(rates.items())
        for number, rate in enumerate(own, 1)
    ]
    rows = by_recording(rows, {name: Entry(name[0], "cream") for name in rates})
    table = change.by_visit(change.visits_of(rows), whole=True)
    assert [row[2:] for row in table.rows] == [
        [1, 2, 15, ""],
        [2, 2, 5, -10],
        [1, 0, None, ""],
        [2, 1, 7, None],
    ]
    assert change.by_group(change.visits_of(rows)).rows[0][2:6] == ["cream", 2, 1, -10]
    assert change.visits_of(rows, baseline=2)[0].change("scratch_s_per_hour") == 10
