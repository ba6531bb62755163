"""Blind tracks and consensus tracks: their place in a session, and settling their disputes."""

import pytest

from tests.support.sessions import track_of
from workbench.model import disputes, segment_edits, track_edits
from workbench.model.consensus import add_consensus
from workbench.model.document import Document
from workbench.model.segments import Segment


def applied(document, *makers):
    for make in makers:
        document = make(document).apply(document)[0]
    return document


@pytest.fixture
def scored():
    tracks = [
        track_of("auto", [(10, 20)], origin="detector"),
        track_of("first", [(10, 20), (40, 45), (60, 64)], blind=True),
        track_of("second", [(10, 15), (40.2, 45.2)], blind=True),
    ]
    return Document(tracks={track.name: track for track in tracks})


@pytest.fixture
def agreed(scored):
    return applied(scored, lambda document: add_consensus(document, "first", "second", "both", "A"))


def test_a_blind_track_is_the_reference_even_after_it_lost_its_mark(scored):
    document = applied(scored, lambda it: segment_edits.add(it, "first", Segment(70, 72)))
    assert not document.tracks["first"].blind
    assert (document.result.name, document.reference.name) == ("auto", "first")


def test_a_consensus_is_the_reference_unless_it_is_chosen_as_the_result(agreed):
    document = applied(agreed, lambda it: segment_edits.accept(it, "both", it.tracks["both"].segments[0]))
    assert (document.result.name, document.reference.name) == ("auto", "both")
    document = applied(document, lambda it: track_edits.choose_special(it, "both", None))
    assert (document.result.name, document.reference.name) == ("both", "first")


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_accepting_both_pieces_of_a_disputed_bout_leaves_one_bout(agreed, order):
    pieces = agreed.tracks["both"].segments
    assert not any("first" in each.flag or "second" in each.flag for each in pieces)
    for row in order:
        agreed = segment_edits.accept(agreed, "both", pieces[row]).apply(agreed)[0]
    assert agreed.tracks["both"].scratch_spans.tolist() == [[10, 20], [40.1, 45.1]]


def test_a_dispute_is_settled_by_either_version_also_after_a_rename(agreed):
    document = applied(agreed, lambda it: track_edits.rename_track(it, "first", "third"))
    track = document.tracks["both"]
    assert disputes.open_disputes(document, track).tolist() == [[10, 20], [60, 64]]
    outcomes = []
    for span_s in ((10, 20), (60, 64)):
        for version in (0, 1):
            dispute = disputes.dispute_at(document, track, span_s)
            after = disputes.settle(document, "both", dispute, version).apply(document)[0]
            assert len(disputes.open_disputes(after, after.tracks["both"])) == 1
            outcomes.append(
                [span for span in after.tracks["both"].scratch_spans.tolist() if span[0] == span_s[0]]
            )
    assert sorted(outcomes) == [[], [[10, 15]], [[10, 20]], [[60, 64]]]


def test_whose_version_comes_first_varies(agreed):
    track = agreed.tracks["both"]
    firsts = {disputes.dispute_at(agreed, track, (-at_s, 20)).versions[0][0, 1] for at_s in range(40)}
    assert firsts == {15, 20}
