import numpy as np
import pytest

from tests.support.filmed import film, filmed_session, irregular_spans
from workbench.algorithms.motion import MotionMeter, Region
from workbench.analysis import sync
from workbench.analysis.video.motion import measure_motion, motion_lanes, motion_spans
from workbench.analysis.video.strokes import video_strokes
from workbench.io.store.session import Session
from workbench.io.video.linking import rename_camera
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks


def test_a_region_sees_its_own_motion_through_grain_and_flicker_and_moves_with_the_camera(tmp_path):
    video = film(tmp_path / "cam.mp4", 20, left=[(3, 5), (14, 15)], right=[(8, 11)])
    with Session.open(filmed_session(tmp_path / "a.h5", [video])) as session:
        right = measure_motion(session, region=Region(0.5, 0, 1, 1))
        assert motion_spans(right.lanes) == pytest.approx(np.array([[8, 11]]), abs=0.3)
        session.apply(measure_motion(session, region=Region(0, 0, 0.5, 1)).edit(session.document))
        session.apply(set_clocks(session.document, {1: Clock(2.0)}))
        spans = motion_spans(motion_lanes(session.document, "cam"))
    assert spans == pytest.approx(np.array([[5, 7], [16, 17]]), abs=0.3)


def test_a_region_outside_the_picture_is_refused():
    with pytest.raises(InputError, match="shares from 0 to 1"):
        Region(0, 0, 160, 120)


def test_a_long_video_is_synced_from_excerpts(tmp_path, monkeypatch):
    spans = [(start_s * 2, start_s * 2 + end_s - start_s) for start_s, end_s in irregular_spans(240)]
    video = film(tmp_path / "cam.mp4", 480, left=spans, start_s=-20.0)
    budget = 0.45 * 480 * 15 * 200_000
    monkeypatch.setattr(sync, "_MAX_VIDEO_PIXELS", budget)
    with Session.open(filmed_session(tmp_path / "a.h5", [video], 480, spans)) as session:
        strokes = video_strokes(session, session.document.videos[0], MotionMeter(), max_pixels=budget)
        assert 0.15 < np.isnan(strokes).mean() < 0.8
        clock = sync.estimate_sync(session).clocks[1]
    assert clock.to_session(np.array([20.0, 480.0])) == pytest.approx([0, 460], abs=0.1)


def test_renaming_the_camera_does_not_upset_a_sync_under_way(tmp_path):
    spans = irregular_spans(130)
    video = film(tmp_path / "cam.mp4", 120, left=spans, start_s=4)
    with Session.open(filmed_session(tmp_path / "a.h5", [video], 130, spans)) as session:
        rename = rename_camera(session.document.videos[0], "ceiling")
        progress = Progress(on_update=lambda *_: session.next_undo or session.apply(rename))
        assert sync.estimate_sync(session, progress=progress).clocks[1].offset_s == pytest.approx(4, abs=0.1)
        assert session.document.videos[0].video.camera == "ceiling"


def test_parts_too_short_to_tell_alone_are_synced_together(tmp_path):
    spans = irregular_spans(130)
    parts = [film(tmp_path / f"cam_part{n}.mp4", 20, left=spans, start_s=6.4 + 20 * n) for n in range(6)]
    still = film(tmp_path / "cam_part6.mp4", 20)
    with Session.open(filmed_session(tmp_path / "a.h5", [*parts, still], 150, spans)) as session:
        clocks = sync.estimate_sync(session).clocks
    offsets_s = {key: clock.offset_s for key, clock in clocks.items()}
    assert offsets_s == pytest.approx({n + 1: 6.4 + 20 * n for n in range(6)}, abs=0.1)
