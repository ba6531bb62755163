from dataclasses import replace

import pytest

from tests.support.sessions import track_of
from tests.support.studies import write_scored
from workbench.analysis.comparison.sensors import scratch_sensors
from workbench.analysis.comparison.tracks import compare_all
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.intervals import as_spans
from workbench.model.segments import Segment, Status
from workbench.model.source import Clock, Source, Video
from workbench.model.track_edits import sign_off
from workbench.reports.comparison.notes import notes_on
from workbench.reports.comparison.tables import TITLES, comparison_table


@pytest.fixture
def document(tmp_path):
    ann = track_of("Ann", [Segment(10, 14, status=Status.ACCEPTED)])
    with Session.open(write_scored(tmp_path / "a.h5", more=[ann]), read_only=True) as session:
        return session.document


def table(document, name, **options):
    return comparison_table(compare_all(document, document.reference), name, **options)


@pytest.mark.parametrize("name", TITLES)
def test_every_table_explains_itself(document, name):
    made = table(replace(document, settings={"simulated": True}), name)
    said = " ".join(made.notes)
    for fact in (
        "Reference: camera",
        "Tm: 120.00 s",
        "largest overlap first",
        "epochs of 0.1 s",
        "unreviewed: auto.",
    ):
        assert fact in said
    assert "simulated" in made.title
    assert (made.constants["simulated"], made.constants["unreviewed_tracks"]) == (True, "auto")
    assert "imulated" not in " ".join(table(document, name).notes)


def test_the_papers_table_has_manual_tracks_as_rows_and_published_figures_by_sensor(document):
    detector, manual = table(document, "tst", published=True).records()
    assert (detector["tst_s_shino"], detector["tst_error_points_shino"], detector["tst_s_manual"]) == (
        27,
        2.5,
        "",
    )
    assert (detector["tst_s_paper_manual"], detector["tst_error_points_paper_automatic"]) == (177.78, 2.68)
    assert (manual["sensor"], manual["tst_s_manual"], manual["tst_s_paper_manual"]) == ("Ann", 4, "")


def test_a_row_for_each_bout_in_time_order(document):
    rows = [row for row in table(document, "bouts").records() if row["track"] == "auto"]
    assert [row["outcome"] for row in rows] == [*["matched"] * 3, "missed", *["matched"] * 2, "extra"]
    assert [row["duration_error_s"] for row in rows] == [1, -1, 0, -3, -2, 0, ""]
    assert (rows[1]["onset_error_s"], rows[4]["offset_error_s"]) == (1, -2)


def test_edge_errors_and_intervals(document):
    auto, ann = table(document, "edges").records()
    assert [auto[f"offset_{key}_s"] for key in ("mean", "mean_absolute", "largest")] == pytest.approx(
        [-0.2, 0.6, 2]
    )
    assert ann["onset_sd_s"] is None
    rmse = next(row for row in table(document, "intervals").records() if row["figure"] == "rmse_s")
    assert rmse["low_95"] < rmse["estimate"] == pytest.approx((15 / 6) ** 0.5)
    assert rmse["estimate"] < rmse["high_95"] <= 3


def test_a_whole_nights_error_rate_is_not_rounded_to_zero(document):
    night = compare_all(document, document.reference, measured=as_spans((0, 28800)))
    assert "0.0055" in comparison_table(night, "tracks").shown_row(0)


def test_signing_does_not_hide_undecided_segments(document):
    signed, _ = sign_off(document, "auto", "Ann").apply(document)
    assert "Still unreviewed: auto (6 of 6 segments, but signed off)." in table(signed, "tracks").notes


@pytest.mark.parametrize(("offset_s", "doubted"), [(0, True), (3, False)])
def test_unfilmed_time_and_a_camera_that_nobody_synced_are_named(document, offset_s, doubted):
    video = Video(path="a.mp4", camera="a", n_frames=100, duration_s=100)
    camera = Source(id=1, name="a.mp4", kind="video", video=video, clock=Clock(offset_s))
    filmed = replace(document, sources={**document.sources, 1: camera})
    said = " ".join(notes_on(compare_all(filmed, replace(document.reference, source_id=1))))
    assert "No video covers 20.0 s of Tm" in said
    assert ("a.mp4, which was never synced" in said) == doubted


def test_another_detectors_file_is_not_called_manual(document):
    theirs = track_of("theirs", [Segment(10, 14, confidence=0.9)], origin="imported")
    made = comparison_table(compare_all(document, document.reference, [theirs]), "tst")
    assert made.records()[0]["tst_s_detector"] == 4


def test_axes_of_one_device_are_one_sensor_and_two_devices_are_two(document):
    gyro = document.channels["gyro_y"]
    roles = [
        ("ax", Role.ACCEL, 0),
        ("az", Role.ACCEL, 0),
        ("bz", Role.ACCEL, 1),
        ("hl", Role.PIEZO_HL, 0),
        ("p", Role.PPG, 0),
    ]
    channels = {name: replace(gyro, name=name, role=role, source_id=source) for name, role, source in roles}
    sensors = scratch_sensors(replace(document, channels=channels))
    assert {name: [each.name for each in group] for name, group in sensors.items()} == {
        "Piezo, head left": ["hl"],
        "Acceleration (ax)": ["ax", "az"],
        "Acceleration (bz)": ["bz"],
    }
