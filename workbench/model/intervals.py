"""Sets of time as (n, 2) arrays of [start, end) seconds."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spans = NDArray[np.float64]


def as_spans(pairs: ArrayLike) -> Spans:
    return np.asarray(pairs, dtype=np.float64).reshape(-1, 2)


def union(pairs: ArrayLike, *, bridge_s: float = 0.0) -> Spans:
    """Sorted, disjoint spans covering the same time; holes up to `bridge_s` are closed."""
    spans = as_spans(pairs)
    starts, ends = spans.T
    if (ends > starts).all() and (starts[1:] > ends[:-1] + bridge_s).all():
        return spans.copy()  # as nearly always, and the live figures ask after every edit
    order = np.argsort(starts, kind="stable")
    order = order[ends[order] > starts[order]]
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    opens = np.ones(len(order), bool)
    opens[1:] = starts[1:] > reach[:-1] + bridge_s
    return np.column_stack([starts[opens], reach[np.roll(opens, -1)]])


def overlapping_pairs(a: Spans, b: Spans) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Row numbers of every pair that shares time. `b` must be sorted and disjoint."""
    first = np.searchsorted(b[:, 1], a[:, 0], side="right")
    counts = np.maximum(np.searchsorted(b[:, 0], a[:, 1], side="left") - first, 0)
    in_a = np.repeat(np.arange(len(a)), counts)
    return in_a, np.arange(len(in_a)) + np.repeat(first - (np.cumsum(counts) - counts), counts)


def intersect(a: ArrayLike, b: ArrayLike) -> Spans:
    a, b = union(a), union(b)
    in_a, in_b = overlapping_pairs(a, b)
    return np.column_stack([np.maximum(a[in_a, 0], b[in_b, 0]), np.minimum(a[in_a, 1], b[in_b, 1])])


def subtract(a: ArrayLike, b: ArrayLike) -> Spans:
    return intersect(a, np.concatenate([[-np.inf], union(b).ravel(), [np.inf]]))


def total_s(pairs: ArrayLike) -> float:
    """The time covered; overlaps count once."""
    return float(np.diff(union(pairs)).sum())


def covered_s(spans: Spans, by: ArrayLike) -> NDArray[np.float64]:
    """For each span, how much of it lies within `by`."""
    by = union(by)
    rows, in_by = overlapping_pairs(spans, by)
    shared_s = np.minimum(spans[rows, 1], by[in_by, 1]) - np.maximum(spans[rows, 0], by[in_by, 0])
    return np.bincount(rows, shared_s, minlength=len(spans)).astype(np.float64)


def within(times_s: ArrayLike, spans: Spans | NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which times lie in any of some sorted, disjoint spans."""
    return np.searchsorted(spans.ravel(), times_s, side="right") % 2 == 1


def true_runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The [first, stop) indices of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
