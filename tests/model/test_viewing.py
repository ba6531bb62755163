from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.analysis.comparison.tracks import compare_all
from workbench.analysis.summary.scratching import summarise
from workbench.model.blind import Blind, start_blind
from workbench.model.consensus import add_consensus
from workbench.model.document import Document
from workbench.model.intervals import intersect, total_s
from workbench.model.period import measured_spans
from workbench.model.segments import Segment, Segments
from workbench.model.source import Clock, Source, Video
from workbench.model.synced import confirm_sync, sync_states
from workbench.model.track import Track
from workbench.model.track_edits import delete_track, rename_track, set_clocks
from workbench.model.viewing import Viewing, coverage_of, record_viewing
from workbench.reports.comparison.notes import notes_on


def video(key, camera, start_s, duration_s):
    file = Video(path=f"{key}.mp4", camera=camera, n_frames=10 * duration_s, duration_s=duration_s)
    return Source(
        id=key, name=file.path, kind="video", clock=Clock(start_s), video=file, placed_by="its name"
    )


def track(name, spans, **fields):
    return Track(name=name, segments=Segments.of(Segment(*span) for span in spans), **fields)


def night(*tracks):
    sources = [video(1, "door", 0, 100), video(2, "bed", 0, 50), video(3, "bed", 50, 50)]
    return Document(sources={each.id: each for each in sources}, tracks={each.name: each for each in tracks})


def after(document, *edits):
    for edit in edits:
        document = (edit(document) if callable(edit) else edit).apply(document)[0]
    return document


@pytest.fixture
def partly():
    document = night(
        track("auto", [(5, 10), (70, 80)], origin="detector"), track("camera", [(5, 10)], source_id=1)
    )
    return after(
        document, record_viewing("camera", Viewing(watched={1: ((0, 20),)}, skipped={1: ((20, 50),)}))
    )


def test_what_was_never_reached_is_left_out_of_comparisons_but_not_of_the_detectors_own_figure(partly):
    compared = compare_all(partly, partly.reference)
    figures = compared.rows[0].figures
    assert (figures.tm_s, figures.extra, figures.f1) == (50, 0, 1)
    assert (summarise(partly, "camera").tst_percent, summarise(partly, "auto").tst_percent) == (10, 15)
    assert any("50.0 s never reached" in note for note in notes_on(compared))


def test_a_track_without_a_record_counts_as_watched_whole():
    document = night(track("camera", [(5, 10)], blind=True))
    assert total_s(measured_spans(document, document.reference)) == 100


def test_the_record_follows_a_renamed_track_and_goes_with_a_deleted_one(partly):
    renamed = after(partly, lambda d: rename_track(d, "camera", "mine"))
    assert summarise(renamed, "mine").tm_s == 50
    assert not after(renamed, lambda d: delete_track(d, "mine")).settings


def test_a_consensus_covers_only_what_both_reached(partly):
    document = replace(partly, tracks={**partly.tracks, "b": track("b", [(5, 10), (60, 65)], source_id=1)})
    document = after(
        document,
        record_viewing("b", Viewing(watched={1: ((4, 100),)})),
        lambda d: add_consensus(d, "camera", "b", "both", "x"),
    )
    both = document.tracks["both"]
    assert both.segments.spans.tolist() == [[5, 10]]
    assert measured_spans(document, both).tolist() == [[4, 50]]


def test_a_blind_track_is_tied_to_the_camera_watched_and_each_bout_moves_with_its_own_part():
    document = after(night(), lambda d: start_blind(d, Blind("camera", True), "x", "bed"))
    scored = replace(document.tracks["camera"], segments=track("", [(10, 12), (60, 62)]).segments)
    document = replace(document, tracks={"camera": scored})
    moved = after(document, lambda d: set_clocks(d, {1: Clock(8), 3: Clock(53)}))
    assert moved.tracks["camera"].segments.spans.tolist() == [[10, 12], [63, 65]]


def test_a_bout_seen_on_another_camera_moves_with_that_one():
    seen = Viewing(watched={1: ((0, 30),), 3: ((0, 30),)})
    document = after(
        night(track("camera", [(10, 12), (60, 62)], source_id=1)), record_viewing("camera", seen)
    )
    moved = after(document, lambda d: set_clocks(d, {1: Clock(2), 3: Clock(55)}))
    assert moved.tracks["camera"].segments.spans.tolist() == [[12, 14], [65, 67]]
    assert coverage_of(moved, moved.tracks["camera"]).watched.tolist() == [[2, 32], [55, 85]]


def test_a_video_is_unsynced_until_somebody_moves_or_confirms_it():
    document = night()
    assert sync_states(document) == {}
    document = replace(
        document, sources={0: Source(id=0, name="bed.edf", kind="signals"), **document.sources}
    )
    document = after(document, lambda d: set_clocks(d, {1: Clock(1)}))
    assert sync_states(document) == {1: "by hand", 2: "", 3: ""}
    assert sync_states(after(document, confirm_sync)) == {1: "by hand", 2: "confirmed", 3: "confirmed"}


SPANS = st.lists(st.tuples(st.integers(0, 90), st.integers(1, 10)), max_size=6).map(
    lambda pairs: tuple((start, start + length) for start, length in pairs)
)


@given(SPANS, SPANS, SPANS)
def test_every_filmed_moment_is_watched_skipped_or_unreached_and_only_one(watched, skipped, bouts):
    document = night(track("camera", bouts))
    parts = coverage_of(document, document.reference, Viewing(watched={1: watched}, skipped={1: skipped}))
    assert sum(map(total_s, parts)) == total_s(np.concatenate(parts)) == 100
    assert total_s(intersect(parts.watched, watched)) == total_s(watched)
