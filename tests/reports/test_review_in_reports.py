"""A report says what a person did, and no more."""

import pytest

import workbench
from tests.support.sessions import track_of, write_session
from workbench.analysis.comparison.tracks import compare_all
from workbench.io.store.session import Session
from workbench.model import segment_edits, track_edits
from workbench.model.segments import Segment
from workbench.model.track import Run
from workbench.reports.comparison.charts import paired_durations
from workbench.reports.comparison.tables import comparison_table
from workbench.reports.content import Facts, Table, Text, Tiles
from workbench.reports.night.gathering import night_of
from workbench.reports.night.report import night_report


@pytest.fixture
def path(tmp_path):
    found = [
        Segment(5, 11, confidence=0.99),
        Segment(15, 20, confidence=0.95),
        Segment(25, 30, confidence=0.5, flag="weak"),
        Segment(35, 40, confidence=0.6),
    ]
    run = Run(method="auto", channels=("e_hl",)).stored()
    tracks = [track_of("camera", [(5, 10), (15, 19)]), track_of("auto", found, origin="detector", run=run)]
    return write_session(tmp_path / "night.h5", tracks=tracks)


def blocks(session, kind):
    report = night_report(night_of(session, reference=""))
    return [each for each in (*report.front, *report.rest) if isinstance(each, kind)]


def test_bulk_accepted_added_and_rejected_bouts_are_each_called_what_they_are(path):
    with Session.open(path) as session:
        found = session.document.tracks["auto"].segments
        session.apply(segment_edits.accept_confident(session.document, "auto", 0.9))
        session.apply(segment_edits.reject(session.document, "auto", found[2]))
        session.apply(segment_edits.accept(session.document, "auto", found[3]))
        session.apply(segment_edits.add(session.document, "auto", Segment(50, 52)))
    with Session.open(path) as session:
        assert dict(blocks(session, Facts)[0].items)["Review"] == (
            "5 segments: 1 accepted one by one, 2 accepted in bulk, 1 rejected, 1 added by hand, "
            "0 unreviewed; 1 flagged (1 rejected)."
        )
        (flagged,) = (table for table in blocks(session, Table) if table.name == "flagged")
        assert [row[3:5] for row in flagged.rows] == [["rejected", "weak"]]
        session.apply(track_edits.sign_off(session.document, "auto", "A"))
        said = " ".join(each.text for each in blocks(session, Text))
    assert "Signed off, though 2 of 5 segments are still unreviewed. Accepted in bulk" in said
    assert "validated on simulation only" in said
    assert "total scratching time, not total sleep time" in said


def test_accepting_everything_in_bulk_is_no_review(path):
    with Session.open(path) as session:
        session.apply(segment_edits.accept_confident(session.document, "auto", 0, flagged_too=True))
    with workbench.open_session(path) as night:
        assert (night.summary()["review"], night.summary()["bulk_accepted"]) == ("unreviewed", 4)


def test_the_estimate_stands_beside_the_tracks_own_figure(path):
    with workbench.open_session(path) as night:
        review = night.review()
        assert night.summary()["estimated_tst_percent"] is None
        review.answer(review.next(), [])
        estimate, row = review.estimate(), night.summary()
    keys = ("tst_percent", "estimated_tst_percent", "estimated_low_percent", "estimated_high_percent")
    expected = (estimate.track_tst_percent, estimate.tst_percent, estimate.low, estimate.high)
    assert [row[key] for key in keys] == pytest.approx(expected)
    with Session.open(path) as session:
        own, estimated, *_ = blocks(session, Tiles)[0].items
    assert (own[0], estimated[0]) == (f"{expected[0]:.2f} %", f"{expected[1]:.2f} %")
    assert estimated[2] == f"95 % range {estimate.low:.2f} to {estimate.high:.2f}"


def test_an_overlong_bout_has_one_sign_in_the_table_and_the_plot(path):
    with Session.open(path) as session:
        document = session.document
    compared = compare_all(document, document.reference, [document.result])
    table, paired = comparison_table(compared, "bouts"), paired_durations(compared.rows[0], simulated=False)
    assert [row[-1] for row in table.rows[:2]] == paired.differences.tolist() == [1, 1]
    assert "too long" in table.notes[-1]
    assert "too long" in paired.limits_text
