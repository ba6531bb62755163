import numpy as np
import pytest

from tests.support.sessions import track_of
from workbench.model import segment_edits, track_edits
from workbench.model.blind import Blind, end_blind, start_blind
from workbench.model.channel import Channel, Role
from workbench.model.consensus import add_consensus, disagreements
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSeries
from workbench.model.errors import InputError
from workbench.model.intervals import total_s
from workbench.model.period import Period, measured_spans, set_period
from workbench.model.review import ReviewFilter
from workbench.model.segments import POSSIBLE_SCRATCH, Segment, Status
from workbench.model.signal import Series
from workbench.model.source import Clock, Source


def night(*tracks, **recorded_s):
    """Channels are named by their role, and hold readings over the given spans."""
    channels = {
        role: Channel(
            name=role,
            source_id=0,
            role=Role(role),
            unit="V",
            rate_hz=1,
            n_samples=1,
            recorded_s=spans,
            value_range=(0, 1),
        )
        for role, spans in (recorded_s or {"bed": ((0, 100),)}).items()
    }
    sources = {0: Source(id=0, name="rig", kind="signals"), 1: Source(id=1, name="cam", kind="events")}
    return Document(sources=sources, channels=channels, tracks={track.name: track for track in tracks})


def after(document, edit):
    return edit.apply(document)[0]


def on_first(document, edit, *arguments, track="auto", **fields):
    return after(document, edit(document, track, document.tracks[track].segments[0], *arguments, **fields))


def test_a_near_miss_counts_only_once_accepted_and_a_rejected_bout_not_at_all():
    document = night(track_of("auto", [Segment(1, 3, POSSIBLE_SCRATCH)]))
    assert total_s(document.tracks["auto"].scratch_spans) == 0
    document = on_first(document, segment_edits.accept)
    assert total_s(document.tracks["auto"].scratch_spans) == 2
    assert total_s(on_first(document, segment_edits.reject).tracks["auto"].scratch_spans) == 0


def test_splitting_shares_out_the_strokes_and_merging_keeps_the_id_and_both_notes():
    bout = Segment(10, 20, measurements={"strokes": 40}, note="left hand")
    document = on_first(night(track_of("auto", [bout])), segment_edits.split, 12.5)
    first, second = document.tracks["auto"].segments
    assert (first.id, first.end_s, second.start_s) == (bout.id, 12.5, 12.5)
    assert [part.measurements["strokes"] for part in (first, second)] == [10, 30]
    document = on_first(document, segment_edits.describe, note="cheek")
    (merged,) = on_first(document, segment_edits.merge_with_next).tracks["auto"].segments
    assert (merged.id, merged.start_s, merged.end_s, merged.status) == (bout.id, 10, 20, Status.EDITED)
    assert (merged.note, merged.measurements["strokes"]) == ("cheek; left hand", 40)


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        (segment_edits.split, (9.0,), "inside"),
        (segment_edits.resize, (5.0, 4.0), "end after"),
        (segment_edits.merge_with_next, (), "1 min 28 s away"),
    ],
)
def test_impossible_edits_say_why(edit, arguments, message):
    with pytest.raises(InputError, match=message):
        on_first(night(track_of("auto", [(1, 2), (90, 92)])), edit, *arguments)


def test_accepting_the_confident_leaves_flags_near_misses_and_decisions_alone():
    rows = [
        Segment(1, 2, confidence=0.95),
        Segment(3, 4, confidence=0.7),
        Segment(5, 6, confidence=0.99, flag="clipped"),
        Segment(7, 8, POSSIBLE_SCRATCH, confidence=0.99),
        Segment(9, 10, status=Status.REJECTED, confidence=0.99),
    ]
    document = night(track_of("auto", rows))
    segments = after(document, segment_edits.accept_confident(document, "auto", 0.9)).tracks["auto"].segments
    assert list(segments.columns["status"]) == ["accepted", "proposed", "proposed", "proposed", "rejected"]


def test_a_signed_track_refuses_changes_until_it_is_reopened():
    document = night(track_of("auto", [(1, 2)]))
    document = after(document, track_edits.sign_off(document, "auto", "clinician"))
    with pytest.raises(InputError, match="signed off by clinician"):
        on_first(document, segment_edits.reject)
    with pytest.raises(InputError, match="signed off"):
        track_edits.delete_track(document, "auto")
    document = after(document, track_edits.reopen(document, "auto"))
    assert on_first(document, segment_edits.reject).tracks["auto"].segments[0].status == Status.REJECTED


def test_a_signed_result_stays_the_result_when_another_track_is_touched():
    document = night(*(track_of(name, [(1, 2)], origin="detector") for name in ("shino", "auto")))
    document = after(document, track_edits.sign_off(document, "auto", "clinician"))
    assert on_first(document, segment_edits.accept, track="shino").result.name == "auto"


