"""Where two tracks disagree, and a track of what they agree on."""

from collections.abc import Iterator

import numpy as np

from workbench.model import intervals
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.segments import POSSIBLE_SCRATCH, Segment, Segments, Status
from workbench.model.track import CONSENSUS, ConsensusRun, Track
from workbench.model.track_edits import add_track
from workbench.model.viewing import scored_within, shared_viewing, viewing_setting

TOLERANCE_S = 1.0  # edges this close agree
_ALWAYS = intervals.as_spans((-1e12, 1e12))


def disagreements(a: Track, b: Track) -> Spans:
    """Scratching in one track only: whole bouts, and parts longer than the tolerance."""
    pieces = []
    for ours, theirs in ((a.scratch_spans, b.scratch_spans), (b.scratch_spans, a.scratch_spans)):
        only = intervals.subtract(ours, theirs)
        pieces += [only[np.diff(only)[:, 0] > TOLERANCE_S], ours[intervals.covered_s(ours, theirs) == 0]]
    return intervals.union(np.concatenate(pieces))


def add_consensus(document: Document, first: str, second: str, name: str, author: str) -> Edit:
    """Bouts that agree are accepted at their mean edges. The rest is flagged for a person to settle."""
    a, b = document.track(first), document.track(second)
    if a is b:
        raise InputError("A consensus needs two different tracks.")
    track = Track(
        name=name,
        segments=Segments.of(_consensus(a, b, scored_within(document, _ALWAYS, a, b))),
        author=author,
        source_id=a.source_id if a.source_id == b.source_id else None,
        run=ConsensusRun(method=CONSENSUS, tracks=(first, second), tolerance_s=TOLERANCE_S).stored(),
    )
    viewing = shared_viewing(document, a, b)
    reached = [viewing_setting(name).put(viewing)] if viewing else []
    return Edit("Make consensus", (*add_track(document, track).changes, *reached))


def _consensus(a: Track, b: Track, reached: Spans) -> Iterator[Segment]:
    bouts = intervals.intersect(a.scratch_spans, reached), intervals.intersect(b.scratch_spans, reached)
    for cluster in intervals.union(np.concatenate(bouts)):
        ours, theirs = (each[slice(*np.searchsorted(each[:, 0], cluster))] for each in bouts)
        both = intervals.intersect(ours, theirs)
        if len(ours) == len(theirs) == len(both) == 1 and np.abs(ours - theirs).max() <= TOLERANCE_S:
            start_s, end_s = ((ours[0] + theirs[0]) / 2).tolist()
            yield Segment(start_s, end_s, status=Status.ACCEPTED)
            continue
        for start_s, end_s in both.tolist():
            yield Segment(start_s, end_s, flag="the scorers differ on the edges")
        # No flag names a scorer, so that a dispute can be settled without knowing whose view is whose.
        for own, other in ((ours, theirs), (theirs, ours)):
            for start_s, end_s in intervals.subtract(own, other).tolist():
                if end_s - start_s > TOLERANCE_S or not len(both):
                    yield Segment(start_s, end_s, POSSIBLE_SCRATCH, flag="only one scorer marked this")
