import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from workbench.model import intervals

spans = st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)).map(sorted), max_size=8)


def seconds(pairs):
    return {second for start, end in pairs for second in range(int(start), int(end))}


@given(spans, spans)
def test_span_algebra_agrees_with_sets_of_seconds(a, b):
    assert seconds(intervals.union(a)) == seconds(a)
    assert seconds(intervals.intersect(a, b)) == seconds(a) & seconds(b)
    assert seconds(intervals.subtract(a, b)) == seconds(a) - seconds(b)
    assert intervals.total_s(a) == len(seconds(a))
    covered = intervals.covered_s(intervals.as_spans(a), b)
    assert covered.tolist() == [len(seconds([span]) & seconds(b)) for span in a]


@given(spans)
def test_a_union_is_sorted_and_disjoint(a):
    assert (np.diff(intervals.union(a).ravel()) > 0).all()


def test_only_short_holes_are_bridged():
    assert intervals.union([(0, 1), (1.4, 2), (3, 4)], bridge_s=0.5).tolist() == [[0, 2], [3, 4]]