def test_a_run_replaces_an_untouched_run_but_never_a_persons_work():
    document = night(track_of("auto", [(1, 2)], origin="detector"), track_of("truth", [], origin="imported"))
    assert track_edits.name_for_run(document, "auto") == "auto"
    assert track_edits.name_for_run(document, "truth") == "truth 2"
    assert track_edits.name_for_run(on_first(document, segment_edits.delete), "auto") == "auto 2"


def test_the_result_is_the_latest_detection_until_a_person_works_on_another_track():
    runs = [track_of(name, [(1, 2)], origin="detector") for name in ("auto", "shino")]
    document = night(*runs, track_of("Camera", [(1, 2)]))
    assert (document.result.name, document.reference.name) == ("shino", "Camera")
    document = on_first(on_first(document, segment_edits.accept), segment_edits.accept, track="Camera")
    assert document.result.name == "auto"
    assert after(document, track_edits.rename_track(document, "auto", "mine")).result.name == "mine"


def test_tracks_and_lanes_move_with_their_sources_clock_only():
    document = night(
        track_of("camera", [(100, 110)], source_id=1), track_of("auto", [(100, 110)], source_id=0)
    )
    document = after(document, Edit("", (PutSeries("motion", Series.of("motion", [0, 1], 10, source_id=1)),)))
    for clock in (Clock(7.0, 50.0), Clock(-2.0, 1000.0)):
        document = after(document, track_edits.set_clocks(document, {1: clock}))
    np.testing.assert_allclose(document.tracks["camera"].segments.spans, [[98.1, 108.11]])
    assert document.tracks["auto"].segments.spans.tolist() == [[100, 110]]
    motion = document.series["motion"]
    assert (motion.start_s, motion.rate_hz) == pytest.approx((-2, 10 / 1.001))


def test_tm_follows_lights_exclusions_and_the_beds_gaps():
    document = night(bed=((0, 40), (50, 100)), ppg=((0, 100),))
    assert total_s(measured_spans(document)) == 90
    period = Period(lights_off_s=10, lights_on_s=95, excluded_s=((35, 55),))
    assert measured_spans(after(document, set_period(period))).tolist() == [[10, 35], [55, 95]]
    with pytest.raises(InputError, match="after lights-off"):
        set_period(Period(lights_off_s=10, lights_on_s=5))


def test_time_in_bed_can_serve_as_tm():
    events = [(8, 10, "bed_entry"), (40, 42, "bed_exit"), (60, 62, "bed_entry"), (90, 92, "bed_exit")]
    document = after(
        night(track_of("movements", events, topic="movement")), set_period(Period(in_bed_only=True))
    )
    assert measured_spans(document).tolist() == [[8, 42], [60, 92]]


def test_a_track_stays_blind_only_while_every_edit_was_blind():
    document = after(night(), start_blind(night(), Blind("camera", True), "scorer"))
    document = after(document, segment_edits.add(document, "camera", Segment(1, 2)))
    document = after(document, end_blind())
    assert document.tracks["camera"].blind
    document = on_first(document, segment_edits.resize, 1.0, 3.0, track="camera")
    assert not document.tracks["camera"].blind
    with pytest.raises(InputError, match="not scored blind throughout"):
        start_blind(document, Blind("camera", True), "scorer")


def test_a_consensus_takes_mean_edges_and_flags_every_disagreement():
    a, b = track_of("a", [(10, 20), (30, 40), (50, 50.5)]), track_of("b", [(10.4, 20.2), (30, 35)])
    assert disagreements(a, b).tolist() == [[35, 40], [50, 50.5]]
    document = night(a, b)
    made = after(document, add_consensus(document, "a", "b", "both", "scorer")).tracks["both"].segments
    np.testing.assert_allclose(made.spans, [(10.2, 20.1), (30, 35), (35, 40), (50, 50.5)])
    assert made.flagged.tolist() == made.undecided.tolist() == [False, True, True, True]
    assert made.counted.tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("chosen", "starts_s"),
    [
        (ReviewFilter(flagged=True), [20]),
        (ReviewFilter(undecided=True, site="leg"), [30]),
        (ReviewFilter(label=POSSIBLE_SCRATCH), [40]),
        (ReviewFilter(confidence_below=0.7), [20, 40]),
        (ReviewFilter(disagrees_with="camera"), [20, 30]),
        (ReviewFilter(least_sure_first=True), [40, 20, 30, 10]),
    ],
)
def test_review_filters_and_order(chosen, starts_s):
    rows = [
        Segment(10, 15, status=Status.ACCEPTED, site="leg", confidence=0.9),
        Segment(20, 25, flag="weak", confidence=0.6),
        Segment(30, 35, site="leg", confidence=0.8),
        Segment(40, 45, POSSIBLE_SCRATCH, confidence=0.3),
    ]
    track = track_of("auto", rows)
    order = chosen.order(track)
    listed = order[chosen.passes(night(track, track_of("camera", [(10, 15.5), (30, 38)])), track)[order]]
    assert track.segments.spans[listed, 0].tolist() == starts_s
