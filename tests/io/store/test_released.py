"""Sessions that released versions wrote, from simulated signals. The files in released/ never change."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from workbench.analysis.calibration.stored import stored_calibration
from workbench.analysis.comparison.tracks import compare_tracks
from workbench.analysis.review.state import estimate_of
from workbench.analysis.vitals.stored import stored_rates
from workbench.io.store.layout import FORMAT_VERSION
from workbench.io.store.session import Session
from workbench.model.source import Clock
from workbench.model.synced import sync_states
from workbench.model.viewing import coverage_of

RELEASED = Path(__file__).parent / "released"


@pytest.fixture
def version_1(tmp_path):
    return shutil.copytree(RELEASED / "1", tmp_path / "moved") / "night.h5"


def test_every_format_version_has_a_stored_session():
    assert all((RELEASED / str(version) / "night.h5").exists() for version in range(1, FORMAT_VERSION + 1))


@pytest.mark.parametrize("saved_again", [False, True])
def test_version_1_opens_whole_with_its_journal(version_1, saved_again):
    if saved_again:
        Session.open(version_1).close()
    with Session.open(version_1, read_only=True) as session:
        document = session.document
        assert session.stored("e_hl").values(0, 3).tolist() == [-0.0011, -0.001, -0.0009]
        assert np.isnan(session.signal("e_fr").read(0, 6000)).sum() == 250
        assert len(session.array(1, "frame_times_s")) == 120
        assert session.history()[-1].action == "Reject segment"
    assert document.start_time.isoformat() == "2026-03-01T23:00:00+09:00"
    assert document.sources[1].clock == Clock(-1.5, 100.0)
    assert (version_1.parent / document.sources[1].video.path).exists()
    first, second = document.result.segments
    assert (first.start_s, first.note, first.site, first.measurements["strokes"]) == (
        20.894,
        "頬 =1+1",
        "leg",
        14,
    )
    assert second.status == "rejected"
    assert (document.reference.blind, document.reference.signed_by) == (True, "clinician")
    agreement = compare_tracks(document, "auto", "camera")
    assert (agreement.tm_s, agreement.tst_s, agreement.missed) == pytest.approx((111, 4.313, 1))
    assert len(document.series["auto score"].values) == 1200
    assert stored_rates(document).heart_bpm == pytest.approx([65.1, 65.7, 68.8, 66.8], abs=0.5)
    assert stored_calibration(document).channels["e_fr"].gain == pytest.approx(1.2358, abs=1e-4)
    assert document.movements.name == "movements"


def test_version_1_counts_as_watched_whole_and_its_moved_video_as_synced(version_1):
    with Session.open(version_1, read_only=True) as session:
        document = session.document
    assert (coverage_of(document, document.reference), sync_states(document)) == (None, {1: "by hand"})


def test_version_2_opens_whole_with_its_journal(tmp_path):
    with Session.open(shutil.copytree(RELEASED / "2", tmp_path / "moved") / "night.h5") as session:
        document = session.document
        assert session.history()[-1].action == "End blind scoring"
    assert (
        coverage_of(document, document.tracks["second"]).words().startswith("20.0 s watched, 20.0 s skipped")
    )
    estimate = estimate_of(document, document.tracks["auto 2"])
    assert (estimate.answered, estimate.tst_percent) == (6, pytest.approx(9.234, abs=1e-3))


def test_the_manuals_plain_h5py_example_reads_it(version_1, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "session-format.md").read_text(encoding="utf-8")
    monkeypatch.chdir(version_1.parent)
    found = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], found)
    assert found["values"][:2] == pytest.approx([-0.0011, -0.001])
    assert found["bouts"][0] == (20.9, 25.25, "scratch")


def test_a_copy_saved_in_another_folder_still_finds_its_video(version_1, tmp_path):
    with Session.open(version_1, read_only=True) as session:
        session.save_copy(tmp_path / "copy.h5")
    with Session.open(tmp_path / "copy.h5") as copy:
        assert copy.document.sources[1].video.path == "moved/camera.mp4"
