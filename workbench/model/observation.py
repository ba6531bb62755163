"""Making a track say, for a stretch that a person watched, just what that person saw."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.model.intervals import Spans, as_spans, intersect, subtract, union
from workbench.model.segment_edits import decided, with_span
from workbench.model.segments import (
    POSSIBLE_SCRATCH,
    SCRATCH,
    Provenance,
    Segment,
    Segments,
    Status,
    new_id,
)

_SAME_S = 1e-3  # times this close are one time, for a change of sync rounds them
_TRIM_S = 1.0  # less than this taken off a segment is a moved edge, and leaves no rejected segment


def observed(
    segments: Segments, span_s: tuple[float, float], scratching: Spans, watched: Spans
) -> tuple[list[Segment], list[int]]:
    """The segments to put, and the ids to remove. `watched` is all that has been, this span included.

    Nothing outside the span is judged, so a proposal that reaches beyond what was watched stays undecided.
    """
    scratching = intersect(scratching, span_s)
    near = [segments[row] for row in segments.touching(span_s[0] - _SAME_S, span_s[1] + _SAME_S).tolist()]
    standing = [each for each in near if each.status != Status.REJECTED]
    counted = [each for each in standing if each.label == SCRATCH]
    quiet = _lasting(subtract(span_s, scratching))
    missed = _lasting(subtract(scratching, [(each.start_s, each.end_s) for each in counted]))
    bouts = [part for segment in counted for part in _without(segment, quiet)]
    misses = [each for each in standing if each.label == POSSIBLE_SCRATCH]
    for start_s, end_s in missed.tolist():
        bouts = _with_bout(bouts, start_s, end_s, misses)
    before = {segment.id: segment for segment in near}
    watched = union(watched, bridge_s=_SAME_S)
    after = [_settled(each, before.get(each.id), watched) for each in (*bouts, *misses)]
    kept = {segment.id for segment in after}
    return (
        [segment for segment in after if segment != before.get(segment.id)],
        [segment.id for segment in counted if segment.id not in kept],
    )


def _lasting(spans: Spans) -> Spans:
    return spans[np.diff(spans)[:, 0] > _SAME_S]


def _without(segment: Segment, quiet: Spans) -> Iterator[Segment]:
    own = as_spans([segment.start_s, segment.end_s])
    left, taken = _lasting(subtract(own, quiet)), _lasting(intersect(own, quiet))
    if not len(taken):
        yield segment
    elif not len(left):
        yield decided(segment, Status.REJECTED)
    else:
        for place, (start_s, end_s) in enumerate(left.tolist()):
            yield replace(with_span(segment, start_s, end_s), id=new_id() if place else segment.id)
        for start_s, end_s in taken[np.diff(taken)[:, 0] >= _TRIM_S].tolist():
            yield decided(replace(with_span(segment, start_s, end_s), id=new_id()), Status.REJECTED)


def _with_bout(bouts: list[Segment], start_s: float, end_s: float, misses: list[Segment]) -> list[Segment]:
    """New scratching lengthens the bouts that it touches, else uses up a near miss, else is added."""
    touched = [
        each
        for each in bouts
        if each.status != Status.REJECTED
        and each.start_s - _SAME_S <= end_s
        and each.end_s + _SAME_S >= start_s
    ]
    others = [each for each in bouts if each not in touched]
    if touched:
        # While any part is unwatched, so is the whole.
        main = max(touched, key=lambda each: (each.status == Status.PROPOSED, each.duration_s))
        ends_s = [start_s, end_s, *(at_s for each in touched for at_s in (each.start_s, each.end_s))]
        return [*others, with_span(main, min(ends_s), max(ends_s))]
    for miss in misses:
        if min(miss.end_s, end_s) - max(miss.start_s, start_s) > miss.duration_s / 2:
            misses.remove(miss)
            return [*others, decided(replace(with_span(miss, start_s, end_s), label=SCRATCH), Status.EDITED)]
    return [*others, Segment(start_s, end_s, status=Status.ACCEPTED, provenance=Provenance.ADDED)]


def _settled(segment: Segment, before: Segment | None, watched: Spans) -> Segment:
    whole = ((watched[:, 0] <= segment.start_s + _SAME_S) & (watched[:, 1] >= segment.end_s - _SAME_S)).any()
    if not whole or segment.status == Status.REJECTED or segment.provenance == Provenance.ADDED:
        return segment
    if segment.label == POSSIBLE_SCRATCH:
        return decided(segment, Status.REJECTED)
    moved = before is None or (before.start_s, before.end_s) != (segment.start_s, segment.end_s)
    return decided(segment, Status.EDITED if moved or segment.status == Status.EDITED else Status.ACCEPTED)
