import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.model.intervals import as_spans, intersect, subtract, total_s
from workbench.model.observation import observed
from workbench.model.segments import POSSIBLE_SCRATCH, Segment, Segments, Status


def after(segments, span_s, scratching, watched=()):
    segments = Segments.of(segments)
    put, remove = observed(segments, span_s, as_spans(scratching), as_spans([span_s, *watched]))
    return segments.changed(Segments.of(put), tuple(remove))


def rows(segments):
    return [(each.start_s, each.end_s, each.status.value) for each in segments]


@pytest.mark.parametrize(
    ("seen", "expected"),
    [
        ([(10, 14)], [(10, 14, "accepted")]),
        ([], [(10, 14, "rejected")]),
        ([(9.5, 13.6)], [(9.5, 13.6, "edited")]),
        ([(10, 11), (13, 14)], [(10, 11, "edited"), (11, 13, "rejected"), (13, 14, "edited")]),
    ],
)
def test_a_proposal_watched_whole_is_decided(seen, expected):
    assert rows(after([Segment(10, 14)], (9, 15), seen)) == expected


def test_a_proposal_stays_undecided_until_all_of_it_is_watched():
    assert rows(after([Segment(10, 20)], (9, 15), [(10, 15)])) == [(10, 20, "proposed")]
    assert rows(after([Segment(10, 20)], (9, 15), [(10, 15)], [(15, 21)])) == [(10, 20, "accepted")]
    assert rows(after([Segment(10, 20)], (9, 15), [])) == [(10, 15, "rejected"), (15, 20, "proposed")]


def test_missed_scratching_joins_the_bouts_that_it_touches():
    assert rows(after([Segment(5, 10), Segment(15, 18)], (10, 15), [(10, 15)])) == [(5, 18, "proposed")]


def test_a_near_miss_becomes_the_bout_or_is_rejected():
    miss = Segment(10, 12, POSSIBLE_SCRATCH, site="head")
    (bout,) = after([miss], (9, 13), [(9.5, 12)])
    assert (bout.id, bout.label, bout.site, bout.start_s) == (miss.id, "scratch", "head", 9.5)
    assert rows(after([miss], (9, 13), [])) == [(10, 12, "rejected")]


_span = st.tuples(st.integers(0, 60), st.integers(1, 30)).map(lambda pair: (pair[0] / 2, sum(pair) / 2))
_segment = st.builds(
    lambda span, label, status: Segment(*span, label, status),
    _span,
    st.sampled_from(["scratch", POSSIBLE_SCRATCH, "cough"]),
    st.sampled_from(Status),
)


@given(st.lists(_segment, max_size=5), _span, st.lists(_span, max_size=3))
def test_the_track_counts_what_was_seen_inside_and_is_unchanged_outside(segments, span_s, seen):
    before, now = Segments.of(segments), after(segments, span_s, seen)
    expected = np.vstack([subtract(before.spans[before.counted], span_s), intersect(seen, span_s)])
    counted = now.spans[now.counted]
    assert total_s(subtract(counted, expected)) + total_s(subtract(expected, counted)) == 0
