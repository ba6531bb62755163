import json
from dataclasses import asdict, replace

import pytest

from workbench.analysis.comparison.tracks import compare_spans, compare_tracks, reference_track
from workbench.analysis.summary.scratching import review_state, summarise
from workbench.model.document import WORKED_ON, Document
from workbench.model.errors import InputError
from workbench.model.period import Period, set_period
from workbench.model.segments import Segment, Segments, Status
from workbench.model.track import Track

# RMSE, error rate, TST, TST% and TST% error as the paper prints them; manual, then automatic.
PAPER = [
    (0.40, 0.10, 176.12, 45.75, 0.82),
    (0.64, 0.17, 186.17, 48.36, -1.79),
    (0.92, 0.24, 204.36, 53.08, -6.51),
    (0.94, 0.24, 201.51, 52.34, -5.77),
    (0.37, 0.10, 185.24, 48.11, -1.54),
    (0.64, 0.17, 162.62, 42.24, 4.33),
    (0.31, 0.08, 177.78, 46.18, 0.39),
    (0.68, 0.18, 168.50, 43.77, 2.81),
    (0.74, 0.19, 184.50, 47.92, -1.35),
    (0.73, 0.19, 187.50, 48.70, -2.13),
    (0.79, 0.20, 163.50, 42.47, 4.11),
    (0.53, 0.14, 174.00, 45.19, 1.38),
    (0.83, 0.22, 160.00, 41.56, 5.02),
    (0.54, 0.14, 169.00, 43.90, 2.68),
]


def protocol(tst_s):
    return [(11 * bout, 11 * bout + tst_s / 35) for bout in range(35)]


def night(*found):
    camera = Segments.of(
        [Segment(10, 20, status=Status.ACCEPTED), Segment(90, 100, "other", Status.ACCEPTED)]
    )
    tracks = [
        Track(name="camera", segments=camera),
        Track(name="auto", segments=Segments.of(found), origin="detector"),
    ]
    return Document(tracks={track.name: track for track in tracks})


@pytest.mark.parametrize(("rmse_s", "error_rate", "tst_s", "tst_percent", "error_points"), PAPER)
def test_the_papers_columns_follow_from_its_tst_and_rmse(
    rmse_s, error_rate, tst_s, tst_percent, error_points
):
    result = compare_spans(protocol(tst_s), protocol(179.31), (0, 385))
    assert result.reference_tst_percent == pytest.approx(46.57, abs=0.01)
    assert result.tst_percent == pytest.approx(tst_percent, abs=0.01)
    assert result.tst_error_points == pytest.approx(error_points, abs=0.01)
    longer = compare_spans(protocol(179.31 + 35 * rmse_s), protocol(179.31), (0, 385))
    assert longer.error_rate_percent == pytest.approx(error_rate, abs=0.01)


def test_only_standing_scratching_counts():
    document = night(
        Segment(12, 20), Segment(30, 40, status=Status.REJECTED), Segment(50, 60, "possible_scratch")
    )
    result = compare_tracks(document, "auto", "camera")
    assert (result.tst_s, result.tm_s, result.matched, result.extra, result.rmse_s) == (8, 100, 1, 0, 2)


def test_every_figure_follows_the_measured_period():
    period = Period(lights_off_s=15, excluded_s=((40, 75),))
    document, _ = set_period(period).apply(night(Segment(12, 20), Segment(50, 60)))
    result = compare_tracks(document, "auto", "camera")
    assert (result.tm_s, result.tst_percent, result.rmse_s, result.extra, result.kappa) == (50, 10, 0, 0, 1)
    assert summarise(document).tst_percent == 10


def test_without_reference_bouts_the_figures_are_undefined():
    result = compare_spans([(1, 3)], [], (0, 10)).as_dict()
    undefined = {key for key, value in result.items() if value is None}
    assert undefined >= {"rmse_s", "error_rate_percent", "sensitivity", "precision", "f1", "kappa"}
    assert (result["tst_percent"], result["tst_error_points"], result["extra"]) == (20, -20, 1)


def test_finding_nothing_is_a_measured_failure():
    result = compare_spans([], [(1, 3)], (0, 10))
    assert (result.sensitivity, result.precision, result.f1, result.kappa, result.rmse_s) == (
        0,
        None,
        0,
        0,
        2,
    )


def test_an_empty_period_has_no_percentages():
    result = compare_spans([(1, 2)], [(1, 3)], [])
    assert (result.tm_s, result.tst_s, result.tst_percent, result.tst_error_points) == (0, 0, None, None)


def test_a_missing_reference_names_the_tracks():
    with pytest.raises(InputError, match="camera, auto"):
        reference_track(replace(night(), settings={"reference": ""}))


def test_summary_counts_overlaps_once_also_by_site():
    summary = summarise(
        night(
            Segment(0, 10, site="head", flag="faint"),
            Segment(5, 12, site="leg", status=Status.ACCEPTED, flag="ask"),
            Segment(20, 24),
            Segment(30, 40, site="leg", status=Status.REJECTED, flag="faint"),
        )
    )
    assert (summary.track, summary.tst_s, summary.bouts, summary.longest_bout_s) == ("auto", 16, 2, 12)
    assert summary.tst_by_site_s == {"head": 10, "leg": 2, "unknown": 4}
    assert (summary.undecided, summary.flagged, summary.flagged_undecided) == (2, 2, 1)
    assert summary.review == "partly reviewed"


def test_a_night_that_nobody_scored_has_no_tst():
    assert summarise(Document()).tst_s is None


def test_a_comparison_holds_only_plain_figures():
    assert json.loads(json.dumps(asdict(compare_spans([(1, 2)], [(1, 3)], (0, 10)))))["rmse_s"] == 1


def test_a_file_counts_as_reviewed_only_once_someone_has_worked_on_it():
    track = replace(night().tracks["camera"], origin="imported")
    assert review_state(Document(), track) == "imported"
    assert review_state(Document(settings={WORKED_ON.key: ["camera"]}), track) == "reviewed"
