"""An outcome is declared once and reaches every table, and what is unknown never reads as zero."""

import json

import pytest
from openpyxl import load_workbook

import workbench
from tests.support.sessions import track_of
from tests.support.studies import read_csv, run_in_this_process, write_scored
from tests.support.turners import write_turner
from workbench.analysis.outcome import measure_outcomes, outcomes, scored
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.segments import Segment
from workbench.reports.night.gathering import night_of
from workbench.reports.night.report import night_report
from workbench.reports.night.text import facts

RELEASED = (
    "night,status,message,duration_s,tst_s,tst_percent,bouts,subject,group,visit,start_time,tm_s,track,method,"
    "review,segments,undecided,flagged,signed_by,turnovers,out_of_bed_s,heart_bpm,breaths_per_min,reference,"
    "reference_tst_percent,tst_error_points,rmse_s,sensitivity,precision,f1,kappa,simulated,session"
)


def test_the_median_bout_reaches_the_summary_the_study_and_the_report(tmp_path, monkeypatch, capsys):
    run_in_this_process(monkeypatch)
    reports = []
    monkeypatch.setattr("workbench.study.outputs.write_report", lambda report, *_: reports.append(report))
    (tmp_path / "nights").mkdir()
    path = write_scored(tmp_path / "nights" / "a.h5")
    assert main(["summary", str(path), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["median_bout_s"], summary["turnovers"]) == (5, None)

    workbench.batch(tmp_path / "nights", tmp_path / "out", jobs=1)
    (row,) = read_csv(tmp_path / "out" / "nights.csv")
    assert ",".join(row).startswith(RELEASED)
    assert list(row) == list(summary)
    assert (float(row["median_bout_s"]), row["turnovers"]) == (5, "")
    rows = load_workbook(tmp_path / "out" / "study.xlsx")["group outcomes"].iter_rows(values_only=True)
    assert next(row for row in rows if row[0] == "median_bout_s")[3:5] == (1, 5)
    assert "Median bout (s)" in repr(reports[0].rest)
    with Session.open(path, read_only=True) as session:
        assert "['Median bout', '5.0 s'," in repr(night_report(night_of(session)).rest)


def test_no_two_outcomes_share_a_column_and_an_empty_session_has_no_figure():
    assert len({each.key for each in outcomes()}) == len(outcomes())
    values = measure_outcomes(scored(Document()))
    assert {each.key for each in outcomes() if each.listed and values[each.key] not in (None, "")} == set()


def test_two_diagonal_legs_leave_the_turnovers_unknown(tmp_path, monkeypatch):
    run_in_this_process(monkeypatch)
    (tmp_path / "nights").mkdir()
    path = write_turner(tmp_path / "nights" / "a.h5")
    with workbench.open_session(path) as night:
        night.add_files([], roles={"e_hr": "other", "e_fl": "other"})
    with Session.open(path, read_only=True) as session:
        assert dict(facts(night_of(session)))["Turnovers"] == "Not available from these sensors."
    (row,) = workbench.batch(tmp_path / "nights", tmp_path / "out", full=True, jobs=1)
    assert row["turnovers"] is None
    assert row["out_of_bed_s"] > 0


@pytest.mark.parametrize(
    ("label", "expected"), [("turnover_right", (1, None)), ("bed_exit", (None, 0)), ("sit_up", (None, None))]
)
def test_what_an_imported_track_never_labels_is_unknown(label, expected):
    track = track_of("theirs", [Segment(5, 10, label)], origin="imported", topic="movement")
    values = measure_outcomes(scored(Document(tracks={"theirs": track})))
    assert (values["turnovers"], values["out_of_bed_s"]) == expected
